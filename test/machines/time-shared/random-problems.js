import { range } from '../../../dist/src/base/lists.js';
import { below, pick } from '../../../dist/src/base/random.js';
import { gridPoints, peName } from '../../../dist/src/machines/layout.js';
import { regularFabric } from '../../../dist/src/machines/time-shared/fabric.js';

const OPERATIONS = ['i32.add', 'i32.mul', 'i32.xor'];
const TIMINGS = [
  { latency: 2 },
  { latency: 2, pipelined: false },
  { latency: 3, pipelined: false },
  { latency: 3, table: ['X.X'] },
];

/** Forward, carried and ordering edges. With few operands it falls into several parts. */
function randomGraph(random, count) {
  const operand = (node) => {
    if (random() < 0.3) return { constant: '3' };
    if (node > 0 && random() < 0.8) return { node: below(random, node) };
    return {
      node: below(random, count),
      distance: random() < 0.8 ? 1 : 2,
      init: [{ constant: '5' }],
    };
  };
  const nodes = range(count).map((node) => ({
    kind: 'op',
    name: `n${node}`,
    op: pick(random, OPERATIONS),
    operands: [operand(node), operand(node)],
  }));
  const orders = range(below(random, 3)).map(() => {
    const [from, to] = [below(random, count), below(random, count)];
    return { from, to, distance: Number(from >= to) };
  });
  const results = nodes.map(({ name }, node) => ({ name, value: { node } }));
  return { name: 'random', nodes, orders, results };
}

/** A job that may have scarce, slow or blocking units, crossbars, a shared file, pins and forbids. */
export function randomProblem(random, { nodes, width, height, contexts, registers }) {
  const chance = (odds, value) => (random() < odds ? value : undefined);
  const pes = gridPoints(width, height).map(peName);
  const scarce = random() < 0.5;
  const fabric = {
    ...regularFabric(pick(random, ['mesh', 'mesh', 'torus']), width, height),
    contexts,
    localRegisters: below(random, registers + 1),
    peTypes: { full: { operations: ['ALL'] }, lean: { operations: ['ALL', '-mul'] } },
    layout: range(height).map(() => range(width).map((x) => (scarce && x > 0 ? 'lean' : 'full'))),
    ...chance(0.35, { timing: { mul: pick(random, TIMINGS) } }),
    ...chance(0.3, { hops: 1 + below(random, 2) }),
    ...chance(0.25, {
      sharedRegisters: {
        count: 1 + below(random, registers),
        pes: [...new Set([pes[0], pes.at(-1)])],
        readPorts: 1,
        writePorts: 1,
      },
    }),
  };
  const [pinned, forbidden] = [pes.at(pick(random, [0, -1])), pes[1]];
  return {
    kernel: randomGraph(random, nodes),
    fabric,
    ...chance(0.3, { pins: { [`n${below(random, nodes)}`]: pinned } }),
    ...chance(pes.length > 2 ? 0.3 : 0, { forbid: [forbidden] }),
  };
}
