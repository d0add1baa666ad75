import { expect, test } from 'vitest';
import { hyperOpModel } from '../../dist/formulations/redefine/index.js';
import { permutations, range } from '../../dist/src/base/lists.js';
import { pick, seededRandom, shuffled } from '../../dist/src/base/random.js';
import { exportModel, loadFabric, schedule } from '../../dist/src/index.js';
import { compile } from '../../dist/src/compiler/redefine/index.js';
import { timersFor } from '../../dist/src/machines/redefine/trial.js';
import { withSolver } from '../../dist/src/solvers/session.js';
import { evidenceFor } from '../../dist/src/workbench/certificates/format.js';
import { choices, fabricWith, op, output, randomKernel } from '../machines/redefine/support.js';

const FABRICS = [
  ['redefine', { window: 3 }],
  ['redefine-base', { window: 3 }],
  ['redefine-i', { window: 2, element: { distance: 1 }, launch: { cycles: 0 } }],
  ['redefine-vi', { window: 2, network: { flits: 2, hopCycles: 2, buffers: 'input', depth: 1 } }],
];

test('every simulated run is a solution of the model, so its bounds are sound', () =>
  withSolver('cadical-wasm', async (solver) => {
    for (let seed = 0; seed < 8; seed++) {
      const random = seededRandom(seed);
      const fabric = await fabricWith(...FABRICS[seed % FABRICS.length]);
      const compiled = compile(randomKernel(random, 5), fabric);
      const [{ tasks }] = compiled.hyperOps;
      const crowded = shuffled(random, tasks[0].hosts).slice(0, 3);
      const plan = {
        sequence: range(tasks.length),
        places: tasks.map(() => pick(random, crowded)),
        sendOrders: tasks.map(({ sends }) => shuffled(random, range(sends.length))),
      };
      const { cycles, waits } = timersFor(compiled, fabric)[0](plan);
      const watched = range(waits.length).filter((output) => waits[output] > 0);
      const { model, exclude } = hyperOpModel(tasks, fabric, {
        name: '',
        encoding: 'timed',
        horizon: cycles,
        watched,
      });
      const cut = exclude(plan);
      const constraints = [
        ...model.constraints,
        ...cut.literals.map((literal) => ({ ...cut, literals: [-literal] })),
      ];
      const { status } = await solver.solve(
        { ...model, constraints, objective: undefined },
        { seconds: 30 },
      );
      expect(status, `seed ${seed}`).toBe('optimal');
    }
  }));

function bruteForce(kernel, fabric) {
  const compiled = compile(kernel, fabric);
  const [[{ tasks }], [time]] = [compiled.hyperOps, timersFor(compiled, fabric)];
  let best = Infinity;
  for (const sequence of permutations(tasks.length))
    for (const places of choices(tasks.map(({ hosts }) => hosts)))
      for (const sendOrders of choices(tasks.map(({ sends }) => permutations(sends.length))))
        best = Math.min(best, time({ sequence, places, sendOrders }).cycles);
  return best;
}

const FORK = {
  name: 'fork',
  nodes: [
    op('a', 'i32.add', '1', '2'),
    op('b', 'i32.mul', 0, '3'),
    op('c', 'i32.mul', '4', '5'),
    output(0),
    output(1),
    output(2),
  ],
};

test.each([
  ['redefine', 'cadical-wasm', 'timed'],
  ['redefine', 'glpk', 'order'],
  ['redefine-base', 'z3', 'order'],
])(
  'on %s, %s with the %s formulation proves the optimum of a search of everything',
  async (name, solver, formulation) => {
    const fabric = await fabricWith(name, { window: 2 });
    const result = await schedule({
      kernel: FORK,
      fabric,
      scheduler: 'exact',
      solver,
      formulation,
      timeLimit: 100,
    });
    expect([result.status, result.metrics.cycles]).toEqual(['optimal', bruteForce(FORK, fabric)]);
    expect(result.reasons.cycles).toContain(solver);
  },
);

test('the hybrid beats the baseline, and has a certificate with no solution', async () => {
  const run = (scheduler) =>
    schedule({ kernel: 'hadamard4', fabric: 'redefine', scheduler, threads: 1, timeLimit: 100 });
  const [baseline, hybrid] = [await run('baseline'), await run('hybrid')];
  expect([baseline.status, hybrid.status]).toEqual(['feasible', 'optimal']);
  expect(hybrid.metrics.cycles).toBeLessThan(baseline.metrics.cycles);
  const { steps, refutation } = await evidenceFor(hybrid);
  const { model } = refutation(steps()[0].question);
  expect(
    (await withSolver('cadical-wasm', (solver) => solver.solve(model, { seconds: 100 }))).status,
  ).toBe('infeasible');
});

test('a function with a loop is never called optimal', async () => {
  const { status, bound, notes } = await schedule({
    kernel: 'dot',
    fabric: 'redefine-iii',
    scheduler: 'exact',
    timeLimit: 100,
  });
  expect([status, bound]).toEqual(['feasible', {}]);
  expect(notes.join()).toMatch(/(\d) of \1 HyperOps were proved optimal, each run alone/);
});

test('the model is written with its families', async () => {
  const text = await exportModel(
    { kernel: FORK, fabric: await loadFabric('redefine'), formulation: 'order' },
    'md',
  );
  for (const family of [
    'assignment',
    'launch',
    'issue',
    'destinations',
    'dependence',
    'contention',
  ])
    expect(text).toContain(family);
});
