import { expect, test } from 'vitest';
import { conservedModel } from '../../dist/formulations/dedicated/conserved.js';
import { totalDistance } from '../../dist/formulations/dedicated/mapped.js';
import { routedModel } from '../../dist/formulations/dedicated/routed.js';
import { timedModel } from '../../dist/formulations/timed/index.js';
import { loadFabric, loadKernel, schedule } from '../../dist/src/index.js';
import { dedicatedLadder } from '../../dist/src/problem/dedicated/ladder.js';
import { keepPlacement } from '../../dist/src/problem/restrict.js';
import { Climb } from '../../dist/src/schedulers/climb.js';
import { mend } from '../../dist/src/schedulers/dedicated/mend.js';
import { mappingPhase } from '../../dist/src/schedulers/dedicated/phase-mapping.js';
import { stochasticSchedule } from '../../dist/src/schedulers/dedicated/stochastic.js';
import { Search } from '../../dist/src/schedulers/search.js';
import { withSolver } from '../../dist/src/solvers/session.js';
import { kernelFrom } from '../support.js';

async function runOf(kernel, fabric, fifo, pins) {
  const graph = kernel.includes('\n') ? await kernelFrom(kernel) : await loadKernel(kernel);
  const ladder = dedicatedLadder(graph, { ...(await loadFabric(fabric)), fifo }, pins);
  const search = new Search({ objectives: ['mismatch', 'latency'], seconds: 60, seed: 1 });
  return { ladder, climb: new Climb(ladder, search) };
}

const UNEVEN = [
  ['Input: x\ny = Add64(FMul64(x, x), x)\nOutput: y', 'dedicated:2x1', 1],
  ['Input: x\ny0 = Delay(x)\ny1 = x\nOutput: y [2]', 'dedicated:1x1', 0, { forbid: ['sw:0,1'] }],
  ['Input: x\ny0 = FMul64(x, x)\ny1 = x\nOutput: y [2]', 'dedicated:1x1', 0],
];

test('the rows for MILP solvers admit a schedule exactly where the timed clauses do', async () => {
  const seen = new Set();
  await withSolver('glpk', (rows) =>
    withSolver('cadical-wasm', async (clauses) => {
      for (const [kernel, fabric, fifo, pins] of UNEVEN) {
        const { ladder, climb } = await runOf(kernel, fabric, fifo, pins);
        for (const [mismatch, slack] of [0, 1].flatMap((level) => [
          [level, 0],
          [level, 1],
        ])) {
          const [problem, horizon] = [ladder.problemAt(mismatch), climb.shortest(0).length + slack];
          const { model, decode } = conservedModel(problem, horizon, 'rows');
          const { values } = await rows.solve(model, { seconds: 60, gap: 1 });
          const timed = await clauses.solve(timedModel(problem, horizon, 'clauses').model, {
            seconds: 60,
          });
          expect(Boolean(values)).toBe(Boolean(timed.values));
          seen.add(Boolean(values));
          if (!values) continue;
          const { metrics } = ladder.decode(problem, decode(values));
          expect(metrics.mismatch).toBeLessThanOrEqual(mismatch);
          expect(metrics.latency).toBeLessThanOrEqual(horizon);
        }
      }
    }),
  );
  expect(seen.size).toBe(2);
});

test('MR keeps to its horizon, and takes no notice of the mismatch', async () => {
  const { ladder, climb } = await runOf(
    'Input: x\ny = Add64(CplxSqrt(x), x)\nOutput: y',
    'dedicated:2x2',
    0,
  );
  const [problem, horizon] = [ladder.problemAt(0), climb.shortest(0).length];
  await withSolver('cadical-wasm', async (solver) => {
    const { model, decode } = routedModel(problem, { horizon, detour: 4 }, 'MR');
    const { values } = await solver.solve(model, { seconds: 60 });
    const { metrics } = ladder.decode(problem, decode(values));
    expect(metrics.latency).toBe(horizon);
    expect(metrics.mismatch).toBeGreaterThan(10);
    const shorter = routedModel(problem, { horizon: horizon - 1, detour: 4 }, 'MR');
    expect((await solver.solve(shorter.model, { seconds: 60 })).status).toBe('infeasible');
  });
});

test('M finds the least total distance of a chain', async () => {
  const run = await runOf('Input: x\ny = Delay(Delay(Delay(x)))\nOutput: y', 'dedicated:3x3', 1);
  const mapped = await withSolver('cadical-wasm', (solver) => mappingPhase({ ...run, solver }));
  // Down the diagonal, each of the four edges takes one link.
  expect(totalDistance(keepPlacement(run.ladder.problemAt(0), mapped))).toBe(4);
});

test.each(['MR.RT', 'M.RT'])(
  '%s matches the delays of a real kernel by default',
  async (scheduler) => {
    const { metrics } = await schedule({ kernel: 'horner3', fabric: 'paper5x4', scheduler });
    expect(metrics.mismatch).toBe(0);
  },
);

test.each(['glpk', 'cadical-wasm'])('%s mends a placement by moving a few nodes', async (name) => {
  const run = await runOf('horner3', 'paper5x4', 2);
  const start = await stochasticSchedule(run.climb, 1);
  expect(start.metrics.mismatch).toBeGreaterThan(0);
  await withSolver(name, (solver) => mend({ ...run, solver }, start, true));
  expect(run.climb.level).toBe(0);
});

test('a kernel that cannot be routed ends its phases early, and says which failed', async () => {
  const forbid = ['sw:0,0>pe:0,0', 'sw:1,0>pe:0,0', 'sw:0,1>pe:0,0', 'pe:1,0'];
  const { status, notes } = await schedule({
    kernel: 'axpy',
    fabric: 'teaching2x2',
    forbid,
    scheduler: 'M.RT',
  });
  expect(status).toBe('timeout');
  expect(notes).toContain('Phase RT found nothing with the earlier decisions kept');
});
