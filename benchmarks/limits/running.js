// The limits of scheduling, simulation and sweeps.
import { range } from '../../dist/src/base/lists.js';
import { TIME_LIMIT, pipeline, schedule, simulate } from './commands.js';
import * as input from './inputs.js';

const { bundled, dfg, dot, json, model, repeated } = input;
const [NODES, MILLION] = [10_000, 1_000_000];

const MACHINES = [
  'dedicated:32x32',
  'torus:32x32',
  'grid-8way',
  'relay',
  'streaming',
  'piperench',
  'garp',
  'redefine',
];
export const schedules = MACHINES.flatMap((fabric) =>
  Object.entries({ chain: input.dfgChain, 'fan-out': input.dfgFanOut }).map(([shape, kernel]) => [
    `Nodes, ${shape} on ${fabric}`,
    NODES,
    (nodes) => schedule(kernel(nodes), fabric),
  ]),
);

export const results = ['piperench', 'redefine'].map((fabric) => [
  `Nodes, verifying the result of a chain on ${fabric}`,
  NODES,
  (nodes) => ['verify', { schedule: schedule(input.dfgChain(nodes), fabric, '--time-limit', 10) }],
]);

const onFabric = (name, limit, kernel, fabric) => [
  name,
  limit,
  (size) => schedule(kernel, fabric(size)),
];
const withLatency = (op) => (latency) => ({ timing: { [op]: { latency } } });
export const fabrics = [
  onFabric('Side, dedicated', 32, 'fir8', (side) => `dedicated:${side}x${side}`),
  onFabric('Side, time-shared', 32, 'biquad', (side) => `torus:${side}x${side}`),
  onFabric('Side, grid', 32, 'four-squares', (side) =>
    model('grid-8way', () => ({ width: side, height: side })),
  ),
  onFabric('Side of each of 4x4 tiles, relay', 8, 'sobel-like', (tileSide) =>
    model('relay', () => ({ tileSide, tilesAcross: 4, tilesDown: 4 })),
  ),
  onFabric('Side, REDEFINE', 32, 'sha1', (side) =>
    model('redefine', ({ network }) => ({ network: { ...network, width: side, height: side } })),
  ),
  onFabric('Side, streaming', 16, 'block1-like', (side) =>
    model('streaming', () => ({ width: side, height: side })),
  ),
  onFabric('Columns, PipeRench', 64, 'dct8', (columns) => model('piperench', () => ({ columns }))),
  onFabric('Rows, Garp', 1024, 'fir.c', (rows) => model('garp', () => ({ rows }))),
  ['FIFO length', 64, (fifo) => schedule('fir8', undefined, '--fifo', fifo)],
  onFabric('Latency, dedicated', 256, 'axpy', (latency) =>
    model('teaching2x2', () => withLatency('Mul64')(latency)),
  ),
  onFabric('Latency, time-shared', 256, 'dot-loop', (latency) =>
    model('torus4x4', () => withLatency('i32.mul')(latency)),
  ),
  [
    'Lanes of a port',
    256,
    (lanes) => {
      const body = repeated(lanes, (at) => `y${at} = Add64(x${at}, 1)`);
      const text = `Input: x [${lanes}]\n${body}\nOutput: y [${lanes}]`;
      return schedule({ file: 'k.dfg', text });
    },
  ],
  [
    'Distance of an edge',
    64,
    (distance) =>
      schedule(dot(`x [opcode=input]; s [opcode=add]; x -> s; s -> s [distance=${distance}]`)),
  ],
];

const STREAMED_VALUES = 2_000_000;
export const simulations = [
  // The number is how many values the kernel streams in each iteration.
  ...[
    ['axpy', 'teaching2x2', 4],
    ['prefix-sum', 'mesh4x4', 2],
    ...['grid-8way', 'relay-small', 'redefine'].map((fabric) => ['square-diff', fabric, 2]),
    ['fir5', 'piperench', 2],
    ['dot.c', 'garp', 0],
    ['c2k4', 'streaming', 6],
  ].map(([kernel, fabric, streamed]) => [
    `Iterations, ${kernel} on ${fabric}`,
    Math.min(MILLION, Math.floor(STREAMED_VALUES / streamed)),
    (iterations) => simulate(kernel, fabric, '--iterations', iterations),
  ]),
  ...Object.entries({
    CSV: (count) => ({ file: 'in.csv', text: `x\n${'1\n'.repeat(count)}` }),
    JSON: (count) => json('in.json', { x: range(count) }),
  }).map(([format, inputs]) => [
    `Iterations, from ${format}`,
    MILLION,
    (count) => simulate(dfg('y = Add64(x, 1)'), 'teaching2x2', '--inputs', inputs(count)),
  ]),
];

const FUNCTION_X = { file: 'table.txt', text: bundled('benchmarks/tables/function-x.txt') };
export const tables = [
  ['Stages of a table', 256, (stages) => pipeline(input.reservationTable(stages, 256))],
  ['Columns of a table', 256, (columns) => pipeline(input.reservationTable(4, columns))],
  ['II of a table', 256, (ii) => pipeline(FUNCTION_X, '--ii', ii)],
  ['Conditional operations', 256, (count) => pipeline(input.conditionalTable(count, 16))],
  ['Overlapping iterations', 512, (length) => pipeline(input.conditionalTable(1, 1, { length }))],
];

export const sweeps = [
  [
    'Runs of a sweep, one of them run',
    200_000,
    (runs) => {
      const fifos = range(runs / 10_000).join();
      const flags = ['--seeds', 10_000, '--shard', `1/${runs}`, '--workers', 1, ...TIME_LIMIT];
      return ['compare', 'axpy', '--fifo', fifos, ...flags, '-o', 'sweep'];
    },
    { past: 210_000 },
  ],
];
