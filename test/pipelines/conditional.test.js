// Conditional reservation tables: the published examples, their errata, and random tables.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { periodModel } from '../../dist/formulations/pipeline/period.js';
import { range } from '../../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../../dist/src/base/random.js';
import { compareFolded } from '../../dist/src/machines/conditional/simulate.js';
import { readConditionalTable } from '../../dist/src/machines/conditional/table.js';
import { GuardAnalysis } from '../../dist/src/pipelines/analysis/guards.js';
import { findPeriods, replicate } from '../../dist/src/pipelines/analysis/fold.js';
import { withSolver } from '../../dist/src/solvers/session.js';
import { analysePipeline } from '../../dist/src/pipelines/index.js';
import { ROOT } from '../support.js';

const op = (name, start, duration, processor, rest) => ({
  name,
  start,
  duration,
  processors: [processor],
  ...rest,
});
const fileOf = (operations, rest) => ({
  format: 'cgra-conditional-table',
  version: 1,
  processors: ['P1', 'P2', 'P3'],
  memories: [{ name: 'M', cells: ['v1', 'v2', 'c', 'd'] }],
  operations,
  ...rest,
});
const sourceOf = (file) => ({ file: 'table.json', text: JSON.stringify(file, null, 1) });
const analyse = (file, options) =>
  analysePipeline(sourceOf(file), { solver: 'cadical-wasm', ...options });
const stages = ({ operations }) => operations.map(({ stage }) => stage);
const knock = () => JSON.parse(readFileSync(`${ROOT}/benchmarks/tables/knock.json`, 'utf8'));
const SIMPLE = [
  op('A', 0, 1, 'P1', { writes: ['v1'] }),
  op('B', 1, 1, 'P2', { reads: ['v1'], writes: ['v2'] }),
  op('C', 2, 1, 'P3', { reads: ['v2'] }),
];

test('simple: period 1 without any dependence to raise the bound', async () => {
  const report = await analyse(fileOf(SIMPLE));
  expect(report).toMatchObject({ length: 3, period: 1, dependences: [], copies: { v1: 2, v2: 2 } });
  expect(stages(report)).toEqual([0, 1, 2]);
});

test('idle gap: periods 2 and 4 work, and 3 does not', async () => {
  const file = fileOf([...SIMPLE, op('D', 3, 1, 'P1')]);
  const report = await analyse(file);
  expect([report.periods, stages(report)]).toEqual([{ fast: 4, full: 2 }, [0, 0, 1, 1]]);
  expect(await analyse(file, { mode: 'fast' })).toMatchObject({ period: 4, status: 'feasible' });
  const table = readConditionalTable(sourceOf(file));
  expect(
    [1, 2, 3, 4].filter(
      (period) => compareFolded(table, period, replicate(table, period), false).passed,
    ),
  ).toEqual([2, 4]);
});

test('knock control, by Z3: ends are handled before starts', async () => {
  const report = await analyse(knock(), { solver: undefined, mode: 'exact' });
  expect([report.periods, stages(report)]).toEqual([{ fast: 3, full: 3 }, [0, 0, 0, 1, 1]]);
  expect(report.dependences).toContainEqual({
    from: 'FDC1',
    to: 'Acq1',
    distance: 2,
    over: 'config1',
  });
  expect(report.copies.c).toBe(2);
});

test('knock control with the flip hidden, and with the other rebuilt dates', async () => {
  const [hidden, moved] = [knock(), knock()];
  delete hidden.operations[0].computes;
  expect((await analyse(hidden)).periods).toEqual({ fast: 5, full: 5 });
  moved.operations[0].processors = ['uC'];
  for (const each of moved.operations.slice(3)) Object.assign(each, { start: 4, duration: 2 });
  expect((await analyse(moved)).periods).toEqual({ fast: 6, full: 3 });
});

test('erratum: a reader that crosses the period needs one more copy', async () => {
  const file = fileOf([
    op('W', 0, 1, 'P1', { writes: ['v1'] }),
    op('R', 1, 2, 'P2', { reads: ['v1'] }),
  ]);
  expect(await analyse(file)).toMatchObject({ period: 2, copies: { v1: 2 } });
  expect(compareFolded(readConditionalTable(sourceOf(file)), 2, new Map(), false).reason).toMatch(
    /copy of v1 in use/,
  );
});

test('erratum: a read takes the newest write, even one made after its iteration began', async () => {
  const file = fileOf([
    op('R', 1, 1, 'P1', { reads: ['v1'] }),
    op('W', 2, 1, 'P2', { writes: ['v1'] }),
  ]);
  expect(await analyse(file)).toMatchObject({ period: 2, simulation: { passed: true } });
  const table = readConditionalTable(sourceOf(file));
  expect(compareFolded(table, 1, replicate(table, 1), false).passed).toBe(false);
});

test('a buffer behind a controller is never used by two iterations at once', async () => {
  const shared = SIMPLE.map((each, index) => ({
    ...each,
    processors: [...each.processors, ...(index < 2 ? ['DMA'] : [])],
  }));
  expect(
    (await analyse(fileOf(shared, { processors: ['P1', 'P2', 'P3', 'DMA'] }), { mode: 'fast' }))
      .period,
  ).toBe(2);
});

test.each([
  [
    [op('A', 0, 2, 'P1'), op('B', 1, 1, 'P1', { guard: 'c' })],
    /table.json:\d+:\d+: operations\[1\]: .*not well formed: A and B can both use P1 at time 1/,
  ],
  [
    [op('A', 0, 2, 'P1', { writes: ['v1'] }), op('B', 1, 1, 'P2', { reads: ['v1'] })],
    /not well formed: A and B can both use v1/,
  ],
  [[op('A', 0, 1, 'P4')], /operations\[0\].processors: "P4" is not a processor/],
  [[op('A', 0, 1, 'P1', { guard: 'c &&' })], /guard: expected a cell, found the end/],
  [[op('A', 0, 1, 'P1', { writes: ['c'], computes: { c: '!c' } })], /"c" is not read by A/],
  [[], /operations: the table is empty/],
])('a faulty table names the place %#', async (operations, message) => {
  await expect(analyse(fileOf(operations))).rejects.toThrow(message);
});

test('on random tables, both modes simulate correctly and the integer model equals full mode', async () => {
  const random = seededRandom(5);
  const some = (chance) => ['v1', 'v2', 'c', 'd'].filter(() => random() < chance);
  const randomOperation = (index) => {
    const [reads, writes] = [some(0.25), some(0.2)];
    const computes = reads.includes('c') && writes.includes('c') ? { c: '!c' } : {};
    const guard = pick(random, ['true', 'c', '!c', 'c ^ d', 'd && !c']);
    return op(`O${index}`, below(random, 10), 1 + below(random, 2), `P${1 + below(random, 3)}`, {
      reads,
      writes,
      computes,
      guard,
    });
  };
  let shortened = 0;
  await withSolver('cadical-wasm', (sat) =>
    withSolver('glpk', async (milp) => {
      for (const trial of range(120)) {
        const table = readConditionalTable(
          sourceOf(fileOf(range(2 + (trial % 4)).map(randomOperation))),
        );
        const analysis = new GuardAnalysis(
          table,
          async (model) => (await sat.solve(model, { seconds: 30 })).values,
        );
        if (await analysis.firstClash()) continue;
        const { fast, full, bound, arcs, rivals, rejected } = await findPeriods(table, analysis);
        expect(compareFolded(table, full, replicate(table, full), false).reason).toBeUndefined();
        expect(compareFolded(table, fast, replicate(table, fast), true).reason).toBeUndefined();
        expect(rejected).toHaveLength(full - bound);
        expect(
          (await milp.solve(periodModel(table, 1, arcs, rivals), { seconds: 30 })).values[1],
        ).toBe(full);
        if (full < table.length) shortened++;
      }
    }),
  );
  expect(shortened).toBeGreaterThan(30);
});
