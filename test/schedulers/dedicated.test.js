import { expect, test } from 'vitest';
import { flowModel } from '../../dist/formulations/dedicated/flow.js';
import { loadFabric, loadKernel, openLab, schedule } from '../../dist/src/index.js';
import { dedicatedLadder } from '../../dist/src/problem/dedicated/ladder.js';
import { layeredKernel } from '../../benchmarks/support.js';
import { plannerFor } from '../../dist/src/schedulers/dedicated/planner.js';
import { negotiate } from '../../dist/src/schedulers/negotiate.js';
import { PLANS } from '../../dist/src/schedulers/dedicated/plans.js';
import { Climb } from '../../dist/src/schedulers/climb.js';
import { stochasticSchedule } from '../../dist/src/schedulers/dedicated/stochastic.js';
import { Search } from '../../dist/src/schedulers/search.js';
import { restrictTo } from '../../dist/src/solvers/model.js';
import { withSolver } from '../../dist/src/solvers/session.js';
import { explainBound } from '../../dist/src/workbench/certificates/explain.js';
import { kernelFrom } from '../support.js';

const tiny = { kernel: 'square-diff', fabric: 'teaching2x2', fifo: 1, threads: 1 };

test.each(
  [...PLANS.keys()].flatMap((scheduler) =>
    ['timed', 'flow'].map((formulation) => [scheduler, formulation]),
  ),
)('%s with the %s formulation', async (scheduler, formulation) => {
  const { metrics, simulation } = await schedule({
    ...tiny,
    scheduler,
    formulation,
    solver: 'glpk',
  });
  expect(simulation.passed).toBe(true);
  // Only a phase that routes and times together is sure to match the delays.
  if (scheduler.endsWith('RT')) expect(metrics.mismatch).toBe(0);
});

test.each(['highs', 'z3'])('the flow formulation on %s', async (solver) => {
  for (const scheduler of ['MRT', '*M.R.T'])
    expect(
      (await schedule({ ...tiny, fifo: 2, scheduler, formulation: 'flow', solver })).simulation
        .passed,
    ).toBe(true);
});

test.each(['glpk', 'z3', 'cadical-wasm'])(
  'H.RT on %s removes the mismatch that H leaves',
  async (solver) => {
    const request = {
      kernel: await kernelFrom('Input: x\ny = Add64(Delay(x), x)\nOutput: y'),
      fabric: 'dedicated:2x2',
      fifo: 0,
    };
    expect(
      (await schedule({ ...request, scheduler: 'H', timeLimit: 0.1 })).metrics.mismatch,
    ).toBeGreaterThan(0);
    expect((await schedule({ ...request, scheduler: 'H.RT', solver })).metrics.mismatch).toBe(0);
  },
);

test('the flow model takes a heuristic schedule as its start', async () => {
  const ladder = dedicatedLadder(await loadKernel('horner3'), await loadFabric('paper5x4'));
  const { solution } = await stochasticSchedule(
    new Climb(ladder, new Search({ objectives: ['mismatch', 'latency'], seconds: 60, seed: 1 })),
    5,
  );
  expect(flowModel(ladder.problemAt(0), 'timing', 'start').encode(solution)).toBeInstanceOf(
    Float64Array,
  );
});

test('without no_loops, a detached cycle fakes the delay that is missing', async () => {
  // The right half is cut off from x, so only a detached loop there can lengthen its way to y.
  const kernel = await kernelFrom('Input: x\nslow = Delay(x)\ny = Add64(slow, x)\nOutput: y');
  const fabric = { ...(await loadFabric('dedicated:3x1')), fifo: 0 };
  const pins = { x: 'in:0', slow: 'pe:0,0', y: 'pe:1,0' };
  const problem = dedicatedLadder(kernel, fabric, {
    pins,
    forbid: ['pe:2,0', 'sw:1,0>sw:2,0', 'sw:1,1>sw:2,1'],
  }).problemAt(0);
  const { model } = flowModel(problem, 'timing', 'loops', { mismatch: 0 });
  await withSolver('highs', async (solver) => {
    const status = async (candidate) =>
      (await solver.solve({ ...candidate, objective: undefined }, { seconds: 60 })).status;
    expect(await status(restrictTo(model, ({ family }) => family !== 'no_loops'))).toBe('optimal');
    expect(await status(model)).toBe('infeasible');
  });
});

test.each([
  [
    { scheduler: 'MR.RT', formulation: 'flow', solver: 'cadical-wasm' },
    /the flow formulation has integer times.*use highs/,
  ],
  [
    { scheduler: 'exact', formulation: 'flow' },
    /exact uses the timed or folded formulation; for flow, use a scheduler such as MRT/,
  ],
  [
    { scheduler: 'MRT', kernel: 'fir8', fabric: 'paper5x5', solver: 'lp-solver' },
    /would have about [\d,]+ variables, and lp-solver takes 1,500; use a heuristic/,
  ],
  [
    { scheduler: 'MRT', formulation: 'flow', kernel: 'cmac4', fabric: 'dedicated:32x32' },
    /would have about [\d,]+ variables/,
  ],
  [{ pins: { sqaure: 'pe:0,0' } }, /unknown node to pin "sqaure"; did you mean "square"/],
  [{ forbid: ['pe:7,7'] }, /unknown resource "pe:7,7"/],
])('a request that makes no sense: %#', (request, message) =>
  expect(schedule({ ...tiny, ...request })).rejects.toThrow(message),
);

test.each(['exact', 'negotiate', 'H', 'MR.RT'])('%s keeps to pins', async (scheduler) => {
  const { placement, routes } = await schedule({
    ...tiny,
    fifo: 3,
    scheduler,
    pins: { square: 'pe:1,0' },
    forbid: ['pe:1,1', 'sw:0,0'],
  });
  expect(placement.filter(({ kind }) => kind === 'op').map(({ resource }) => resource)).toEqual([
    'pe:1,0',
    'pe:0,1',
  ]);
  expect(routes.flatMap(({ path }) => path)).not.toContain('sw:0,0');
});

test('an unroutable kernel is infeasible, with the nodes and rules in conflict', async () => {
  const forbid = ['sw:0,0>pe:0,0', 'sw:1,0>pe:0,0', 'sw:0,1>pe:0,0', 'pe:1,0'];
  const { status, reason } = await schedule({ kernel: 'axpy', fabric: 'teaching2x2', forbid });
  expect(status).toBe('infeasible');
  expect(reason).toMatch(/no placement can be routed: the rules .*capacity.* conflict for .*ax/);
});

test('a bound is explained by its critical path, or by a small conflict', async () => {
  expect((await schedule({ kernel: 'mac', fabric: 'paper5x4' })).reasons.latency).toMatch(
    /critical path \w+ -> product -> sum -> out:sum takes 5 cycles/,
  );
  const result = await schedule({
    kernel: await kernelFrom(
      'Input: x\np = Mul64(x, x)\nq = Mul64(p, x)\ny = Add64(Add64(q, p), x)\nOutput: y',
    ),
    fabric: 'teaching2x2',
    fifo: 0,
    scheduler: 'exact',
  });
  expect(result.reasons.latency).toMatch(
    /proved that no schedule has mismatch 0 and latency at most/,
  );
  expect(await explainBound(result, 8)).toMatch(
    /The rules (\w+, ){1,4}\w+ and \w+ already conflict for p, q/,
  );
});

test('when zero mismatch is out of reach, the least is returned', async () => {
  const kernel = await kernelFrom('Input: x\ny = Add64(Delay(x), x)\nOutput: y');
  const leftwards = ['sw:1,0>sw:0,0', 'sw:1,1>sw:0,1', 'sw:2,0>sw:1,0', 'sw:2,1>sw:1,1'];
  const forbid = [...leftwards, 'sw:0,1>sw:0,0', 'sw:1,1>sw:1,0', 'sw:2,1>sw:2,0'];
  const { status, metrics, reasons } = await schedule({
    kernel,
    fabric: 'dedicated:2x1',
    fifo: 0,
    forbid,
    scheduler: 'exact',
  });
  expect([status, metrics.mismatch > 0]).toEqual(['optimal', true]);
  expect(reasons.mismatch).toMatch(/which none could need to exceed/);
});

test('a floorplan of a large kernel is routed and offered at once, and leads to zero mismatch', async () => {
  const kernel = await loadKernel(layeredKernel(64, 1));
  const ladder = dedicatedLadder(kernel, await loadFabric('dedicated:10x10'));
  const search = new Search({ objectives: ['mismatch', 'latency'], seconds: 100, seed: 1 });
  const climb = new Climb(ladder, search, plannerFor(ladder));
  const { firings } = await climb.planner(climb, ladder.problemAt(0), 1);
  expect(new Set(firings.map(({ site }) => site)).size).toBe(kernel.nodes.length);
  const lab = await openLab({ kernel, fabric: 'dedicated:10x10' });
  expect((await lab.judge('floorplan', search.best.mapping)).status).toBe('legal');
  await negotiate(climb);
  expect(search.best.metrics.mismatch).toBe(0);
});
