import { beforeAll, expect, test } from 'vitest';
import { fold } from '../../dist/formulations/folded/fold.js';
import { foldedModel } from '../../dist/formulations/folded/index.js';
import { range } from '../../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../../dist/src/base/random.js';
import { loadFabric, loadKernel } from '../../dist/src/index.js';
import { componentsOf, graphOf } from '../../dist/src/kernel/graph.js';
import { edgesOf } from '../../dist/src/kernel/kernel.js';
import { verifyTimeShared } from '../../dist/src/machines/time-shared/verify.js';
import { countingBound } from '../../dist/src/problem/bounds.js';
import { fabricSymmetries } from '../../dist/src/problem/symmetry.js';
import { timeSharedLadder } from '../../dist/src/problem/time-shared/ladder.js';
import { Climb } from '../../dist/src/schedulers/climb.js';
import { Prover } from '../../dist/src/schedulers/prover.js';
import { foldedFor, timedFor } from '../../dist/src/schedulers/questions.js';
import { Search } from '../../dist/src/schedulers/search.js';
import { TIME_SHARED_SCHEDULERS } from '../../dist/src/schedulers/time-shared/index.js';
import { withSolver } from '../../dist/src/solvers/session.js';
import { expectCovered } from '../certificates.js';
import { TooMany, hasSchedule } from '../machines/time-shared/brute-force.js';
import { randomProblem } from '../machines/time-shared/random-problems.js';

const objectives = ['ii', 'latency'];
const SCALE = Number(process.env.CGRA_SOUNDNESS_SCALE ?? 1);
const LONGEST = 5;
const problems = [];

/** The least II and latency among schedules of up to LONGEST cycles; null if there is none. */
function optimum(problem) {
  const exists = (ii, longest) => hasSchedule(problem, ii, longest, 2500);
  const ii = range(problem.fabric.contexts + 1).find((each) => each > 0 && exists(each, LONGEST));
  return ii ? { ii, latency: range(LONGEST + 1).find((each) => exists(ii, each)) } : null;
}

beforeAll(() => {
  const random = seededRandom(11 * SCALE);
  while (problems.length < 60 * SCALE) {
    const size = { nodes: 2 + below(random, 2), width: pick(random, [1, 2, 2, 3, 3]), height: 1 };
    const problem = randomProblem(random, { ...size, contexts: 3, registers: 1 });
    try {
      problems.push({ ...problem, best: optimum(problem) });
    } catch (error) {
      if (!(error instanceof TooMany)) throw error;
    }
  }
}, 600_000);

/** The solver alone, with no heuristic to help it. */
async function prove({ kernel, fabric, pins, forbid }, solver, formulation) {
  const options = { pins, forbid };
  const ladder = timeSharedLadder(kernel, fabric, options);
  const search = new Search({ objectives, seconds: 60, seed: 1 });
  if ('infeasible' in ladder) search.refute(ladder.infeasible);
  else {
    const prover = new Prover(new Climb(ladder, search), { formulation });
    while (!search.over && (await prover.step(solver)));
  }
  const { status, best, bound, refutations } = search;
  const metrics = best ? verifyTimeShared(kernel, fabric, best.mapping, options).metrics : {};
  return { kernel, fabric, options, status, metrics, refutations, bound: best ? bound : {} };
}

test('the sample holds every feature, and problems with and without a schedule', () => {
  const features = {
    slow: ({ fabric }) => fabric.timing,
    blocking: ({ fabric }) => fabric.timing?.mul.pipelined === false,
    crossbar: ({ fabric }) => fabric.hops,
    shared: ({ fabric }) => fabric.sharedRegisters,
    pinned: ({ pins }) => pins,
    forbidding: ({ forbid }) => forbid,
    ordered: ({ kernel }) => kernel.orders.length > 0,
    carried: ({ kernel }) => JSON.stringify(kernel.nodes).includes('distance'),
    disconnected: ({ kernel }) =>
      componentsOf(graphOf(kernel.nodes.length, edgesOf(kernel))).length > 1,
    infeasible: ({ best }) => best === null,
  };
  expect(Object.keys(features).filter((name) => !problems.some(features[name]))).toEqual([]);
});

test.each([
  ['cadical-wasm', 60 * SCALE],
  ['glpk', 15],
  ['highs', 6],
  ['z3', 5],
])('%s finds the optimum of brute force, and its certificates cover it', (name, count) =>
  withSolver(name, async (solver) => {
    let folded = 0;
    for (const [index, { best, ...problem }] of problems.slice(0, count).entries()) {
      const result = await prove(problem, solver);
      const { status, metrics } = result;
      expect(['optimal', 'infeasible'], `problem ${index}`).toContain(status);
      // A verified schedule that is longer than brute force looks may have a lower II.
      const beyond = metrics.latency > LONGEST && metrics.ii < (best?.ii ?? Infinity);
      if (!beyond) expect(metrics, `problem ${index}`).toEqual(best ?? {});
      await expectCovered(result);
      folded += result.refutations.length;
    }
    if (count >= 60) expect(folded).toBeGreaterThan(2);
  }),
);

test('every heuristic schedule folds into a solution, and no count or symmetry excludes it', () =>
  withSolver('cadical-wasm', async (solver) => {
    const random = seededRandom(3 * SCALE);
    let checked = 0;
    for (const seed of range(24 * SCALE)) {
      const [width, height] = pick(random, [
        [2, 2],
        [3, 2],
        [4, 1],
        [3, 3],
      ]);
      const size = { nodes: 4 + below(random, 4), width, height, contexts: 8, registers: 2 };
      const { kernel, fabric, ...options } = randomProblem(random, size);
      const ladder = timeSharedLadder(kernel, fabric, options);
      if ('infeasible' in ladder) continue;
      const onProgress = ({ best }) => best && search.stop();
      const search = new Search({ objectives, seconds: 0.3, seed, onProgress });
      const scheduler = ['negotiate', 'negotiate', 'anneal', 'hybrid'][seed % 4];
      await TIME_SHARED_SCHEDULERS[scheduler].run(ladder, search, { options });
      if (!search.best) continue;
      const { solution, metrics } = search.best;
      const [level, turns] = [metrics.ii, 1 + (seed % 3)];
      const problem = ladder.problemAt(level);
      const { model, variables } = foldedModel(problem, turns, 'fold');
      const given = fold(problem, variables, solution);
      const questions = [
        [model, given],
        [foldedFor(ladder, { formulation: 'folded', level, turns }).model],
        [timedFor(ladder, { formulation: 'timed', level, horizon: metrics.latency }).model],
      ];
      expect(given, `seed ${seed}`).toBeDefined();
      expect(countingBound(ladder, level).length).toBeLessThanOrEqual(metrics.latency);
      for (const [each, literals] of questions) {
        const { status } = await solver.solve(each, { seconds: 60, given: literals });
        expect(status, `seed ${seed}: ${each.name}`).toBe('optimal');
      }
      checked++;
    }
    expect(checked).toBeGreaterThan(12);
  }));

test.each([
  ['torus4x4', {}, 384],
  ['torus4x4', { pins: { y: 'pe:1,1' } }, 24],
  ['torus:3x5', {}, 60],
  ['mesh4x4', {}, 2],
  ['mesh4x4', { forbid: ['pe:3,0'] }, 1],
])('%s with %j has %i symmetries', async (name, pins, count) => {
  const ladder = timeSharedLadder(await loadKernel('axpy'), await loadFabric(name), pins);
  const images = fabricSymmetries(ladder.problemAt(2));
  expect(new Set(images.map(String)).size + 1).toBe(count);
});
