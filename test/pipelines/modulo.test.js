// Co-scheduling: the published examples and theorems, and agreement with the solver and brute force.
import { expect, test } from 'vitest';
import { forbidding, randomTable, tableOf } from '../../benchmarks/random-tables.js';
import { delayModel } from '../../dist/formulations/pipeline/delays.js';
import { initiationsModel } from '../../dist/formulations/pipeline/initiations.js';
import { range, sum } from '../../dist/src/base/lists.js';
import { seededRandom } from '../../dist/src/base/random.js';
import { replay } from '../../dist/src/machines/pipeline/simulate.js';
import {
  heuristicDelays,
  totalDelay,
  withMarks,
} from '../../dist/src/pipelines/analysis/delays.js';
import { withSolver } from '../../dist/src/solvers/session.js';
import { analyseModulo } from '../../dist/src/pipelines/modulo.js';

const ORIGINAL = tableOf([[0, 2], [1, 3], [2]]);
const DELAYED = tableOf([[0, 3], [1, 4], [3]]);

/** The largest set of slots in which no stage is claimed twice. */
function bruteForce({ stages }, ii) {
  const fits = (slots) =>
    stages.every(
      ({ marks }) =>
        new Set(marks.flatMap((mark) => slots.map((slot) => (slot + mark) % ii))).size ===
        marks.length * slots.length,
    );
  const grow = (slots) =>
    fits(slots)
      ? Math.max(
          slots.length,
          ...range(ii)
            .slice(slots.at(-1) + 1)
            .map((next) => grow([...slots, next])),
        )
      : 0;
  return grow([0]);
}

test.each([
  [ORIGINAL, 6, [1, 3, 5], 2, 3, 4, 2],
  [DELAYED, 6, [1, 2, 4, 5], 4, 3, 5, 3],
  [ORIGINAL, 3, [], 1, 1, 1, 1],
  [forbidding([1, 2, 4, 5]), 12, [3, 6, 9], 8, 6, 4, 4],
])(
  'worked example %#',
  async (table, ii, permissibleLatencies, stateCount, resource, permissible, maxInit) => {
    // The text prints the larger of the two bounds, and counts a path's edges without its start.
    const bounds = { resource, permissible, upper: Math.min(resource, permissible) };
    expect(await analyseModulo(table, ii)).toMatchObject({
      permissibleLatencies,
      stateCount,
      bounds,
      maxInit,
      status: 'optimal',
    });
  },
);

test('the delayed table has the published diagram and modulo rows', async () => {
  const { states, transitions } = await analyseModulo(DELAYED, 6);
  const moves = transitions.map(
    ({ from, latency, to }) => `${states[from]} ${latency} ${states[to]}`,
  );
  expect(moves.slice(0, 4)).toEqual(
    ['1 {1,4}', '2 {2,5}', '4 {1,4}', '5 {2,5}'].map((move) => `{1,2,4,5} ${move}`),
  );
  expect(moves.slice(4).every((move) => move.endsWith('{}'))).toBe(true);
  const rows = replay(DELAYED, [2, 2, 2]).chart.map((row) =>
    row
      .slice(6, 12)
      .map(([owner]) => 'xyz'[owner % 3])
      .join(''),
  );
  expect(rows.slice(0, 2)).toEqual(['xzyxzy', 'yxzyxz']);
});

test('a delay must push the later marks too', async () => {
  expect(await analyseModulo(tableOf([[0, 3], [1, 3], [2]]), 6)).toMatchObject({
    permissibleLatencies: [1, 5],
    maxInit: 2,
  });
  const { delays } = await analyseModulo(ORIGINAL, 6);
  expect(delays).toMatchObject({ addedColumns: 1, least: true, throughput: '1/2' });
  expect(delays.table.rows.slice(0, 2)).toEqual(['X..X.', '.X..X']);
});

test('MaxInit for II from 3 to 12', async () => {
  const reports = await Promise.all(range(10).map((index) => analyseModulo(ORIGINAL, index + 3)));
  expect(reports.map(({ maxInit }) => maxInit)).toEqual([1, 2, 2, 2, 3, 4, 4, 4, 5, 6]);
});

test('an II that folds two marks together is refused, and delays repair it', async () => {
  const report = await analyseModulo(ORIGINAL, 2);
  expect(report).toMatchObject({ status: 'infeasible', maxInit: 0, delays: { throughput: '1/2' } });
  expect(report.reason).toBe('S1 is busy in cycles 0 and 2, which are the same slot at II 2');
});

test('theorems 3.2 and 3.3 hold for every symmetric set up to II 14', async () => {
  let sets = 0;
  for (const ii of range(13).map((index) => index + 2)) {
    const halves = range(ii >> 1).map((index) => index + 1);
    for (const mask of range(2 ** halves.length)) {
      const table = forbidding(halves.filter((_, bit) => (mask >> bit) & 1));
      const { maxInit, bounds, permissibleLatencies: open } = await analyseModulo(table, ii);
      expect(maxInit).toBe(bruteForce(table, ii));
      expect(maxInit).toBeGreaterThanOrEqual(bounds.progression);
      expect(maxInit === open.length + 1).toBe(
        open.every((latency, index) => latency === (index + 1) * open[0]),
      );
      sets++;
    }
  }
  expect(sets).toBe(380);
});

test('theorem 3.3 is not necessary', async () => {
  const { permissibleLatencies, maxInit, bounds } = await analyseModulo(forbidding([2]), 8);
  expect([permissibleLatencies, maxInit]).toEqual([[1, 3, 4, 5, 7], 4]);
  expect(bounds.progression).toBeLessThan(4);
});

test('theorem 4.1: delays always reach the resource bound', () => {
  const random = seededRandom(3);
  for (const ii of range(35).flatMap((index) => [index + 5, index + 5])) {
    const table = randomTable(random, 10, 5);
    const count = Math.floor(ii / Math.max(...table.stages.map(({ marks }) => marks.length)));
    const { table: delayed, cycle } = heuristicDelays(table, ii, count);
    expect([cycle.length, sum(cycle), replay(delayed, cycle).collision]).toEqual([
      count,
      ii,
      undefined,
    ]);
  }
});

test('the diagram, the MILP and brute force agree on random tables', async () => {
  const random = seededRandom(4);
  await withSolver('glpk', async (solver) => {
    for (const trial of range(100)) {
      const [table, ii] = [randomTable(random, 8), 3 + (trial % 9)];
      const { maxInit, delays } = await analyseModulo(table, ii);
      const { values } = await solver.solve(initiationsModel(table, ii), { seconds: 30 });
      expect([sum(values ?? []), bruteForce(table, ii)]).toEqual([maxInit, maxInit]);
      if (!delays || ii > 7) continue;
      const { model, decode } = delayModel(table, ii, delays.cycle.length, delays.addedColumns);
      const exact = withMarks(
        table,
        decode((await solver.solve(model, { seconds: 30 })).values).rows,
      );
      expect([exact.length - table.length, totalDelay(table, exact)]).toEqual([
        delays.addedColumns,
        delays.totalDelay,
      ]);
    }
  });
});

test('past the state limit, the solver gives the proof', async () => {
  const report = await analyseModulo(ORIGINAL, 10, { stateLimit: 2 });
  expect(report).toMatchObject({ maxInit: 4, status: 'optimal', stateCount: undefined });
  expect(report.notes.join()).toMatch(/highs proves/);
});
