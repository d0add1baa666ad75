// PipeRench's placers, verifier and simulator.
import { expect, test } from 'vitest';
import { stripeModel } from '../../../dist/formulations/piperench/stripes.js';
import { range } from '../../../dist/src/base/lists.js';
import { below, seededRandom } from '../../../dist/src/base/random.js';
import {
  exportModel,
  loadFabric,
  loadResult,
  picture,
  schedule,
  simulate,
  verify,
} from '../../../dist/src/index.js';
import { OPERATION_NAMES, findOperation } from '../../../dist/src/kernel/operations/index.js';
import { firstDifference } from '../../../dist/src/kernel/difference.js';
import { interpret } from '../../../dist/src/kernel/interpreter.js';
import { randomStimulus } from '../../../dist/src/kernel/random-stimulus.js';
import { simulatePiperench } from '../../../dist/src/machines/piperench/simulate.js';
import { lowerToStripes } from '../../../dist/src/compiler/piperench/lower.js';
import { verifyPiperench } from '../../../dist/src/machines/piperench/verify.js';
import { EXPANSIONS } from '../../../dist/src/compiler/piperench/library.js';
import { configure } from '../../../dist/src/problem/piperench/configure.js';
import { countingBounds } from '../../../dist/src/compiler/piperench/netlist.js';
import { placeExactly, placeGreedily } from '../../../dist/src/schedulers/piperench/index.js';
import { STRATEGIES, placeByList } from '../../../dist/src/schedulers/piperench/list.js';
import { Search } from '../../../dist/src/schedulers/search.js';
import { withSolver } from '../../../dist/src/solvers/session.js';
import { kernelFrom } from '../../support.js';

const fabric = await loadFabric('piperench');
const fir = await schedule({ kernel: 'fir5.dil', scheduler: 'list' });
const ANY_KERNEL = { nodes: [{ kind: 'op', name: 'any', op: 'Copy', operands: [] }] };
const cellOf = (width, feed) => ({
  node: 0,
  slices: range(width).map(() => ({ op: 'xor', a: feed(), b: feed() })),
});

function layoutOf(...problem) {
  const placing = placeByList(...problem);
  for (;;) {
    const { done, value } = placing.next();
    if (done) return value;
  }
}

test('widths 1, 1, 3, 3 take three stripes in that order, and two at best', async () => {
  const netlist = {
    cells: [1, 1, 3, 3].map((width) => cellOf(width, () => ({ constant: 1 }))),
    taps: [],
  };
  const [narrow, search] = [
    { ...fabric, columns: 4 },
    new Search({ objectives: ['stripes', 'noops'], seconds: 60, seed: 1 }),
  ];
  await placeGreedily(netlist, narrow, search);
  expect([search.best.metrics.stripes, search.status]).toEqual([3, 'feasible']);
  await placeExactly(netlist, narrow, search, 'highs');
  expect([search.best.metrics.stripes, search.status]).toEqual([2, 'optimal']);
});

test('on random netlists, the model admits every greedy layout and gives only legal ones', async () => {
  const random = seededRandom(1);
  let withNoops = 0;
  await withSolver('cadical-wasm', async (solver) => {
    for (const trial of range(150)) {
      const small = {
        ...fabric,
        columns: 4,
        passRegisters: 2 + (trial % 2),
        levels: 1 + (trial % 2),
      };
      const cells = [];
      const feed = () => {
        const cell = below(random, cells.length);
        return cells.length === 0 || random() < 0.2
          ? { constant: 0 }
          : { cell, high: below(random, cells[cell].slices.length), shift: 0 };
      };
      // Two sources as wide as half a stripe or more must share columns.
      while (cells.length < 2) cells.push(cellOf(2 + below(random, 2), () => ({ constant: 0 })));
      while (cells.length < 5) cells.push(cellOf(1 + below(random, 2), feed));
      const netlist = { cells, taps: [] };
      const layout = layoutOf(netlist, small, STRATEGIES[trial % STRATEGIES.length]);
      if (!layout) continue;
      const { metrics } = verifyPiperench(ANY_KERNEL, small, configure(layout));
      if (trial > 1 && (metrics.noops === 0 || withNoops > 3)) continue;
      withNoops += Number(metrics.noops > 0);
      const { model, decode } = stripeModel(netlist, small, metrics.stripes);
      const { values } = await solver.solve(model, { seconds: 30 });
      expect(
        verifyPiperench(ANY_KERNEL, small, configure(decode(values))).metrics.noops,
      ).toBeLessThanOrEqual(metrics.noops);
      const tooFew = stripeModel(netlist, small, countingBounds(netlist, small).stripes - 1).model;
      expect((await solver.solve(tooFew, { seconds: 30 })).status).toBe('infeasible');
    }
  });
  expect(withNoops).toBeGreaterThan(3);
});

test('the solver proves a netlist’s stripe count that counting cannot, and that is no bound', async () => {
  const wide = await kernelFrom(
    'main(fixed<16,0> a in, fixed<16,0> b in, fixed<16,0> c in, fixed<16,0> y out) { y = a + b ^ c; }',
    'mix.dil',
  );
  const proved = await schedule({
    kernel: wide,
    fabric: { ...fabric, columns: 5 },
    scheduler: 'exact',
  });
  expect(proved).toMatchObject({
    status: 'feasible',
    metrics: { stripes: 3 },
    bound: { stripes: 2 },
    notes: [expect.stringMatching(/netlist only, no schedule is better.*does not fit 2 stripes/)],
  });
  expect(await exportModel({ kernel: wide }, 'md')).toMatch(/occupancy[^]*port/);
});

test('five virtual stripes on three physical ones give 0.4 results a cycle', async () => {
  const kernel = await kernelFrom(
    'main(fixed<8,0> x in, fixed<8,0> y out) { uint old; old <1= x; y = (old + 1 ^ x) + 7; }',
    'five.dil',
  );
  const run = (physicalStripes) =>
    schedule({ kernel, fabric: { ...fabric, levels: 1, physicalStripes }, scheduler: 'list' });
  expect(await run(3)).toMatchObject({ metrics: { stripes: 5 }, simulation: { throughput: 0.4 } });
  expect((await run(5)).simulation).toMatchObject({ throughput: 1, cycles: 36 });
});

test('every operation that can be expanded computes the interpreter’s values', () => {
  const roomy = { ...fabric, bits: 16, passRegisters: 64 };
  for (const op of OPERATION_NAMES.filter((name) => EXPANSIONS.has(name))) {
    const inputs = findOperation(op).operands.map((_, lane) => ({
      kind: 'input',
      name: `x${lane}`,
      lane: 0,
      operands: [],
    }));
    // Full-width dividers and multipliers are slow to simulate, so their second operand is fixed.
    const heavy = /div|rem|mod|mul/i.test(op);
    const operands = inputs.map((_, node) =>
      heavy && node === 1 ? { constant: String(0xfff3_0004_0000_0007n) } : { node },
    );
    const nodes = [
      ...inputs,
      { kind: 'op', name: 'f', op, operands },
      { kind: 'output', name: 'y', lane: 0, operands: [{ node: inputs.length }] },
    ];
    const kernel = { name: op, nodes };
    const mapping = configure(layoutOf(lowerToStripes(kernel, roomy), roomy, STRATEGIES.at(-1)));
    const stimulus = randomStimulus(kernel, 12, 1);
    const { response } = simulatePiperench(kernel, roomy, mapping, stimulus);
    expect(verifyPiperench(kernel, roomy, mapping).violations, op).toEqual([]);
    expect(firstDifference(response, interpret(kernel, stimulus)), op).toBeUndefined();
  }
});

test('other feed-forward kernels map, and the rest are refused with the cause', async () => {
  expect(
    (await schedule({ kernel: 'stencil3.dfg', fabric, scheduler: 'list' })).simulation.passed,
  ).toBe(true);
  expect((await schedule({ kernel: 'mac.dfg', fabric })).reason).toMatch(/cannot do Acc64/);
  const nodes = [
    { kind: 'op', name: 'sum', op: 'Add', operands: [{ node: 0, distance: 1 }, { constant: '1' }] },
  ];
  expect((await schedule({ kernel: { name: 'loop', nodes }, fabric })).reason).toMatch(/feedback/);
});

test('running out of pass registers is said, and is no proof', async () => {
  const result = await schedule({
    kernel: 'dct8.dil',
    fabric: { ...fabric, passRegisters: 1, columns: 6 },
    scheduler: 'list',
  });
  expect([result.status, result.notes[0]]).toEqual([
    'timeout',
    expect.stringMatching(/ran out of pass registers/),
  ]);
});

const peOf = ({ stripes }, matches) => stripes.flatMap(({ pes }) => pes).find(matches);

test.each([
  ['occupancy', ({ stripes: [{ pes }] }) => pes.push({ ...pes[0] })],
  ['port', ({ stripes }) => stripes[1].ports.push(stripes[1].ports[0])],
  ['port', ({ stripes }) => stripes[1].ports.pop()],
  ['registers', (result) => (result.fabric.passRegisters = 0)],
  ['clock', (result) => (result.fabric.levels = 1)],
  ['chain', (result) => (peOf(result, ({ op }) => op === 'input').chained = true)],
  ['shifter', (result) => (peOf(result, ({ op }) => op === 'delay').a.shift = 8)],
  ['operands', (result) => delete peOf(result, ({ op }) => op === 'add').b],
  ['bus', (result) => result.taps.pop()],
])('a broken %s rule is found', async (rule, spoil) => {
  const broken = structuredClone(fir);
  spoil(broken);
  expect((await verify(broken)).violations.map((violation) => violation.rule)).toContain(rule);
});

test('the simulator runs the saved configuration, and notices a wrong function', async () => {
  const saved = await loadResult({ file: 'fir.json', text: JSON.stringify(fir) });
  expect((await simulate(saved)).passed).toBe(true);
  expect(await picture(saved)).toContain('data-resource="pe:0,');
  peOf(saved, ({ op }) => op === 'delay').op = 'pass';
  Object.assign(saved, {
    status: 'feasible',
    metrics: { ...saved.metrics, noops: saved.metrics.noops + 1 },
  });
  const stimulus = randomStimulus(saved.kernel, 8, 1);
  const { response } = simulatePiperench(saved.kernel, fabric, saved, stimulus);
  expect(firstDifference(response, interpret(saved.kernel, stimulus))).toMatch(/^y in iteration/);
  expect((await simulate(saved)).reason).toMatch(/^function: /);
});
