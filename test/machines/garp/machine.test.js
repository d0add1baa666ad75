// Garp: the published figures, the exact model against brute force, and every rule.
import { expect, test } from 'vitest';
import { range, sum } from '../../../dist/src/base/lists.js';
import { below, seededRandom } from '../../../dist/src/base/random.js';
import { garpModel } from '../../../dist/formulations/garp/modulo.js';
import {
  exportModel,
  loadFabric,
  loadResult,
  picture,
  schedule,
  simulate,
  verify,
} from '../../../dist/src/index.js';
import { firstDifference } from '../../../dist/src/kernel/difference.js';
import { interpret } from '../../../dist/src/kernel/interpreter.js';
import { randomStimulus } from '../../../dist/src/kernel/random-stimulus.js';
import { configureGarp } from '../../../dist/src/machines/garp/mapping.js';
import { simulateGarp } from '../../../dist/src/machines/garp/simulate.js';
import { verifyGarp } from '../../../dist/src/machines/garp/verify.js';
import { intervalBounds, moduleGraph } from '../../../dist/src/problem/garp/graph.js';
import { insertRegisters } from '../../../dist/src/problem/garp/registers.js';
import { evaluate } from '../../../dist/src/solvers/model.js';
import { withSolver } from '../../../dist/src/solvers/session.js';
import { kernelFrom } from '../../support.js';
import { PUBLISHED_LOOPS, lookAlike } from '../../../benchmarks/garp-loops.js';

const fabric = await loadFabric('garp');
const ONE = { constant: '1' };
const op = (name, kind, ...operands) => ({
  kind: 'op',
  name,
  op: kind,
  operands: operands.map((each) => (typeof each === 'number' ? { node: each } : each)),
});
const input = { kind: 'input', name: 'M1', lane: 0, operands: [] };
const output = (node) => ({ kind: 'output', name: 'y', lane: 0, operands: [{ node }] });
const FIGURE_3 = {
  name: 'figure3',
  nodes: [
    input,
    op('M2', 'i32.not', 0),
    op('M3', 'i32.add', 1, ONE),
    op('M4', 'i32.sub', 2, 0),
    output(3),
  ],
};

function wrongness(kernel, mapping) {
  const stimulus = randomStimulus(kernel, 8, 1);
  const { fault, response } = simulateGarp(
    kernel,
    fabric,
    configureGarp(kernel, mapping),
    stimulus,
  );
  return fault?.message ?? firstDifference(response, interpret(kernel, stimulus));
}

test('figure 3: the side edge gets two registers, and needs both', async () => {
  const { mapping } = insertRegisters(moduleGraph(FIGURE_3, fabric), 2, [0, 1, 2, 3, 4]);
  expect([
    mapping.placement[0].chain,
    mapping.placement[3].taps,
    wrongness(FIGURE_3, mapping),
  ]).toEqual([2, [0, 2], undefined]);
  const withChain = (chain) => ({
    ...mapping,
    placement: mapping.placement
      .with(0, { ...mapping.placement[0], chain })
      .with(3, { ...mapping.placement[3], taps: [0, chain] }),
  });
  expect(wrongness(FIGURE_3, withChain(1))).toMatch(/M4 reads a register that holds no value/);
  // Without registers, M4 meets M1 of the next iteration, and in the last iteration nothing.
  expect(wrongness(FIGURE_3, withChain(0))).toBeDefined();
});

test('figure 4: at II 2, tap t fires at t, t + 2, t + 4', () => {
  const kernel = {
    name: 'six',
    nodes: [input, ...range(4).map((node) => op(`N${node}`, 'i32.not', node)), output(4)],
  };
  const fired = range(6).map(() => []);
  const { mapping } = insertRegisters(moduleGraph(kernel, fabric), 2, range(6));
  simulateGarp(kernel, fabric, configureGarp(kernel, mapping), randomStimulus(kernel, 3, 1), {
    probe: (cycle, signal) => fired[signal.slice(4)].push(cycle),
  });
  expect(fired).toEqual(range(6).map((tap) => [tap, tap + 2, tap + 4]));
});

test('figure 5: carried values are primed, each use with its own', async () => {
  const carried = (node, distance, ...init) => ({
    node,
    distance,
    init: init.map((invariant) => ({ invariant })),
  });
  const nodes = [
    op('M1', 'i32.add', carried(2, 1, 'x'), ONE),
    op('M2', 'i32.sub', carried(2, 2, 'y', 'z'), carried(2, 1, 'y')),
    op('M3', 'i32.xor', 0, 1),
    output(2),
  ];
  const result = await schedule({
    kernel: { name: 'primed', nodes },
    fabric,
    scheduler: 'iterative',
  });
  expect(
    (await simulate(result, { inputs: { x: 4, y: 9, z: 30 }, iterations: 2 })).outputs,
  ).toEqual({ y: [5, 6 ^ 25] });
});

test('RecMII and ResMII are 2, yet the bus forces II 3', async () => {
  const nodes = [
    op('load', 'load', { node: 3, distance: 2 }),
    op('a', 'i32.not', 0),
    { ...op('store', 'store', 1, ONE), array: 'out' },
    op('b', 'i32.and', 2, ONE),
  ];
  const kernel = { name: 'ring', nodes };
  expect(intervalBounds(moduleGraph(kernel, fabric))).toMatchObject({ resource: 2, recurrence: 2 });
  expect(await schedule({ kernel, fabric, scheduler: 'iterative' })).toMatchObject({
    status: 'feasible',
    metrics: { ii: 3 },
    bound: { ii: 2 },
  });
  expect(await schedule({ kernel, fabric })).toMatchObject({
    status: 'optimal',
    metrics: { ii: 3 },
    reasons: { ii: expect.stringMatching(/no schedule has II 2/) },
  });
  expect(await exportModel({ kernel, fabric }, 'md')).toMatch(/dependence[^]*bus[^]*registers/);
});

test.each(PUBLISHED_LOOPS)('a look-alike of $name runs at the published II', async (loop) => {
  const kernel = lookAlike(loop);
  expect(intervalBounds(moduleGraph(kernel, fabric))).toMatchObject({
    recurrence: loop.recurrence,
    resource: loop.resource,
  });
  expect((await schedule({ kernel, fabric, scheduler: 'iterative' })).metrics.ii).toBe(loop.ii);
});

test('four streams have II 4 without queues, and 2 or 1 with two or three', async () => {
  const text =
    'void f(int n, int *restrict a, int *restrict b, int *restrict c, int *restrict d) { for (int i = 0; i < n; i++) { c[i] = a[i] + b[i]; d[i] = a[i] - b[i]; } }';
  const kernel = await kernelFrom(text, 'wavelet.c');
  const iiWith = async (queues, off) =>
    (await schedule({ kernel, fabric: { ...fabric, queues }, scheduler: 'iterative', off })).metrics
      .ii;
  expect([await iiWith(3, ['queues']), await iiWith(2), await iiWith(3)]).toEqual([4, 2, 1]);
});

test('the exact model equals brute force over all times on random loops', async () => {
  const random = seededRandom(1);
  const outcomes = new Set();
  await withSolver('glpk', async (solver) => {
    for (const trial of range(24)) {
      const earlier = (index) =>
        index > 0 && random() < 0.7
          ? below(random, index)
          : { node: below(random, 3), distance: 1 + below(random, 2) };
      const nodes = [
        op('a', 'load', earlier(0)),
        op('b', 'i32.add', 0, earlier(1)),
        op('c', trial % 2 ? 'load' : 'i32.not', 1),
        { ...op('d', 'store', 2, earlier(3)), array: 'out' },
      ];
      const [kernel, tight] = [
        { name: 'random', nodes },
        { ...fabric, rows: 5 + (trial % 3) },
      ];
      const graph = moduleGraph(kernel, tight);
      const { ii } = intervalBounds(graph).least;
      const costs = range(7 ** 3).flatMap((code) => {
        const gaps = [0, code % 7, Math.floor(code / 7) % 7, Math.floor(code / 49)];
        const { mapping } = insertRegisters(
          graph,
          ii,
          gaps.map((_, index) => index + sum(gaps.slice(0, index + 1))),
        );
        return verifyGarp(kernel, tight, mapping).metrics?.registers ?? [];
      });
      const model = garpModel(graph, ii, 'registers');
      const { status, values } = await solver.solve(model, { seconds: 30 });
      expect(values ? evaluate(model.objective, values) : Infinity).toBe(Math.min(...costs));
      outcomes.add(status);
    }
  });
  expect([...outcomes].sort()).toEqual(['infeasible', 'optimal']);
});

test('taking any register or Hold from a chain is detected by both judges', async () => {
  const nodes = [
    input,
    ...range(7).map((node) => op(`N${node}`, 'i32.add', node, node % 3 ? ONE : 0)),
    output(7),
  ];
  const kernel = { name: 'long', nodes };
  for (const ii of [1, 2, 3, 4]) {
    const { mapping } = insertRegisters(moduleGraph(kernel, fabric), ii, range(9));
    expect([Boolean(mapping.placement[0].holds), wrongness(kernel, mapping)]).toEqual([
      ii === 3 || ii === 4,
      undefined,
    ]);
    for (const row of [4, 7]) {
      const shorter = structuredClone(mapping);
      shorter.placement[row].taps[1]--;
      expect(wrongness(kernel, shorter)).toBeDefined();
      expect(verifyGarp(kernel, fabric, shorter).violations[0].rule).toBe('registers');
    }
  }
});

const histogram = await schedule({ kernel: 'histogram.c', fabric, scheduler: 'iterative' });
const storeOf = ({ placement }) => placement.find(({ name }) => name.startsWith('store'));

test.each([
  ['placement', (result) => result.placement.shift()],
  ['placement', (result) => (result.placement[0].name = 'stranger')],
  ['placement', (result) => (result.placement[0].resource = 'row:9')],
  ['dependence', (result) => storeOf(result).time--],
  ['dependence', (result) => (storeOf(result).time += result.ii)],
  ['bus', (result) => (result.ii = 1)],
  ['queue', (result) => (storeOf(result).queued = true)],
  ['rows', (result) => (result.fabric.rows = 5)],
])('a broken %s rule is found', async (rule, spoil) => {
  const broken = await loadResult({ file: 'histogram.json', text: JSON.stringify(histogram) });
  spoil(broken);
  expect((await verify(broken)).violations.map((violation) => violation.rule)).toContain(rule);
});

test('streams map too, a loop with too many modules is refused, and the picture marks rows', async () => {
  expect((await schedule({ kernel: 'mac.dfg', fabric, scheduler: 'iterative' })).metrics.ii).toBe(
    1,
  );
  expect(
    (await schedule({ kernel: 'histogram.c', fabric: { ...fabric, rows: 2 } })).reason,
  ).toMatch(/modules, and there are 2 rows/);
  expect(await picture(histogram)).toContain('data-resource="row:0"');
});
