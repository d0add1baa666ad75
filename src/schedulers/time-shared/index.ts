import type { TimeSharedFabric } from '../../machines/time-shared/fabric.js';
import type { TimeSharedMapping } from '../../machines/time-shared/mapping.js';
import type { Ladder } from '../../problem/ladder.js';
import { DEFAULT_SAT_SOLVER } from '../../solvers/catalog.js';
import { withSolver } from '../../solvers/session.js';
import { anneal } from './anneal.js';
import { Climb } from '../climb.js';
import { negotiate } from '../negotiate.js';
import { autoAndExact, type Options, type Scheduler } from '../scheduler.js';

type TimeSharedScheduler = Scheduler<
  TimeSharedFabric,
  Ladder<TimeSharedMapping>,
  TimeSharedMapping
>;

/** The lowest II is often out of reach, so the fast path settles after this many failed attempts. */
const NEGOTIATE_FAILURES = 3;
const EXAMPLE_ITERATIONS = 100;

function onLadder(
  method: (climb: Climb<TimeSharedMapping>, options: Options) => Promise<void>,
): TimeSharedScheduler['run'] {
  return async (ladder, search, { options }) => {
    const climb = new Climb(ladder, search);
    if (!search.over) await method(climb, options);
    if (!search.best) return;
    const { level: ii, length } = climb;
    // A search with a solver has already said how far each lower II is ruled out.
    if (ii > climb.floor && search.notes.size === 0)
      search.notes.add(
        `No schedule was found below II ${ii}, though II ${climb.floor} is not ruled out`,
      );
    search.notes.add(
      `N iterations take ${ii} * (N - 1) + ${length} cycles: ${ii * (EXAMPLE_ITERATIONS - 1) + length} for ${EXAMPLE_ITERATIONS}`,
    );
  };
}

// The formulation loads only when a scheduler needs it, to keep the fast path fast.
const runExact = onLadder((climb, { solver: name = DEFAULT_SAT_SOLVER, threads, formulation }) =>
  withSolver(name, async (solver) =>
    (await import('../exact.js')).exact(climb, solver, { threads, formulation }),
  ),
);

const runHybrid = onLadder((climb, { solver: name = DEFAULT_SAT_SOLVER }) =>
  withSolver(name, async (solver) => (await import('../repair.js')).hybrid(climb, solver)),
);

export const TIME_SHARED_SCHEDULERS: Readonly<Record<string, TimeSharedScheduler>> = {
  ...autoAndExact({
    summary: 'negotiation from above and proofs from below',
    formulations: ['timed', 'folded'],
    run: runExact,
  }),
  hybrid: {
    summary: 'the router gets close at each II, and a solver mends what it leaves',
    timeLimit: 30,
    formulations: ['timed'],
    run: runHybrid,
  },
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
