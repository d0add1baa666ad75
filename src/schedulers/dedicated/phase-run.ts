// What the phases share: how one is run, what it hands on, and how it asks its solver.
import type { PhaseModel } from '../../../formulations/dedicated/phase-model.js';
import type { DedicatedMapping } from '../../machines/dedicated/mapping.js';
import type { DedicatedLadder } from '../../problem/dedicated/ladder.js';
import type { Routing } from '../../problem/dedicated/timing.js';
import type { Candidate } from '../../problem/ladder.js';
import type { Goal } from '../../solvers/adapter.js';
import { tooLarge } from '../../solvers/catalog.js';
import type { Solver } from '../../solvers/session.js';
import type { Climb } from '../climb.js';
import { ask } from '../solving.js';

/** Section 4.2: a phase without timing stops within 10% of its optimum. */
export const GAP = 0.1;
/** In the units of `Goal.effort`: a question's first try, and how much more each later one gets. */
export const [FIRST_EFFORT, EFFORT_GROWTH] = [1.5, 3];

export type Schedule = Candidate<DedicatedMapping>;

/** A phase's ladder keeps what the earlier phases fixed, and its climb has the phase's time. */
export interface Run {
  readonly climb: Climb<DedicatedMapping>;
  readonly ladder: DedicatedLadder;
  readonly solver: Solver;
}

/** `infeasible` holds only for the model that was asked, and `unknown` for nothing. */
export type Verdict = Routing | 'infeasible' | 'unknown';

export function checkSize(variables: number, solver: Solver): void {
  if (variables > solver.mostVariables) throw tooLarge(variables, solver);
}

/** Each question has a seed of its own, so that asking again is a new try. */
export async function decide(
  { climb: { search }, solver }: Run,
  { model, decode }: PhaseModel,
  goal: Partial<Goal>,
): Promise<Verdict> {
  const seed = Math.floor(search.random() * 2 ** 30);
  const answer = await ask(search, solver, model, { seed, hopeful: true, ...goal });
  await search.pause();
  return answer.values ? decode(answer.values) : answer.status;
}
