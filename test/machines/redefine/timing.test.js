// The published timings, on placements made by hand.
import { expect, test } from 'vitest';
import { compile } from '../../../dist/src/compiler/redefine/index.js';
import { unitFor } from '../../../dist/src/machines/redefine/fabric.js';
import { measure } from '../../../dist/src/machines/redefine/measure.js';
import { timersFor } from '../../../dist/src/machines/redefine/trial.js';
import { loadFabric, simulate } from '../../../dist/src/index.js';
import { fabricWith, listed, op } from './support.js';

/** Routers: the CE beside row 0's access router, the one below that, and the one below again. */
const [NEAR, BELOW, TWO_BELOW] = [1, 7, 13];

/** The first node is slow, so that the launch is over before the others can start. */
const SLOW = op('slow', 'i32.div_u', '9', '3');

function planFor(nodes, fabric, places, orders = []) {
  const kernel = { name: 'case', nodes, orders };
  const compiled = compile(kernel, fabric);
  const { tasks } = compiled.hyperOps[0];
  const position = (task) => nodes.findIndex(({ name }) => name === tasks[task].name);
  const sequence = [...tasks.keys()].sort((left, right) => position(left) - position(right));
  const plan = {
    sequence,
    places: tasks.map((_, task) => places[position(task)] ?? NEAR),
    sendOrders: tasks.map(({ sends }) => [...sends.keys()]),
  };
  return { kernel, compiled, plan };
}

/** When each node issues, in the order given. */
async function issues(nodes, name, places = [], orders) {
  const fabric = typeof name === 'string' ? await loadFabric(name) : name;
  const { compiled, plan } = planFor(nodes, fabric, places, orders);
  const times = timersFor(compiled, fabric)[0](plan).issues;
  return plan.sequence.map((task) => times[task]);
}

const chain = (length) =>
  Array.from({ length }, (_, at) => op(`n${at}`, 'i32.not', at === 0 ? '1' : at - 1));

test.each([
  [
    'redefine',
    {
      'i32.add': 1,
      'i32.lt_s': 1,
      'i32.xor': 1,
      move: 1,
      load: 1,
      store: 1,
      'i32.mul': 6,
      'i32.shl': 1,
      'f64.convert_i32_s': 1,
    },
  ],
  [
    'redefine',
    { 'f64.add': 9, FSub: 9, 'f64.mul': 6, FDiv: 21, FSin: 29, FCos: 29, 'f64.sqrt': 36 },
  ],
  ['redefine-crypto', { Shl: 3, Migf: 3, ClMul: 3, ClSquare: 1 }],
])('unit latencies on %s', async (fabric, latencies) => {
  for (const [name, latency] of Object.entries(latencies)) {
    expect(unitFor(await loadFabric(fabric), name).latency, name).toBe(latency);
    if (name === 'load' || name === 'store') continue;
    const [first, second] = await issues([op('a', name, '1', '1'), op('b', 'move', 0)], fabric);
    expect(second - first, name).toBe(latency + 1);
  }
});

test.each([
  ['redefine-base', 4],
  ['redefine', 2],
])(
  'on %s dependent instructions are %i apart, and 2 more over a link',
  async (fabric, distance) => {
    const nodes = [SLOW, op('a', 'i32.not', 0), op('b', 'i32.not', 1)];
    const gap = async (place) =>
      (await issues(nodes, fabric, [NEAR, NEAR, place])).slice(1).reduce((from, to) => to - from);
    expect([await gap(NEAR), await gap(BELOW), await gap(TWO_BELOW)]).toEqual([
      distance,
      distance + 2,
      distance + 3,
    ]);
    const times = await issues(chain(9), fabric);
    expect(times.at(-1) + 1 - times[0]).toBe(distance * 9 - (distance - 1));
  },
);

test.each([
  ['redefine-base', 2],
  ['redefine', 1],
])('three destinations of one class stall %s for %i', async (fabric, stall) => {
  const nodes = [
    SLOW,
    op('wide', 'i32.not', 0),
    op('next', 'i32.neg', 0),
    ...['a', 'b', 'c'].map((name) => op(name, 'move', 1)),
  ];
  const [, wide, next] = await issues(nodes, fabric, [NEAR, NEAR, NEAR, BELOW, BELOW, BELOW]);
  expect(next - wide).toBe(1 + stall);
});

test('a load takes 10 cycles from the nearest CE', async () => {
  const [load, use] = await issues([op('load', 'load', '0'), op('use', 'move', 0)], 'redefine');
  expect(use - load).toBe(10);
});

test('ordered accesses wait for a trigger between CEs, and for nothing within one', async () => {
  const nodes = [op('store', 'store', '1', '0'), op('load', 'load', '0')];
  const gap = async (place) =>
    (await issues(nodes, 'redefine', [NEAR, place], [{ from: 0, to: 1, distance: 0 }])).reduce(
      (from, to) => to - from,
    );
  expect([await gap(NEAR), await gap(BELOW)]).toEqual([2, 11]);
});

test('an unready instruction blocks those behind it only with in-order issue', async () => {
  const nodes = [SLOW, op('blocked', 'move', 0), op('free', 'move', '1')];
  for (const [fabric, overtakes] of [
    ['redefine-base', true],
    ['redefine', false],
  ]) {
    const [, blocked, free] = await issues(nodes, fabric, [BELOW]);
    expect(free < blocked).toBe(overtakes);
  }
});

test('a pipelined unit takes an operation in every cycle', async () => {
  const nodes = [SLOW, op('a', 'f64.add', 0, '1'), op('b', 'f64.add', 0, '2')];
  for (const [fabric, gap] of [
    ['redefine', 9],
    ['redefine-v', 1],
  ]) {
    const [, first, second] = await issues(nodes, fabric);
    expect(second - first).toBe(gap);
  }
});

test('an interleaved launch takes 9 to 11 cycles at any size, and a sequential one grows', async () => {
  for (const length of [1, 8, 32]) {
    for (const operands of [[], ['1'], ['1', '2']])
      expect(
        (await issues(chain(length).with(0, op('n0', 'first', ...operands)), 'redefine-iii'))[0],
      ).toBe(9 + operands.length);
    expect((await issues(chain(length), 'redefine-ii'))[0]).toBe(9 + length);
  }
});

test('the orchestrator takes 4 cycles between HyperOps', async () => {
  const result = await listed('shift-and', 'redefine-iii');
  const { cycles } = await simulate(result, { iterations: 2 });
  expect(cycles).toBe(2 * result.metrics.cycles + 4);
});

test('two sources feed one node soonest on a single CE', async () => {
  for (const [name, together, apart] of [
    ['redefine-base', 6, 7],
    ['redefine', 4, 5],
  ]) {
    // Both sources wait for a launch of their own, over equally long routes.
    const fabric = await fabricWith(name, {
      network: { topology: 'mesh' },
      launch: { order: 'interleaved' },
    });
    const nodes = [op('a', 'source'), op('b', 'source'), op('sum', 'i32.add', 0, 1)];
    for (const [place, cycles] of [
      [NEAR, together],
      [BELOW, apart],
    ]) {
      const { kernel, compiled, plan } = planFor(nodes, fabric, [NEAR, place]);
      expect(measure(kernel, compiled, fabric, [plan], [0]).measured.executionCycles).toBe(cycles);
    }
  }
});
