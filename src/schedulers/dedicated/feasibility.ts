import { flowModel, flowSize } from '../../../formulations/dedicated/flow.js';
import { listed } from '../../base/wording.js';
import type { DedicatedMapping } from '../../machines/dedicated/mapping.js';
import type { DedicatedLadder } from '../../problem/dedicated/ladder.js';
import { findConflict } from '../../solvers/conflict.js';
import type { Solver } from '../../solvers/session.js';
import type { Climb } from '../climb.js';
import { ask } from '../solving.js';

/** The share of the time left that the question may take, and then its explanation. */
const SHARE = 0.5;
const MOST_EXPLAINING_SECONDS = 5;

/**
 * Asks whether the kernel can be placed and routed at all. Any routing runs at some mismatch, so
 * the answer is either a first schedule or a proof that there is none.
 */
export async function checkRoutable(
  climb: Climb<DedicatedMapping>,
  ladder: DedicatedLadder,
  solver: Solver,
): Promise<void> {
  const { search } = climb;
  const problem = ladder.problemAt(0);
  if (flowSize(problem, 'routable') > solver.mostVariables) return;
  const { model, decode } = flowModel(problem, 'routable', 'placement and routing, without timing');
  const answer = await ask(search, solver, model, { seconds: SHARE * search.remaining });
  if (answer.values) climb.offer(ladder.decode(problem, decode(answer.values)));
  if (answer.status !== 'infeasible') return;
  const seconds = Math.min(MOST_EXPLAINING_SECONDS, SHARE * search.remaining);
  const { families, subjects } = await findConflict(
    solver,
    model,
    problem.tasks.map(({ name }) => name),
    seconds,
    search.signal,
  );
  search.refute(
    `${solver.name} proved that no placement can be routed: the rules ${listed(families)} conflict for ${listed(subjects, 12)}`,
  );
}
