import { expect, test } from 'vitest';
import { blockCsv } from '../../../benchmarks/blocks.js';
import { streamingModel } from '../../../dist/formulations/streaming/index.js';
import { openSketch } from '../../../dist/formulations/streaming/sketch.js';
import { range } from '../../../dist/src/base/lists.js';
import { loadFabric, loadKernel, loadResult, picture, simulate } from '../../../dist/src/index.js';
import { randomStimulus } from '../../../dist/src/kernel/random-stimulus.js';
import { configureStreaming } from '../../../dist/src/machines/streaming/configure.js';
import { simulateStreaming } from '../../../dist/src/machines/streaming/simulate.js';
import { sumsOf } from '../../../dist/src/machines/streaming/sums.js';
import { blockOf, figuresOf } from '../../../dist/src/problem/streaming/block.js';
import {
  bandMap,
  scheduleAt,
  sparseMap,
} from '../../../dist/src/schedulers/streaming/heuristics.js';
import { scheduleOperations } from '../../../dist/src/schedulers/streaming/operations.js';
import { Timetable } from '../../../dist/src/schedulers/streaming/timetable.js';
import {
  ACCUMULATOR,
  buildModel,
  map,
  randomKernel,
  statusOf,
  violationAfter,
} from '../../mappers.js';
import { kernelFrom } from '../../support.js';

const fabric = await loadFabric('streaming');
const matrix = (text) => kernelFrom(text, 'w.csv');
const blockNamed = async (name) => blockOf(await loadKernel(name), fabric);

test.each(['streaming', 'streaming-no-grf'])(
  'C2K4 has 12 operations, II 1 and no routing PE on %s',
  async (name) => {
    expect(await blockNamed('c2k4')).toMatchObject({ operations: 12, mii: 1 });
    for (const off of [[], ['multicast']])
      expect(await map('c2k4', name, 'bandmap', { off })).toMatchObject({
        status: 'optimal',
        metrics: { ii: 1, cops: 0 },
      });
  },
);

test.each([
  ['c3k6', 3, 30, 2],
  ['c5k5', 5, 45, 3],
])(
  '%s gives each of %i inputs two ports, with %i operations and MII %i',
  async (name, inputs, operations, mii) => {
    const block = await blockNamed(name);
    expect(block).toMatchObject({ operations, mii });
    const { tasks } = scheduleAt(block, bandMap(block, []), mii);
    expect(tasks.flatMap(({ of }) => of ?? []).sort()).toEqual(range(inputs));
  },
);

test.each([
  [1, 4, 6, 16, 3, 26, 2, 1.5],
  [2, 4, 6, 16, 2, 26, 2, 1.5],
  [3, 6, 6, 21, 3, 36, 3, 1.67],
  [4, 4, 6, 19, 3, 32, 2, 1.5],
  [5, 8, 8, 33, 3, 58, 4, 2],
  [6, 8, 8, 24, 2, 40, 3, 2.67],
  [7, 8, 8, 33, 4, 58, 4, 2],
])(
  'block %i (C%iK%i) has the published operations, MII and speedup',
  async (number, channels, kernels, nonZeros, wide, operations, mii, speedup) => {
    const block = await blockNamed(`block${number}-like`);
    expect(block).toMatchObject({ operations, mii });
    expect(operations).toBe(2 * nonZeros - kernels);
    expect(block.consumers.filter(({ length }) => length > 4)).toHaveLength(wide);
    expect(blockOf(await matrix(blockCsv(channels, kernels)), fabric).mii / block.mii).toBeCloseTo(
      speedup,
      2,
    );
  },
);

test('a channel with five multiplies needs a COP on one bus and none on two', async () => {
  const kernel = await matrix('1\n2\n3\n4\n5');
  const block = blockOf(kernel, fabric);
  const plan = (off) => scheduleAt(block, { ...sparseMap(block, off), patient: true }, 2);
  const readers = ({ tasks, links }) =>
    links.filter(({ from }) => tasks[from].kind === 'input').map(({ to }) => tasks[to].kind);
  expect(readers(plan(['multicast'])).sort()).toEqual(['op', 'op', 'op', 'route']);
  expect(readers(plan([]))).toEqual(Array(5).fill('op'));
  // With two channels the outputs are spread out, so that every COP counted is one of an input.
  const wide = await matrix('1,1\n2,0\n3,0\n4,0\n5,0');
  const cops = async (off) => (await map(wide, fabric, 'sparsemap', { off })).metrics.cops;
  expect([await cops(['multicast']), await cops([])]).toEqual([1, 0]);
});

test.each([
  [[0, 1, 0, 2], false, 3],
  [[0, 1, 0, 2], true, 0],
  [[0, 0, 0, 1], true, 1],
])('multiplies at times %j, rebuilt %s, leave %i MCIDs', async (times, rebuild, mcids) => {
  const block = blockOf(await matrix('1,2,3,4'), fabric);
  const table = new Timetable(block, 4);
  times.forEach((time, input) =>
    table.enter({ kind: 'op', time }, [table.enter({ kind: 'input', time }, [], input)], 4 + input),
  );
  expect(scheduleOperations(block, table, new Map(), { rebuild })).toBe(true);
  expect(figuresOf(table).mcids).toBe(mcids);
});

test('association reads the channels of one kernel together', async () => {
  const [kernel, narrow] = [await matrix('1,0,1,0\n0,1,0,1'), { ...fabric, width: 2 }];
  const mcids = async (off) => (await map(kernel, narrow, 'sparsemap', { off })).metrics.mcids;
  expect([await mcids(['association']), await mcids([])]).toEqual([2, 0]);
});

test('sums of floats, and partial sums that are read elsewhere, keep their trees', async () => {
  const sums = async (add, extra = '') =>
    sumsOf(
      await kernelFrom(
        `Input: x\na = Mul(x, 2)\nb = Mul(x, 3)\nc = Mul(x, 5)\ns = ${add}(a, b)\nt = ${add}(s, c)\nOutput: t\n${extra}`,
      ),
    ).length;
  expect([await sums('Add'), await sums('FAdd64'), await sums('Add', 'Output: s')]).toEqual([
    1, 0, 0,
  ]);
});

test('exact proves that C3K6 needs four MCIDs at II 2', async () => {
  expect(await map('c3k6', fabric, 'exact')).toMatchObject({
    status: 'optimal',
    metrics: { ii: 2, cops: 0, mcids: 4 },
  });
});

test('the exported model has a solution at II 1 for C2K4, and none for C3K4', async () => {
  const status = async (kernel) =>
    statusOf(await buildModel({ kernel, limits: { ii: 1, cops: 0 } }));
  expect([await status('c2k4'), await status('c3k4')]).toEqual(['optimal', 'infeasible']);
});

test('every scheduler maps general kernels, and the relaxation admits whatever they find', async () => {
  let admitted = 0;
  for (const seed of range(6)) {
    const kernel =
      seed % 2 ? await randomKernel(seed, 5) : await matrix(blockCsv(3, 3, 6, undefined, seed));
    const small = { ...fabric, width: 3, height: 2, localRegisters: 3, globalRegisters: seed % 3 };
    for (const scheduler of ['bandmap', 'sparsemap', ...(seed < 3 ? ['hybrid'] : [])]) {
      const { simulation, metrics } = await map(kernel, small, scheduler);
      expect(simulation?.passed, `${scheduler}, seed ${seed}`).toBe(true);
      if (metrics.cops > 1 || scheduler !== 'sparsemap') continue;
      const block = blockOf(kernel, small);
      expect(await statusOf(streamingModel(block, openSketch(block, metrics), '').model)).toBe(
        'optimal',
      );
      admitted++;
    }
  }
  expect(admitted).toBeGreaterThan(1);
});

test('exact uses routing operations where an operation has two inputs', async () => {
  const kernel = await kernelFrom('Input: a\nInput: b\np = Mul(a, b)\nOutput: p');
  expect(await map(kernel, fabric, 'exact')).toMatchObject({
    status: 'optimal',
    metrics: { ii: 1, cops: 1, mcids: 0 },
  });
});

test.each([
  [blockCsv(12, 12), 'w.csv', {}, /144 weights .* has 128/],
  [blockCsv(4, 6), 'w.csv', { contexts: 2 }, /need II 3/],
  [ACCUMULATOR, 'sum.dot', {}, /earlier iteration/],
  [
    'digraph { a [opcode=input]; l [opcode=load]; a -> l [operand=0] }',
    'load.dot',
    {},
    /no memory ports/,
  ],
])('infeasible: %#', async (text, file, changes, reason) => {
  const result = await map(await kernelFrom(text, file), { ...fabric, ...changes }, 'auto');
  expect([result.status, result.reason]).toEqual(['infeasible', expect.stringMatching(reason)]);
});

const result = await map('block7-like', fabric, 'sparsemap');
const routeBy = ({ routes }, way) => routes.find(({ via }) => via === way);

test.each([
  [/^placement: .*cannot sit on/, (copy) => (copy.placement[0].resource = 'pe:0,0')],
  [/^placement: copy/, (copy) => copy.added.find(({ kind }) => kind === 'copy').time++],
  [/^placement: II/, (copy) => (copy.fabric.contexts = 1)],
  [/^arrival/, (copy) => (routeBy(copy, 'local').via = 'direct')],
  [/^arrival/, (copy) => copy.placement.at(-1).time++],
  [/^operands: .*each term once/, (copy) => copy.routes.push(routeBy(copy, 'local'))],
  [
    /^operands: .*exactly its operands/,
    (copy) => copy.routes.splice(copy.routes.indexOf(routeBy(copy, 'output')), 1),
  ],
  [/^capacity: .* in layer/, (copy) => copy.ii--],
  [/^capacity: the global/, (copy) => (copy.fabric.globalRegisters = 0)],
  [/^capacity: pe:.*registers/, (copy) => (copy.fabric.localRegisters = 1)],
])('the verifier finds %s', async (message, damage) => {
  expect(await violationAfter(result, damage)).toMatch(message);
});

test('the simulator stops at two drivers on a bus, and at a bus that nothing drives', () => {
  const fault = (damage) => {
    const configuration = configureStreaming(result.kernel, result);
    damage(configuration.contexts);
    return simulateStreaming(
      result.kernel,
      fabric,
      configuration,
      randomStimulus(result.kernel, 4, 1),
      {},
    ).fault?.message;
  };
  expect(fault(() => {})).toBeUndefined();
  expect(fault(([{ drives }]) => drives.push(drives[0]))).toMatch(/two drivers/);
  expect(fault(([{ drives }]) => drives.splice(0))).toMatch(/holds nothing/);
});

test('a saved result delivers one result set every II cycles, and its picture has every context', async () => {
  const loaded = await loadResult({ file: 'saved.json', text: JSON.stringify(result) });
  const cycles = async (iterations) => (await simulate(loaded, { iterations })).cycles;
  expect([await cycles(1), await cycles(11)]).toEqual([
    result.metrics.latency,
    result.metrics.latency + 10 * result.ii,
  ]);
  expect((await picture(loaded)).match(/>Context \d/g)).toHaveLength(result.ii);
});
