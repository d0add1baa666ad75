// Phases MR and R: routes, and places where they are still open, for a latency near the least.
import { flowModel, flowSize } from '../../../formulations/dedicated/flow.js';
import { routedModel, routedSize } from '../../../formulations/dedicated/routed.js';
import {
  EFFORT_GROWTH,
  FIRST_EFFORT,
  GAP,
  checkSize,
  decide,
  type Run,
  type Schedule,
} from './phase-run.js';

/** The detour that a value may make even at the least latency. */
const LEAST_DETOUR = 6;

/** A MILP solver minimises the latency itself. Its first answer within the effort is taken. */
async function byRows(run: Run, guess?: Schedule): Promise<Schedule | undefined> {
  const { climb, ladder, solver } = run;
  const problem = ladder.problemAt(0);
  checkSize(flowSize(problem, 'paths'), solver);
  const model = flowModel(
    problem,
    'paths',
    'routes',
    guess && { latency: guess.metrics.latency - 1 },
  );
  for (let effort = FIRST_EFFORT; !climb.search.over; effort *= EFFORT_GROWTH) {
    const verdict = await decide(run, model, { effort, gap: GAP });
    if (typeof verdict !== 'string') return ladder.decode(problem, verdict);
    if (verdict === 'infeasible' || guess) break;
  }
  return guess;
}

/** A SAT solver is asked for 10% above the least latency, and for more when that fails. */
async function byClauses(run: Run, guess?: Schedule): Promise<Schedule | undefined> {
  const { climb, ladder, solver } = run;
  const problem = ladder.problemAt(0);
  const least = climb.shortest(0).length;
  let [slack, effort, refuted] = [Math.floor(GAP * least), FIRST_EFFORT, 0];
  while (!climb.search.over && least + slack < (guess?.metrics.latency ?? problem.ceiling)) {
    const limits = { horizon: least + slack, detour: LEAST_DETOUR + slack };
    if (refuted > 0 && routedSize(problem, limits) > solver.mostVariables) break;
    checkSize(routedSize(problem, limits), solver);
    const model = routedModel(problem, limits, `latency at most ${limits.horizon}`);
    const verdict = await decide(run, model, { effort });
    if (typeof verdict !== 'string') return ladder.decode(problem, verdict);
    if (verdict === 'unknown' && guess) break;
    if (verdict === 'unknown') [slack, effort] = [slack + 1, effort * EFFORT_GROWTH];
    else slack += Math.ceil(2 ** (refuted++ - 2));
  }
  return guess;
}

/** `guess` is a cut-off, and is kept if the solver finds no lower latency at its first try. */
export async function routingPhase(run: Run, guess?: Schedule): Promise<Schedule | undefined> {
  if (guess && guess.metrics.latency <= (1 + GAP) * run.climb.shortest(0).length) return guess;
  const found = await (run.solver.kind === 'milp' ? byRows : byClauses)(run, guess);
  run.climb.offer(found);
  return found;
}
