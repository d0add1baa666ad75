// Collision vectors: the published tables, their errata, and agreement with brute force.
import { describe, expect, test } from 'vitest';
import { forbidding, randomTable, tableOf } from '../../benchmarks/random-tables.js';
import { initiationsModel, meanCycleModel } from '../../dist/formulations/pipeline/initiations.js';
import { range, sum } from '../../dist/src/base/lists.js';
import { seededRandom } from '../../dist/src/base/random.js';
import { replay } from '../../dist/src/machines/pipeline/simulate.js';
import { greedyRun } from '../../dist/src/pipelines/analysis/cycles.js';
import { collisionDiagram, forbiddenLatencies } from '../../dist/src/pipelines/analysis/diagram.js';
import { evaluate } from '../../dist/src/solvers/model.js';
import { withSolver } from '../../dist/src/solvers/session.js';
import { analyseLatency } from '../../dist/src/pipelines/latency.js';
import { transitionsOf } from '../../dist/src/pipelines/session.js';

const X = tableOf(
  [
    [1, 6, 8],
    [2, 4],
    [3, 5, 7],
  ],
  1,
);
const Y = tableOf([[1, 5], [3], [2, 4, 6]], 1);
const FIVE = tableOf(
  [
    [1, 5],
    [2, 4],
    [3, 4],
  ],
  1,
);
const SEVEN = tableOf([[1, 6], [2, 4], [3, 5], [4]], 1);
const NINE = tableOf([[1, 7], [2, 4], [3, 5], [4], [6]], 1);
const cycles = (list) => list.map(({ latencies }) => latencies.join()).sort();
const valueOf = (ratio) => ratio.split('/').reduce((top, bottom) => top / bottom) * 1;
const withForbidden = (vector) =>
  forbidding([...vector].reverse().flatMap((bit, index) => (bit === '1' ? [index + 1] : [])));

describe.each([
  [
    'X',
    X,
    '1011010',
    ['1,8', '3'],
    '3',
    3,
    '8/9',
    3,
    '1011010 1>1111111 3>1011011 6>1011011; 1111111; 1011011 3>1011011 6>1011011',
  ],
  ['Y', Y, '1010', ['1,5', '3'], '3', 3, '2/3', 3, '1010 1>1111 3>1011; 1111; 1011 3>1011'],
  ['5', FIVE, '1011', ['3'], '3', 2, '2/3', 3, '1011 3>1011'],
  [
    '7',
    SEVEN,
    '10010',
    ['1,3,3'],
    '7/3',
    2,
    '3/4',
    7,
    '10010 1>11011 3>10010 4>10011; 11011 3>10011; 10011 3>10010 4>10011',
  ],
  [
    '9',
    NINE,
    '100010',
    ['1,3'],
    '2',
    2,
    '4/5',
    4,
    '100010 1>110011 3>100110 4>100010 5>100011; 110011 3>100110 4>100011; 100110 1>110011 4>100010 5>100011; 100011 3>100110 4>100010 5>100011',
  ],
])(
  'table %s',
  (_, table, collisionVector, greedy, mal, lowerBound, efficiency, period, diagram) => {
    test('has the published vector, diagram, cycles and efficiency', async () => {
      const report = await analyseLatency(table);
      expect(report).toMatchObject({
        collisionVector,
        mal,
        lowerBound,
        efficiency,
        status: 'optimal',
      });
      // A cycle may be written from any of its states.
      expect(
        report.greedyCycles.map(({ latencies }) => latencies.toSorted().join()).sort(),
      ).toEqual(greedy);
      const { states, transitions } = report;
      const resets = transitions.filter(({ latency }) => latency > collisionVector.length);
      expect(resets.map(({ to }) => to)).toEqual(states.map(() => 0));
      const moves = (state) =>
        transitions
          .filter((edge) => edge.from === state && !resets.includes(edge))
          .map(({ latency, to }) => `${latency}>${states[to]}`);
      expect(states.map((name, state) => [name, ...moves(state)].join(' ')).join('; ')).toBe(
        diagram,
      );
    });

    test('reaches its MAL as a period over its most initiations', async () => {
      const { values } = await withSolver('cadical-wasm', (solver) =>
        solver.solve(initiationsModel(table, period), { seconds: 30 }),
      );
      expect(period / sum(values)).toBe(valueOf(mal));
    });
  },
);

test('X has six simple cycles, and collides where the text says', async () => {
  const report = await analyseLatency(X);
  expect(cycles(report.simpleCycles)).toEqual(['1,8', '3', '3,8', '6', '6,8', '8']);
  expect(report.allCyclesListed).toBe(true);
  expect(report.greedyCycles).toContainEqual({ latencies: [1, 8], average: '9/2' });
  expect(replay(X, [2]).collision).toMatchObject({ stage: 'S2', cycle: 3 });
  expect(replay(X, [5]).collision).toMatchObject({ stage: 'S1', cycle: 5 });
});

test('erratum: overlapped evaluations of X each rotate three times', () => {
  const stages = [
    (word) => (word >> 1) | ((word & 1) << 7),
    (word) => (word << 1) & 255,
    (word) => word ^ 255,
  ];
  const { chart } = replay(X, [3]);
  const words = [0b10110001, 0b00000110];
  for (const cycle of chart[0].keys())
    chart.forEach((row, stage) =>
      row[cycle]
        .filter((owner) => owner < 2)
        .forEach((owner) => (words[owner] = stages[stage](words[owner]))),
    );
  const alone = (word) =>
    [0, 1, 2, 1, 2, 0, 2, 0].reduce((value, stage) => stages[stage](value), word);
  expect(words).toEqual([0b10110001, 0b00000110].map(alone));
});

test('erratum: greedy cycles are not always optimal', async () => {
  const report = await analyseLatency(withForbidden('111011001'));
  expect([report.mal, cycles(report.greedyCycles), report.cycle]).toEqual([
    '16/3',
    ['2,10', '6'],
    [3, 3, 10],
  ]);
  const table = withForbidden('10100');
  expect(greedyRun(forbiddenLatencies(table), 100)).toEqual([1, 1, 6]);
  expect((await analyseLatency(table)).mal).toBe('2');
});

test('erratum: table 5 reaches MAL 2 in six columns', async () => {
  const { delays } = await analyseLatency(FIVE);
  expect(delays).toMatchObject({
    addedColumns: 1,
    least: true,
    cycle: [2],
    table: { rows: ['X....X', '.X..X.', '..XX..'] },
  });
  expect((await analyseLatency(delays.table)).collisionVector).toBe('10101');
});

test('a table that forbids nothing has MAL 1', async () => {
  expect(await analyseLatency(tableOf([[0], [1]]))).toMatchObject({
    mal: '1',
    collisionVector: '0',
    stateCount: 1,
  });
});

/** The best average over every set of issue slots of every period up to `longest`. */
function bruteForce({ stages }, longest) {
  let best = Infinity;
  const grow = (period, taken, slot, count) => {
    const claims = stages.flatMap(({ marks }, stage) =>
      marks.map((mark) => stage * period + ((slot + mark) % period)),
    );
    const all = new Set([...taken, ...claims]);
    if (all.size < taken.size + claims.length) return;
    best = Math.min(best, period / count);
    for (let next = slot + 1; next < period; next++) grow(period, all, next, count + 1);
  };
  for (let period = 1; period <= longest; period++) grow(period, new Set(), 0, 1);
  return best;
}

test('the diagram, the linear program and brute force agree on random tables', async () => {
  const random = seededRandom(1);
  await withSolver('highs', async (solver) => {
    for (const trial of range(30)) {
      const table = randomTable(random, 4 + (trial % 5));
      const { mal } = await analyseLatency(table);
      const model = meanCycleModel(
        transitionsOf(collisionDiagram(forbiddenLatencies(table), 1000)),
      );
      const { values } = await solver.solve(model, { seconds: 30 });
      expect(evaluate(model.objective, values)).toBeCloseTo(valueOf(mal), 6);
      expect(bruteForce(table, 15)).toBe(valueOf(mal));
    }
  });
});

test('no smaller delays reach the bound than those reported as least', async () => {
  const random = seededRandom(2);
  let checked = 0;
  while (checked < 15) {
    const table = randomTable(random, 6, 2);
    const { delays, lowerBound } = await analyseLatency(table);
    if (!delays) continue;
    checked++;
    const marks = table.stages.flatMap(({ marks }, stage) =>
      marks.map((cycle) => ({ stage, cycle })),
    );
    const choices = marks.reduce(
      (all) =>
        all.flatMap((some) => range(delays.addedColumns + 1).map((delay) => [...some, delay])),
      [[]],
    );
    const smaller = choices.filter(
      (waits) =>
        (Math.max(...waits) - delays.addedColumns || sum(waits) - delays.totalDelay) < 0 &&
        marks.every((one, first) =>
          marks.every((other, second) => one.cycle >= other.cycle || waits[first] <= waits[second]),
        ),
    );
    const moved = (waits) =>
      tableOf(
        table.stages.map((_, row) =>
          marks.flatMap(({ stage, cycle }, at) => (stage === row ? [cycle + waits[at]] : [])),
        ),
      );
    expect(delays.least).toBe(true);
    expect(bruteForce(delays.table, 14)).toBe(lowerBound);
    for (const waits of smaller) expect(bruteForce(moved(waits), 14)).toBeGreaterThan(lowerBound);
  }
});

test('past the state limit, the solver answers and a miss of the bound is labelled', async () => {
  const limited = { stateLimit: 1, solver: 'cadical-wasm' };
  expect(await analyseLatency(withForbidden('111011001'), limited)).toMatchObject({
    mal: '16/3',
    status: 'feasible',
    stateCount: undefined,
  });
  expect(await analyseLatency(NINE, limited)).toMatchObject({ mal: '2', status: 'optimal' });
  expect(await analyseLatency(forbidding([19]))).toMatchObject({ mal: '2', status: 'optimal' });
});

test('vectors longer than a machine word', async () => {
  const { mal, collisionVector } = await analyseLatency(
    forbidding(
      range(40)
        .map((index) => index + 1)
        .filter((latency) => latency !== 35),
    ),
  );
  expect([mal, collisionVector]).toEqual(['35', `${'1'.repeat(5)}0${'1'.repeat(34)}`]);
});
