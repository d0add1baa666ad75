// The schedulers of the paper's Figure 6, from one mechanism: each phase decides some of Mapping,
// Routing and Timing, and keeps from the phase before it whatever it does not decide itself.
import type { Routing } from '../../problem/dedicated/timing.js';
import type { Problem } from '../../problem/problem.js';
import { keepPlacement, restrictLadder } from '../../problem/restrict.js';
import { Climb } from '../climb.js';
import { Negotiator } from '../negotiate.js';
import { keepPaths } from './keep.js';
import { mend } from './mend.js';
import { flowPhase } from './phase-flow.js';
import { mappingPhase } from './phase-mapping.js';
import { routingPhase } from './phase-routing.js';
import type { Run, Schedule } from './phase-run.js';
import { Timer } from './phase-timing.js';
import { isHeuristic, type Phase, type Plan } from './plans.js';
import { stochasticSchedule } from './stochastic.js';

/** Section 4.2: a phase before the last gets 90% of the time. */
const EARLY_SHARE = 0.9;
/** Section 5.2: each RT phase of the hybrid gets 5 of the 20 minutes, after "a modest number" of passes. */
const HYBRID_SHARE = 0.25;
const HEURISTIC_PASSES = 200;
/** A fixed placement is settled quickly or with difficulty, so RT soon turns to neighbourhoods. */
const QUICK_EFFORT = 0.5;
/** M knows nothing of links, so it gets so many tries at a placement that can be routed. */
const MOST_MAPPINGS = 4;

/** What a phase starts from: the decisions so far, and a whole schedule to beat if there is one. */
interface Handover {
  readonly routing?: Routing;
  readonly guess?: Schedule;
}

/** The run with its own time, and its own proofs, on what `restrict` leaves of the problem. */
function within(run: Run, seconds: number, restrict = (problem: Problem) => problem): Run {
  const ladder = { ...run.ladder, problemAt: restrictLadder(run.ladder, restrict).problemAt };
  const search = run.climb.search.restricted(seconds, (found) => run.climb.offer(found));
  return { ...run, ladder, climb: new Climb(ladder, search, run.climb.planner) };
}

/** Keeps the placement unless the phase maps, and the paths unless it routes. FIFOs stay free. */
function restrict(problem: Problem, phase: Phase, routing?: Routing): Problem {
  if (!routing || phase.includes('M')) return problem;
  return phase.includes('R') ? keepPlacement(problem, routing) : keepPaths(problem, routing);
}

async function heuristicPhase(run: Run, phase: Phase): Promise<Schedule | undefined> {
  if (phase === 'H') return stochasticSchedule(run.climb, HEURISTIC_PASSES);
  const { climb } = within(run, Infinity);
  const negotiator = new Negotiator(climb);
  while (!climb.search.over && !climb.search.best) await negotiator.lowerLevel();
  return climb.search.best;
}

async function jointPhase(run: Run): Promise<void> {
  const { climb } = run;
  const timer = new Timer(run, true);
  while (await timer.pass());
  if (timer.refusal && !climb.search.best) throw timer.refusal;
  if (timer.refusal && climb.search.status !== 'optimal')
    climb.search.notes.add(`No proof was tried where ${timer.refusal.message}`);
  const { length } = climb.shortest(climb.floor);
  if (climb.search.best && climb.floor < climb.level)
    climb.search.notes.add(
      `${climb.levelName(climb.floor)} is undecided: it has no schedule up to latency ${length - 1}`,
    );
}

/** T or RT, from the routes of the phase before, or else from any that the solver finds. */
async function timingPhase(
  run: Run,
  phase: Phase,
  routing: Routing,
): Promise<Schedule | undefined> {
  const { climb, ladder } = run;
  const start =
    routing.routes.length > 0
      ? ladder.decode(ladder.problemAt(0), routing)
      : await routingPhase(within(run, climb.search.remaining / MOST_MAPPINGS));
  if (!start) return undefined;
  climb.offer(start);
  const timer = new Timer(run, false, {
    least: phase === 'T' ? start.metrics.latency : 0,
    effort: QUICK_EFFORT,
  });
  if (phase === 'RT' && climb.level > 0 && (await timer.reach(0)) !== 'infeasible')
    await mend(run, start, false);
  while (await timer.pass());
  return climb.search.best;
}

/** A hybrid's RT: where the heuristic's placement gives no quick answer, nodes may move too. */
async function hybridPhase(run: Run, guess: Schedule): Promise<void> {
  const fixed = within(run, Infinity, (problem) => keepPlacement(problem, guess.solution!));
  await new Timer(fixed, false, { effort: QUICK_EFFORT }).reach(0);
  if (run.climb.level > 0) await mend(run, guess, true);
}

async function timedPhase(
  run: Run,
  phase: Phase,
  { routing, guess }: Handover,
): Promise<Routing | undefined> {
  if (phase === 'M') {
    const mapped = await mappingPhase(run, guess?.solution);
    return mapped && { ...mapped, routes: [] };
  }
  const found = phase.includes('T')
    ? await timingPhase(run, phase, routing!)
    : await routingPhase(run, phase === 'MR' ? guess : undefined);
  return found?.solution;
}

/** Returns why it stopped short, if it did. */
async function runOnce(
  run: Run,
  { phases, guessed }: Plan,
  formulation: string,
): Promise<string | undefined> {
  const { climb } = run;
  const { search } = climb;
  const hybrid = isHeuristic(phases[0]);
  let guess = guessed ? await stochasticSchedule(climb, HEURISTIC_PASSES) : undefined;
  let routing: Routing | undefined;
  for (const [index, phase] of phases.entries()) {
    if (phase === 'MRT' && formulation === 'timed') return void (await jointPhase(run));
    // MR and R do not look at the mismatch, but they may happen to leave none.
    if (search.over || climb.level === 0) return undefined;
    if (isHeuristic(phase)) {
      guess = await heuristicPhase(run, phase);
      routing = guess?.solution;
      if (!routing) return undefined;
      continue;
    }
    const last = hybrid ? HYBRID_SHARE * search.settings.seconds : Infinity;
    const seconds = index < phases.length - 1 ? EARLY_SHARE * search.remaining : last;
    if (hybrid && formulation === 'timed')
      return void (await hybridPhase(within(run, Infinity), guess!));
    const inner = within(run, seconds, (problem) => restrict(problem, phase, routing));
    if (inner.climb.search.over) routing = undefined;
    else if (formulation === 'flow') routing = await flowPhase(inner, phase, guess);
    else routing = await timedPhase(inner, phase, { routing, guess });
    if (!routing)
      return `Phase ${phase} found nothing${index > 0 ? ' with the earlier decisions kept' : ''}`;
  }
  return undefined;
}

/** A plan that opens with a heuristic is repeated until the mismatch is zero (Algorithm 3). */
export async function runPlan(run: Run, plan: Plan, formulation: string): Promise<void> {
  const { climb } = run;
  const [first] = plan.phases;
  const again = (rounds: number, failure?: string): boolean =>
    isHeuristic(first)
      ? climb.level > climb.floor
      : first === 'M' && formulation === 'timed' && failure !== undefined && rounds < MOST_MAPPINGS;
  for (let rounds = 1; ; rounds++) {
    const failure = await runOnce(run, plan, formulation);
    if (!climb.search.over && again(rounds, failure)) continue;
    if (failure) climb.search.notes.add(failure);
    return;
  }
}
