// The shared router on one stretch of code.
import { range } from '../../base/lists.js';
import { shuffled, type Random } from '../../base/random.js';
import { isAccess, isMultiply } from '../../machines/openedge/instruction.js';
import { HIDDEN, linksOf } from '../../problem/openedge/bounds.js';
import type { Stretch } from '../../problem/openedge/draft.js';
import type { Problem, Solution } from '../../problem/problem.js';
import { Negotiation } from '../router/negotiation.js';

const PLANS = 200;

/** Gives up after `patience` rounds without a new low in conflicts. It yields between moves. */
export function* route(
  problem: Problem,
  horizon: number,
  patience: number,
  random: Random,
): Generator<void, Solution | undefined> {
  const negotiation = new Negotiation(problem, horizon, random);
  yield* negotiation.start();
  for (let [fewest, idle] = [Infinity, 0]; idle < patience && !negotiation.hopeless; idle++) {
    const conflicts = negotiation.conflicts();
    if (conflicts === 0) return negotiation.solution();
    if (conflicts < fewest) [fewest, idle] = [conflicts, 0];
    yield* negotiation.round();
  }
  return undefined;
}

/**
 * The fewest steps of an iteration if routes took no time. Infinity if its recurrences do not
 * close.
 */
export function leastSpan(problem: Problem): number {
  const { tasks, sites, period, ceiling } = problem;
  const links = linksOf(problem);
  const allowed = (task: number, time: number): number => {
    while (tasks[task].phases?.includes(time % period) === false) time++;
    return time;
  };
  const times = tasks.map((_, task) => allowed(task, tasks[task].between?.[0] ?? 0));
  for (let raised = true; raised;) {
    raised = false;
    for (const { from, to, gap, distance } of links) {
      const time = times[from] + gap - (distance && distance * period);
      if (time > ceiling) return Infinity;
      if (time > times[to]) [times[to], raised] = [allowed(to, time), true];
    }
  }
  return Math.max(0, ...times.map((time, task) => time + sites[tasks[task].sites[0]].latency));
}

/**
 * The problem with its multiplications confined to a few steps, and enough accesses beside them
 * that they stall for at most `stalls` cycles. Undefined if no such plan was found.
 */
export function planned(
  { problem, jobs }: Stretch,
  stalls: number,
  random: Random,
): Problem | undefined {
  const those = (test: (op: string) => boolean): number[] =>
    [...jobs.keys()].filter((task) => test(jobs[task].value?.op ?? ''));
  const [products, accesses] = [those(isMultiply), those(isAccess)];
  const busiest = Math.min(products.length, problem.period);
  if (HIDDEN * busiest <= stalls) return problem;
  const most = Math.min(busiest, Math.floor((stalls + accesses.length) / HIDDEN));
  for (let tries = 0; tries < PLANS && most > 0; tries++) {
    const steps = shuffled(random, range(problem.period)).slice(0, 1 + (tries % most));
    const seats = shuffled(
      random,
      range(HIDDEN).flatMap(() => steps),
    ).slice(stalls);
    const riders = shuffled(random, accesses);
    const phases = new Map<number, readonly number[]>([
      ...products.map((task) => [task, steps] as const),
      ...seats.map((step, seat) => [riders[seat], [step]] as const),
    ]);
    const tasks = problem.tasks.map((task, index) => ({ ...task, phases: phases.get(index) }));
    if (leastSpan({ ...problem, tasks }) <= problem.ceiling) return { ...problem, tasks };
  }
  return undefined;
}
