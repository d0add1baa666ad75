// The schedulers of the paper's Figure 6, from one mechanism: each phase decides some of Mapping,
// Routing and Timing, and keeps from the phase before it whatever it does not decide itself.
import { flowModel, flowSize, type FlowScope } from '../../../formulations/dedicated/flow.js';
import type { DedicatedMapping } from '../../machines/dedicated/mapping.js';
import type { DedicatedLadder } from '../../problem/dedicated/ladder.js';
import type { Routing } from '../../problem/dedicated/timing.js';
import type { Candidate } from '../../problem/ladder.js';
import type { Problem } from '../../problem/problem.js';
import { keepPlacement, restrictLadder } from '../../problem/restrict.js';
import { tooLarge } from '../../solvers/catalog.js';
import { evaluate } from '../../solvers/model.js';
import type { Solver } from '../../solvers/session.js';
import { Climb } from '../climb.js';
import { Negotiator } from '../negotiate.js';
import { Prover } from '../prover.js';
import { ask } from '../solving.js';
import type { Phase, Plan } from './plans.js';
import { stochasticSchedule } from './stochastic.js';

/** Section 4.2: a phase without timing stops within 10% of its optimum, and gets 90% of the time. */
const GAP = 0.1;
const EARLY_SHARE = 0.9;
/** Section 5.2: each RT phase of the hybrid gets 5 of the 20 minutes, after "a modest number" of passes. */
const HYBRID_SHARE = 0.25;
const HEURISTIC_PASSES = 200;

interface Run {
  readonly climb: Climb<DedicatedMapping>;
  readonly ladder: DedicatedLadder;
  readonly solver: Solver;
  readonly formulation: string;
}

/** What a phase starts from: the decisions so far, and a whole schedule to beat if there is one. */
interface Handover {
  readonly routing?: Routing;
  readonly guess?: Candidate<DedicatedMapping>;
}

/** Keeps the placement unless the phase maps, and the paths unless it routes. FIFOs stay free. */
function restrict(problem: Problem, phase: Phase, routing?: Routing): Problem {
  if (!routing || phase.includes('M')) return problem;
  const placed = keepPlacement(problem, routing);
  if (phase.includes('R')) return placed;
  const { arcs } = problem.network;
  const parallel = ({ arc }: { arc: number }): number[] =>
    [...arcs.keys()].filter(
      (other) => arcs[other].from === arcs[arc].from && arcs[other].to === arcs[arc].to,
    );
  return {
    ...placed,
    edges: placed.edges.map((edge, index) => ({
      ...edge,
      arcs: routing.routes[index].flatMap(parallel),
    })),
  };
}

async function solveFlow(
  { climb, ladder, solver }: Run,
  phase: Phase,
  { routing, guess }: Handover,
  seconds: number,
): Promise<Routing | undefined> {
  const { search } = climb;
  const problem = restrict(ladder.problemAt(0), phase, routing);
  const scope: FlowScope = phase.includes('T')
    ? 'timing'
    : phase.includes('R')
      ? 'routing'
      : 'mapping';
  if (flowSize(problem, scope) > solver.mostVariables)
    throw tooLarge(flowSize(problem, scope), solver);
  const { model, target, decode, encode } = flowModel(problem, scope, phase);
  // The initial guess is a starting solution for solvers that take one, and a cut-off for all.
  const start = guess?.solution && encode(guess.solution);
  const cutOff =
    start &&
    ({
      kind: 'linear',
      family: 'objective',
      subject: '',
      terms: model.objective!,
      sense: '<=',
      bound: evaluate(model.objective!, start),
    } as const);
  const answer = await ask(
    search,
    solver,
    { ...model, constraints: cutOff ? [...model.constraints, cutOff] : model.constraints },
    {
      seconds: Math.min(seconds, search.remaining),
      start,

      ...(scope === 'timing' ? { target } : { gap: GAP }),
    },
  );
  const values = answer.values ?? start;
  if (!values) {
    search.notes.add(
      answer.status === 'infeasible'
        ? `Phase ${phase} has no solution with the earlier decisions kept`
        : `Phase ${phase} found nothing in its time`,
    );
    return undefined;
  }
  const decided = decode(values);
  if (scope !== 'mapping') climb.offer(ladder.decode(problem, decided));
  return decided;
}

async function solveTimed(
  { climb, ladder, solver }: Run,
  phase: Phase,
  { routing, guess }: Handover,
  seconds: number,
): Promise<void> {
  const whole = phase === 'MRT';
  const inner = whole
    ? climb
    : new Climb(
        restrictLadder(ladder, (problem) => restrict(problem, phase, routing)),
        climb.search.restricted(seconds, (found) => climb.offer(found)),
      );
  if (!whole && routing && phase === 'RT' && guess?.solution === routing) inner.offer(guess);
  const prover = new Prover(inner);
  // Only the joint phase can prove anything, so only it goes on past zero mismatch.
  while (!inner.search.over && (whole || inner.level > inner.floor) && (await prover.step(solver)));
  if (prover.refusal && !inner.search.best) throw prover.refusal;
  if (whole) prover.noteOpenLevels();
}

async function heuristicPhase(
  { climb, ladder }: Run,
  phase: Phase,
): Promise<Candidate<DedicatedMapping> | undefined> {
  if (phase === 'H') return stochasticSchedule(climb, HEURISTIC_PASSES);
  const inner = new Climb(
    ladder,
    climb.search.restricted(Infinity, (found) => climb.offer(found)),
    climb.planner,
  );
  const negotiator = new Negotiator(inner);
  while (!inner.search.over && !inner.search.best) await negotiator.lowerLevel();
  return inner.search.best;
}

async function runOnce(run: Run, { phases, guessed }: Plan, share: number): Promise<void> {
  const { search } = run.climb;
  let handover: Handover = {
    guess: guessed ? await stochasticSchedule(run.climb, HEURISTIC_PASSES) : undefined,
  };
  for (const [index, phase] of phases.entries()) {
    const provable = phase === 'MRT' && run.formulation === 'timed';
    if (search.over || (run.climb.level === 0 && !provable)) return;
    const seconds =
      index < phases.length - 1 ? EARLY_SHARE * search.remaining : share * search.settings.seconds;
    if (phase === 'H' || phase === 'negotiate') {
      const guess = await heuristicPhase(run, phase);
      handover = { guess, routing: guess?.solution };
    } else if (phase.includes('T') && run.formulation === 'timed') {
      return solveTimed(run, phase, handover, seconds);
    } else {
      handover = { ...handover, routing: await solveFlow(run, phase, handover, seconds) };
    }
    if (!handover.routing) return;
  }
}

/** A plan that opens with a heuristic is repeated until the mismatch is zero (Algorithm 3). */
export async function runPlan(run: Run, plan: Plan): Promise<void> {
  const hybrid = plan.phases[0] === 'H' || plan.phases[0] === 'negotiate';
  do await runOnce(run, plan, hybrid ? HYBRID_SHARE : 1);
  while (hybrid && !run.climb.search.over && run.climb.level > run.climb.floor);
}
