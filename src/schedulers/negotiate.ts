// Drives the negotiated router over a ladder: which level and horizon to try next, and how hard.
import { below } from '../base/random.js';
import type { Placed, Solution } from '../problem/problem.js';
import type { Climb } from './climb.js';
import { Negotiation } from './router/negotiation.js';

/** An attempt ends after this many rounds without a new low in conflicts, at first. */
const PATIENCE = 60;
const MOST_PATIENCE = 600;
/** Conflicts times tasks. A round that is more work than this uses up as much more patience. */
const ROUND_WORK = 1000;
/** Cycles by which the router may end later than a planner expects. */
const PLAN_MARGIN = 6;

/** The closest that a failed attempt came. */
export interface NearMiss {
  readonly level: number;
  readonly horizon: number;
  readonly firings: Solution['firings'];
  /** The units that were still in conflict. */
  readonly conflicted: readonly number[];
}

export class Negotiator<Mapping> {
  private nearMiss?: NearMiss;
  /** Failed attempts, by level. */
  private readonly failures = new Map<number, number>();
  private attempts = 0;
  /** Failed attempts since the incumbent last improved. */
  stalled = 0;

  constructor(private readonly climb: Climb<Mapping>) {}

  /** The latest near miss that nobody has taken yet. */
  takeNearMiss(): NearMiss | undefined {
    const miss = this.nearMiss;
    this.nearMiss = undefined;
    return miss;
  }

  /** One attempt at a level below the incumbent's. */
  async lowerLevel(): Promise<void> {
    const { climb } = this;
    const level = this.nextLevel();
    const failures = this.failures.get(level) ?? 0;
    const problem = climb.ladder.problemAt(level);
    const { ceiling, tasks, period } = problem;
    // Larger kernels end further above their windows, which ignore congestion.
    const spread = Math.round(tasks.length / 10);
    const slack =
      2 +
      spread +
      (period === Infinity ? 0 : period) +
      below(climb.search.random, 4 + spread + Math.min(failures, 8));
    const planned = await climb.planner?.(climb, problem, failures);
    if (planned && level >= climb.level) return;
    const plannedEnd =
      planned?.firings.reduce((end, { time }) => Math.max(end, time + PLAN_MARGIN), 0) ?? 0;
    const horizon = Math.min(
      ceiling,
      Math.max(plannedEnd, climb.shortest(level).length + (planned ? 0 : slack)),
    );
    const warm =
      climb.ladder.nested && this.attempts % 3 === 2 ? climb.search.best?.solution : undefined;
    const found =
      climb.shortest(level).length <= horizon &&
      (await this.attempt(level, horizon, failures, planned ?? warm));
    if (!found) this.failures.set(level, failures + 1);
  }

  /** One attempt at a shorter schedule on the incumbent's level. */
  async shorten(): Promise<void> {
    const { climb, stalled } = this;
    const { length: shortest } = climb.shortest(climb.level);
    if (climb.length <= shortest) return this.lowerLevel();
    // While steps succeed, try to close half of the gap at once.
    const horizon = stalled === 0 ? (shortest + climb.length - 1) >> 1 : climb.length - 1;
    await this.attempt(
      climb.level,
      horizon,
      stalled,
      stalled % 3 === 2 ? undefined : climb.search.best!.solution,
    );
  }

  private nextLevel(): number {
    const { floor, level, ladder, search } = this.climb;
    if (!ladder.nested)
      return search.best
        ? level - 1
        : Math.min(ladder.highest, floor + Math.floor(this.attempts ** 1.3));
    // Every other attempt aims at the floor. The rest first get any schedule at all, and then go
    // half of the way down from it, and less far the more often that has failed.
    if (this.attempts % 2 === 0 || (search.best && level === floor + 1)) return floor;
    if (!search.best) return ladder.highest;
    let step = (level - floor) >> 1;
    while (step > 1 && this.failures.has(level - step)) step >>= 1;
    return level - step;
  }

  private async attempt(
    level: number,
    horizon: number,
    failures: number,
    from?: Placed,
  ): Promise<boolean> {
    const { climb } = this;
    const { search, ladder } = climb;
    const problem = ladder.problemAt(level);
    const negotiation = new Negotiation(problem, horizon, search.random);
    const patience = Math.min(MOST_PATIENCE, PATIENCE * (1 + failures));
    this.attempts++;
    this.stalled++;
    let closest: NearMiss | undefined;
    await search.drive(negotiation.start(from));
    for (
      let [fewest, idle] = [Infinity, 0];
      idle < patience && !negotiation.hopeless && !search.over;
    ) {
      const conflicts = negotiation.conflicts();
      if (conflicts === 0) {
        const improved = climb.offer(ladder.decode(problem, negotiation.solution()));
        if (improved) this.stalled = 0;
        return improved;
      }
      // The solver may have overtaken this attempt.
      if (level > climb.level || (level === climb.level && horizon >= climb.length)) break;
      if (conflicts < fewest) {
        [fewest, idle] = [conflicts, 0];
        closest = {
          level,
          horizon,
          firings: negotiation.solution().firings,
          conflicted: negotiation.conflicted(),
        };
      }
      idle += Math.max(1, (conflicts * problem.tasks.length) / ROUND_WORK);
      await search.drive(negotiation.round());
    }
    this.nearMiss = closest;
    if (search.due) await search.pause();
    return false;
  }
}

/**
 * Returns at the first schedule on the lowest level that is not ruled out, or once `giveUp`
 * attempts in a row have failed to improve on one it has. It does not shorten what it finds.
 */
export async function negotiate<Mapping>(climb: Climb<Mapping>, giveUp = Infinity): Promise<void> {
  const negotiator = new Negotiator(climb);
  const { search } = climb;
  while (
    !search.over &&
    climb.level > climb.floor &&
    !(search.best && negotiator.stalled >= giveUp)
  ) {
    await negotiator.lowerLevel();
  }
}
