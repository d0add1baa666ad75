import type { TimeSharedFabric } from '../machines/time-shared/fabric.js';
import type { TimeSharedMapping } from '../machines/time-shared/mapping.js';
import { timeSharedLadder } from '../problem/time-shared/ladder.js';
import { DEFAULT_SAT_SOLVER } from '../solvers/catalog.js';
import { anneal } from './anneal.js';
import { Climb } from './climb.js';
import { negotiate } from './negotiate.js';
import type { Options, Scheduler } from './scheduler.js';

type TimeSharedScheduler = Scheduler<TimeSharedFabric, TimeSharedMapping>;

/** The lowest II is often out of reach, so the fast path settles after this many failed attempts. */
const NEGOTIATE_FAILURES = 3;
const EXAMPLE_ITERATIONS = 100;

function onLadder(
  method: (climb: Climb<TimeSharedMapping>, options: Options) => Promise<void>,
): TimeSharedScheduler['run'] {
  return async ({ kernel, fabric, options }, search) => {
    const ladder = timeSharedLadder(kernel, fabric, options);
    if ('infeasible' in ladder) return search.refute(ladder.infeasible);
    const climb = new Climb(ladder, search);
    if (!search.over) await method(climb, options);
    if (!search.best) return;
    const { level: ii, length } = climb;
    if (ii > climb.floor)
      search.notes.add(
        `No schedule was found below II ${ii}, but only those below ${climb.floor} are ruled out`,
      );
    search.notes.add(
      `N iterations take ${ii} * (N - 1) + ${length} cycles: ${ii * (EXAMPLE_ITERATIONS - 1) + length} for ${EXAMPLE_ITERATIONS}`,
    );
  };
}

function withSolver(
  method: 'exact' | 'hybrid',
  summary: string,
  timeLimit: number,
): TimeSharedScheduler {
  const run = onLadder(async (climb, { solver: name = DEFAULT_SAT_SOLVER, threads }) => {
    const [solvers, { exact }, { hybrid }] = await Promise.all([
      import('../solvers/session.js'),
      import('./exact.js'),
      import('./repair.js'),
    ]);
    await solvers.withSolver(name, (solver) =>
      method === 'exact' ? exact(climb, solver, { threads }) : hybrid(climb, solver),
    );
  });
  return { summary, timeLimit, formulations: ['timed'], run };
}

export const TIME_SHARED_SCHEDULERS: Readonly<Record<string, TimeSharedScheduler>> = {
  auto: withSolver('exact', 'exact, with a limit of 10 s', 10),
  exact: withSolver('exact', 'negotiation from above and proofs from below', 60),
  hybrid: withSolver(
    'hybrid',
    'the router gets close at each II, and a solver mends what it leaves',
    30,
  ),
  negotiate: {
    summary: 'the fast path: the lowest II that a few attempts reach',
    timeLimit: 30,
    run: onLadder((climb) => negotiate(climb, NEGOTIATE_FAILURES)),
  },
  anneal: {
    summary: 'simulated annealing at each II in turn: the usual baseline',
    timeLimit: 60,
    run: onLadder(anneal),
  },
};
