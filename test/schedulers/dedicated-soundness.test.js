import { beforeAll, expect, test } from 'vitest';
import { fold } from '../../dist/formulations/folded/fold.js';
import { foldedModel } from '../../dist/formulations/folded/index.js';
import { timedModel } from '../../dist/formulations/timed/index.js';
import { range } from '../../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../../dist/src/base/random.js';
import { schedule } from '../../dist/src/index.js';
import { linksOf } from '../../dist/src/machines/dedicated/geometry.js';
import { verifyDedicated } from '../../dist/src/machines/dedicated/verify.js';
import { dedicatedLadder } from '../../dist/src/problem/dedicated/ladder.js';
import { Climb } from '../../dist/src/schedulers/climb.js';
import { checkRoutable } from '../../dist/src/schedulers/dedicated/feasibility.js';
import { DEDICATED_SCHEDULERS } from '../../dist/src/schedulers/dedicated/index.js';
import { Prover } from '../../dist/src/schedulers/prover.js';
import { Search } from '../../dist/src/schedulers/search.js';
import { firstBreach } from '../../dist/src/solvers/model.js';
import { withSolver } from '../../dist/src/solvers/session.js';
import { expectCovered } from '../certificates.js';
import { kernelFrom, testWith } from '../support.js';
import { bruteForce } from '../machines/dedicated/brute-force.js';
import { randomFabric, randomKernel } from '../machines/dedicated/random-problems.js';

const objectives = ['mismatch', 'latency'];
const summary = (metrics) => metrics && { mismatch: metrics.mismatch, latency: metrics.latency };
const problems = [];

beforeAll(() => {
  const random = seededRandom(2018);
  while (problems.length < 300) {
    const [width, height] = pick(random, [
      [1, 1],
      [2, 1],
      [1, 2],
      [2, 1],
    ]);
    const fabric = randomFabric(random, {
      width,
      height,
      fifo: below(random, 3),
      perSwitch: 1,
      layouts: ['three_in_two_out', 'open_splyser'],
    });
    const names = ['Add64', 'FMul32x2', 'Delay', 'Sig16'];
    const kernel = randomKernel(random, {
      lanes: 1 + below(random, 2),
      operations: 1 + below(random, width * height),
      outputs: 1 + below(random, 2),
      names,
    });
    const forbid = linksOf(fabric)
      .map((ends) => ends.join('>'))
      .filter((link) => random() < (link.startsWith('sw') && !link.includes('out') ? 0.3 : 0.03));
    const lastPe = `pe:${width - 1},${height - 1}`;
    const pinned = problems.length % 4 === 0;
    const pins = pinned ? { v0: lastPe } : undefined;
    const best = bruteForce(kernel, fabric, { pins, forbid }, 6000);
    if (best !== undefined) problems.push({ kernel, fabric, pins, forbid, best: summary(best) });
  }
});

/** The solver alone, with no heuristic to help it. */
async function prove({ kernel, fabric, pins, forbid }, solver) {
  const options = { pins, forbid };
  const ladder = dedicatedLadder(kernel, fabric, options);
  const search = new Search({ objectives, seconds: 60, seed: 1 });
  if ('infeasible' in ladder) search.refute(ladder.infeasible);
  else {
    const climb = new Climb(ladder, search);
    if (!search.over) await checkRoutable(climb, ladder, solver);
    const prover = new Prover(climb);
    while (!search.over && (await prover.step(solver)));
  }
  const { status, best, bound, refutations } = search;
  expect(['optimal', 'infeasible']).toContain(status);
  const metrics = best ? verifyDedicated(kernel, fabric, best.mapping, options).metrics : {};
  await expectCovered({ kernel, fabric, options, status, metrics, bound, refutations });
  return best ? summary(metrics) : null;
}

test('the sample holds FIFO 0, forced mismatch and infeasible problems', () => {
  const count = (holds) => problems.filter(holds).length;
  expect(count(({ best }) => best?.mismatch > 0)).toBeGreaterThan(20);
  expect(count(({ best }) => best?.mismatch === 0)).toBeGreaterThan(80);
  expect(count(({ best, fabric }) => best && fabric.fifo === 0)).toBeGreaterThan(30);
  expect(count(({ best }) => best === null)).toBeGreaterThan(20);
});

const agrees = (name, count) => () =>
  withSolver(name, async (solver) => {
    for (const [index, problem] of problems.slice(0, count).entries())
      expect(await prove(problem, solver), `problem ${index}`).toEqual(problem.best);
  });

test('cadical-wasm finds the optimum of brute force', agrees('cadical-wasm', 300));
test('glpk finds the optimum of brute force', agrees('glpk', 40));
test('highs finds the optimum of brute force', agrees('highs', 20));
test('z3 finds the optimum of brute force', agrees('z3', 10));
testWith('cadical')('cadical finds the optimum of brute force', agrees('cadical', 20));
testWith('cbc')('cbc finds the optimum of brute force', agrees('cbc', 5));

test('the whole exact scheduler finds the optimum of brute force', async () => {
  for (const [index, { best, ...request }] of problems.slice(-30).entries()) {
    const { status, metrics } = await schedule({
      ...request,
      scheduler: 'exact',
      threads: 1 + (index % 2),
    });
    expect([status, best && summary(metrics)]).toEqual([best ? 'optimal' : 'infeasible', best]);
  }
});

test('the timed and folded models admit every heuristic schedule', async () => {
  const folds = [];
  const random = seededRandom(5);
  let mismatched = 0;
  for (const seed of range(40)) {
    const kernel = randomKernel(random, { lanes: 3, operations: 2 + below(random, 5), outputs: 2 });
    const fabric = randomFabric(random, {
      width: 3,
      height: 3,
      fifo: below(random, 3),
      perSwitch: 2,
    });
    const search = new Search({
      objectives,
      seconds: 10,
      seed,
      onProgress: ({ best }) => best && search.stop(),
    });
    const ladder = dedicatedLadder(kernel, fabric);
    if (ladder.infeasible) continue;
    await DEDICATED_SCHEDULERS[seed % 2 ? 'negotiate' : 'H'].run(ladder, search, { options: {} });
    if (!search.best) continue;
    const { metrics, solution } = search.best;
    const { model, encode } = timedModel(
      ladder.problemAt(metrics.mismatch),
      metrics.latency,
      'check',
    );
    expect(firstBreach(model, encode(solution)), `seed ${seed}`).toBeUndefined();
    mismatched += Number(metrics.mismatch > 0);
    if (seed % 4 > 1) continue;
    const problem = ladder.problemAt(metrics.mismatch);
    const folded = foldedModel(problem, 2 + (seed % 3), `seed ${seed}`);
    folds.push([folded.model, fold(problem, folded.variables, solution)]);
  }
  await withSolver('cadical-wasm', async (solver) => {
    for (const [model, given] of folds)
      expect(given && (await solver.solve(model, { seconds: 60, given })).status, model.name).toBe(
        'optimal',
      );
  });
  expect(mismatched).toBeGreaterThan(5);
});

test('a time-out proves nothing', async () => {
  for (const scheduler of ['exact', 'MRT', 'MR.RT', 'H.RT']) {
    const { status } = await schedule({
      kernel: 'butterfly4',
      fifo: 0,
      scheduler,
      timeLimit: 0.02,
    });
    expect(['timeout', 'feasible']).toContain(status);
  }
});

test('a fixed placement, or the flow model, adds nothing to the bound', async () => {
  const request = { kernel: 'horner3', fabric: 'paper5x4', fifo: 1 };
  const { bound } = await schedule({ ...request, scheduler: 'list' });
  for (const options of [
    { scheduler: 'H.RT' },
    { scheduler: 'H.RT', formulation: 'flow', timeLimit: 2 },
  ]) {
    const result = await schedule({ ...request, ...options });
    expect([result.status, result.bound]).toEqual(['feasible', bound]);
  }
});

test('a mismatch that is refuted only up to a horizon stays open', async () => {
  // x would have to wander for 94 cycles, which 3x3 has too few links for; but to prove that is to count them.
  const kernel = await kernelFrom('Input: x\ny = Add64(CplxSqrtInv(CplxSqrtInv(x)), x)\nOutput: y');
  const { status, metrics, bound } = await schedule({
    kernel,
    fabric: 'dedicated:3x3',
    fifo: 0,
    timeLimit: 2,
  });
  expect(status).toBe('feasible');
  expect(metrics.mismatch).toBeGreaterThan(bound.mismatch);
});

test('renaming and reordering keep the optimum, and a longer FIFO or an added link never worsens it', async () => {
  const optimum = async (request) => {
    const { status, metrics } = await schedule({
      fabric: 'teaching2x2',
      scheduler: 'exact',
      ...request,
    });
    expect(status).toBe('optimal');
    return 100 * metrics.mismatch + metrics.latency;
  };
  const one = await kernelFrom(
    'Input: a\nInput: b\np = Mul64(a, a)\nq = Mul64(b, a)\ny = Add64(Sub64(p, q), b)\nOutput: y',
  );
  const other = await kernelFrom(
    'Input: u\nInput: t\nm = Mul64(t, u)\nn = Mul64(t, t)\nz = Add64(u, Sub64(n, m))\nOutput: z',
  );
  const [short, longer] = [
    await optimum({ kernel: one, fifo: 1 }),
    await optimum({ kernel: one, fifo: 3 }),
  ];
  expect(await optimum({ kernel: other, fifo: 1 })).toBe(short);
  expect(longer).toBeLessThanOrEqual(short);
  expect(await optimum({ kernel: one, fifo: 1, forbid: ['sw:1,1>sw:1,2'] })).toBeGreaterThanOrEqual(
    short,
  );
});
