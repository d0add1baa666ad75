import type { DedicatedFabric } from '../../machines/dedicated/fabric.js';
import type { DedicatedMapping } from '../../machines/dedicated/mapping.js';
import type { DedicatedLadder } from '../../problem/dedicated/ladder.js';
import { DEFAULT_MILP_SOLVER, DEFAULT_SAT_SOLVER, findSolver } from '../../solvers/catalog.js';
import { InputError } from '../../base/errors.js';
import { withSolver } from '../../solvers/session.js';
import { Climb } from '../climb.js';
import { negotiate } from '../negotiate.js';
import type { Kernel } from '../../kernel/kernel.js';
import { autoAndExact, type Options, type Scheduler } from '../scheduler.js';
import { plannerFor } from './planner.js';
import { PLANS, type Plan } from './plans.js';
import { listSchedule, stochasticSchedule } from './stochastic.js';

type DedicatedScheduler = Scheduler<DedicatedFabric, DedicatedLadder, DedicatedMapping>;
type Method = (
  climb: Climb<DedicatedMapping>,
  ladder: DedicatedLadder,
  options: Options,
  kernel: Kernel,
) => Promise<unknown>;

function onLadder(method: Method): DedicatedScheduler['run'] {
  return async (ladder, search, { kernel, options }) => {
    const climb = new Climb(ladder, search, plannerFor(ladder));
    if (!search.over) await method(climb, ladder, options, kernel);
  };
}

// Formulations load only when a scheduler needs them, to keep the fast path fast.
const runDora: Method = async (climb, ladder, _, kernel) =>
  (await import('./dora.js')).doraSchedule(climb, ladder, kernel);

const runExact = onLadder(async (climb, ladder, options, kernel) => {
  const { solver: name = DEFAULT_SAT_SOLVER, threads, formulation } = options;
  // A loop's compute slice was cut to what the greedy placer can map, so that is a sure start.
  if (kernel.offload) await runDora(climb, ladder, options, kernel);

  const [{ exact }, { checkRoutable }] = await Promise.all([
    import('../exact.js'),
    import('./feasibility.js'),
  ]);
  await withSolver(name, (solver) =>
    exact(climb, solver, {
      threads,
      formulation,
      checkFeasible: () => checkRoutable(climb, ladder, solver),
    }),
  );
});

function phased(plan: Plan): DedicatedScheduler {
  const run = onLadder(async (climb, ladder, { formulation = 'timed', solver: chosen }) => {
    const name = chosen ?? (formulation === 'flow' ? DEFAULT_MILP_SOLVER : DEFAULT_SAT_SOLVER);
    if (formulation === 'flow' && findSolver(name).kind === 'sat') {
      throw new InputError(
        `the flow formulation has integer times, which a SAT solver such as ${name} cannot take; use highs, glpk or z3`,
      );
    }
    const { runPlan } = await import('./phases.js');
    await withSolver(name, (solver) => runPlan({ climb, ladder, solver }, plan, formulation));
  });
  return { summary: plan.summary, timeLimit: 60, formulations: ['timed', 'flow'], run };
}

export const DEDICATED_SCHEDULERS: Readonly<Record<string, DedicatedScheduler>> = {
  ...autoAndExact({
    summary: 'negotiation from above and proofs from below',
    formulations: ['timed', 'folded'],
    run: runExact,
  }),
  negotiate: {
    summary: 'the fast path: returns its first schedule with zero mismatch',
    timeLimit: 10,
    run: onLadder((climb) => negotiate(climb)),
  },
  list: {
    summary: 'one greedy pass of list scheduling',
    timeLimit: 10,
    run: onLadder(listSchedule),
  },
  H: {
    summary: 'randomised list scheduling, repeated until the mismatch is zero',
    timeLimit: 10,
    run: onLadder((climb) => stochasticSchedule(climb)),
  },
  dora: {
    summary: "DORA's greedy placer: program order, nearest unit, no second thoughts",
    timeLimit: 10,
    run: onLadder(runDora),
  },
  ...Object.fromEntries([...PLANS].map(([name, plan]) => [name, phased(plan)])),
};
