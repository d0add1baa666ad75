// Algorithm 2 of Nowatzki et al. (PACT 2018): the best of many randomised list-scheduling passes.
import type { Random } from '../../base/random.js';
import type { DedicatedMapping } from '../../machines/dedicated/mapping.js';
import type { Candidate } from '../../problem/ladder.js';
import type { Climb } from '../climb.js';
import { balanceDelays } from './balance.js';
import { ListScheduler } from './list-iteration.js';

type Found = Candidate<DedicatedMapping> & { readonly totalMismatch: number };

async function onePass(
  climb: Climb<DedicatedMapping>,
  scheduler: ListScheduler,
  random: Random | undefined,
  most: number,
): Promise<Found | undefined> {
  const iteration = await climb.search.drive(scheduler.iterate(random, most));
  if (climb.search.due) await climb.search.pause();
  if (!iteration) return undefined;
  const problem = climb.ladder.problemAt(0);
  const { firings, racks, routes } = balanceDelays(problem, iteration.routing, iteration.mismatch);
  const steps = routes.map((route) => route.map(({ arc }) => ({ arc, cycle: 0 })));
  const candidate = climb.ladder.decode(problem, { firings, racks, routes: steps })!;
  climb.offer(candidate);
  return { ...candidate, totalMismatch: iteration.totalMismatch };
}

/** One greedy pass. It may fail where a schedule exists, and does not lower latency. */
export async function listSchedule(climb: Climb<DedicatedMapping>): Promise<void> {
  const found = await onePass(
    climb,
    new ListScheduler(climb.ladder.problemAt(0)),
    undefined,
    Infinity,
  );
  if (!found)
    climb.search.notes.add(
      'The single greedy pass ran out of places or links; H and negotiate try harder',
    );
}

/**
 * Iterates until the mismatch is zero, or `passes` have been made and one has succeeded. Returns
 * the best by mismatch, then total mismatch, then latency.
 */
export async function stochasticSchedule(
  climb: Climb<DedicatedMapping>,
  passes = Infinity,
): Promise<Candidate<DedicatedMapping> | undefined> {
  const { search } = climb;
  const scheduler = new ListScheduler(climb.ladder.problemAt(0));
  let best: Found | undefined;
  for (
    let pass = 0;
    !search.over && best?.metrics.mismatch !== 0 && (pass < passes || !best);
    pass++
  ) {
    const found = await onePass(
      climb,
      scheduler,
      search.random,
      best?.metrics.mismatch ?? Infinity,
    );
    if (!found) continue;
    const worse =
      best &&
      (found.metrics.mismatch - best.metrics.mismatch ||
        found.totalMismatch - best.totalMismatch ||
        found.metrics.latency - best.metrics.latency);
    if (worse === undefined || worse < 0) best = found;
  }
  return best;
}
