import { chmodSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { range } from '../../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../../dist/src/base/random.js';
import { SOLVERS, findSolver, onPath } from '../../dist/src/solvers/catalog.js';
import { embeddedEngine } from '../../dist/src/solvers/embedded.js';
import { ModelBuilder, evaluate, firstBreach, relax, times } from '../../dist/src/solvers/model.js';
import { openSolver, solverFrom, withSolver } from '../../dist/src/solvers/session.js';
import { scratch } from '../support.js';

const FAMILY = { name: 'rule', formula: '', explanation: '' };

/** Every kind of constraint, over few enough 0/1 variables to enumerate. */
function randomModel(random) {
  const builder = new ModelBuilder('random');
  const rules = builder.family(FAMILY);
  const variables = range(7).map((index) => builder.binary(`x(${index})`));
  const literals = (count) =>
    range(count).map(() => pick(random, variables) * pick(random, [1, 1, -1]));
  const terms = () => range(3).map(() => [pick(random, [-2, -1, 1, 3]), pick(random, variables)]);
  rules.clause('', literals(3));
  rules.atMost('', 1 + below(random, 3), literals(7));
  rules.exactly('', 1 + below(random, 2), literals(4));
  rules.linear('', terms(), pick(random, ['<=', '>=']), below(random, 4) - 1);
  rules.linear(
    '',
    terms(),
    pick(random, ['<=', '>=', '=']),
    below(random, 3),
    literals(1 + below(random, 2)),
  );
  return builder.build(terms());
}

function enumerate(model) {
  const all = range(2 ** 7).map((bits) =>
    Float64Array.from(range(8), (variable) => ((bits << 1) >> variable) & 1),
  );
  return Math.min(
    ...all
      .filter((values) => !firstBreach(model, values))
      .map((values) => evaluate(model.objective, values)),
  );
}

/** Equalities with no structure, which branch and bound neither solves nor refutes in a moment. */
function marketSplit() {
  const random = seededRandom(1);
  const builder = new ModelBuilder('market split');
  const rules = builder.family(FAMILY);
  const variables = range(60).map((index) => builder.binary(`x(${index})`));
  for (const row of range(7)) {
    const terms = variables.map((variable) => [1 + below(random, 99), variable]);
    rules.linear(
      `row ${row}`,
      terms,
      '=',
      terms.reduce((total, [weight]) => total + weight, 0) >> 1,
    );
  }
  return builder.build();
}

/** The same for a SAT solver. */
function pigeonhole(holes = 16) {
  const builder = new ModelBuilder('pigeonhole');
  const rules = builder.family(FAMILY);
  const seats = range(holes + 1).map((pigeon) =>
    range(holes).map((hole) => builder.binary(`x(${pigeon},${hole})`)),
  );
  seats.forEach((row, pigeon) => {
    rules.clause('', row);
    for (const other of seats.slice(0, pigeon))
      row.forEach((seat, hole) => rules.clause('', [-seat, -other[hole]]));
  });
  return builder.build();
}

/** Any solver finds an independent set at once, and none proves it the largest in a moment. */
function independentSet() {
  const random = seededRandom(1);
  const builder = new ModelBuilder('independent set');
  const rules = builder.family(FAMILY);
  const nodes = range(200).map((index) => builder.binary(`x(${index})`));
  for (const node of nodes)
    for (const other of nodes.slice(node)) if (random() < 0.08) rules.clause('', [-node, -other]);
  return builder.build(times(-1, nodes));
}

describe.each(SOLVERS)('$name', ({ name, kind, debian }) => {
  const absent = debian && !process.env.CI && !onPath(name);
  const check = test.skipIf(absent);
  let solver;
  beforeAll(() => void (solver = absent ? undefined : openSolver(name)));
  afterAll(() => solver?.close());

  check('optimal and infeasible agree with enumeration', async () => {
    const random = seededRandom(3);
    const statuses = new Set();
    for (const index of range(30)) {
      const model = randomModel(random);
      const { status, values } = await solver.solve(model, { seconds: 60 });
      statuses.add(status);
      expect(values ? evaluate(model.objective, values) : Infinity, `model ${index}`).toBe(
        enumerate(model),
      );
    }
    expect([...statuses].sort()).toEqual(['infeasible', 'optimal']);
  });

  check('integers with negative bounds, or a clear refusal', async () => {
    const builder = new ModelBuilder('integers');
    const [x, y] = [builder.integer('x()', -5, 9), builder.integer('y()', 0, 9)];
    builder.family(FAMILY).linear(
      '',
      [
        [2, x],
        [2, y],
      ],
      '>=',
      5,
    );
    const model = builder.build([
      [3, x],
      [1, y],
    ]);
    if (kind === 'sat')
      return expect(solver.solve(model, { seconds: 60 })).rejects.toThrow(/is a SAT solver/);
    expect([...(await solver.solve(model, { seconds: 60 })).values]).toEqual([0, -5, 8]);
    if (kind === 'milp')
      expect((await solver.solve(relax(model), { seconds: 60 })).values[y]).toBeCloseTo(7.5);
  });

  // lp-solver keeps no incumbent that it could hand in.
  if (name !== 'lp-solver')
    check('feasible at the limit', async () => {
      let answer = {};
      for (let seconds = 1; !answer.values && seconds < 60; seconds *= 2)
        answer = await solver.solve(independentSet(), { seconds });
      expect(answer.status).toBe('feasible');
    });

  check('a time-out with nothing is unknown, and so is an interruption', async () => {
    const hard = kind === 'milp' ? marketSplit() : pigeonhole();
    expect(await solver.solve(hard, { seconds: 0.5 })).toEqual({ status: 'unknown' });
    expect(await solver.solve(hard, { seconds: 600 }, AbortSignal.timeout(100))).toEqual({
      status: 'unknown',
    });
  });
});

test.each([
  ['throws', 'throw new Error("out of memory")', /glpk failed: out of memory/],
  ['dies', 'process.exit(7)', /glpk failed: its thread ended with code 7/],
  [
    'lies',
    'return { status: "optimal", values: new Float64Array(300) }',
    /glpk failed: its solution breaks rule/,
  ],
])('an embedded solver that %s is an error, not an answer', async (_, body, message) => {
  const module = pathToFileURL(
    scratch()('adapter.mjs', `export async function solve() { console.log('noise'); ${body} }`),
  );
  const solver = solverFrom(findSolver('glpk'), embeddedEngine(module));
  await expect(solver.solve(pigeonhole(), { seconds: 60 })).rejects.toThrow(message);
  await solver.close();
});

test.skipIf(process.platform === 'win32').each(['cadical', 'cbc'])(
  'a %s on PATH that crashes is an error, and a missing one is named',
  async (name) => {
    const path = scratch();
    const before = process.env.PATH;
    try {
      process.env.PATH = path();
      expect(() => openSolver(name)).toThrow(/is not on PATH; install it/);
      chmodSync(path(name, '#!/bin/sh\necho broken\nexit 3\n'), 0o755);
      await expect(
        withSolver(name, (solver) => solver.solve(pigeonhole(), { seconds: 60 })),
      ).rejects.toThrow(/ended with code 3: broken/);
    } finally {
      process.env.PATH = before;
    }
  },
);
