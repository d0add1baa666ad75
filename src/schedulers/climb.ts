import { obtain } from '../base/lists.js';
import { metricLabel } from '../machines/metrics.js';
import { countingBound } from '../problem/bounds.js';
import type { Candidate, Ladder, LengthBound } from '../problem/ladder.js';
import type { Placed, Problem } from '../problem/problem.js';
import type { Search } from './search.js';

/** May propose a whole placement to start from, given how often this problem has failed. */
export type Planner<Mapping> = (
  climb: Climb<Mapping>,
  problem: Problem,
  failures: number,
) => Promise<Placed | undefined>;

/** A search on a ladder: what is proved about each level, kept in step with the search's bound. */
export class Climb<Mapping> {
  /** Every level below this is proved to have no schedule. */
  floor: number;
  private floorReason?: string;
  private readonly lengths = new Map<number, LengthBound>();

  constructor(
    readonly ladder: Ladder<Mapping>,
    readonly search: Search<Mapping>,
    readonly planner?: Planner<Mapping>,
  ) {
    this.floor = ladder.lowest;
    this.floorReason = ladder.lowestReason;
    this.publish();
  }

  /** The incumbent's level; one past the highest while there is none. */
  get level(): number {
    const { best } = this.search;
    if (!best) return this.ladder.highest + 1;
    return this.ladder.level ? best.metrics[this.ladder.level] : this.ladder.lowest;
  }

  /** The incumbent's length. */
  get length(): number {
    return this.search.best?.metrics[this.ladder.length] ?? Infinity;
  }

  /** "mismatch 0", for messages. */
  levelName(level: number): string {
    return `${metricLabel(this.ladder.level ?? 'level')} ${level}`;
  }

  /** No schedule at this level is shorter. */
  shortest(level: number): LengthBound {
    return obtain(this.lengths, level, () => countingBound(this.ladder, level));
  }

  offer(candidate: Candidate<Mapping> | undefined): boolean {
    const { search, ladder } = this;
    if (candidate && ladder.level && candidate.metrics[ladder.level] < this.level)
      search.retract(ladder.length);
    const kept = search.offer(candidate);
    this.publish();
    return kept;
  }

  /** Records a proof that `level` has no schedule that ends by `horizon`. */
  refute(level: number, horizon: number, reason: string): void {
    const length = horizon >= this.ladder.problemAt(level).ceiling ? Infinity : horizon + 1;
    for (let each = this.ladder.nested ? this.floor : level; each <= level; each++) {
      if (length > this.shortest(each).length) this.lengths.set(each, { length, reason });
    }
    this.publish();
  }

  private publish(): void {
    const { ladder, search } = this;
    while (this.floor <= ladder.highest && this.shortest(this.floor).length === Infinity) {
      this.floorReason = this.shortest(this.floor).reason;
      // On a nested ladder the windows are the same at every level.
      const always = ladder.nested && this.shortest(ladder.highest).length === Infinity;
      this.floor = always ? ladder.highest + 1 : this.floor + 1;
    }
    if (this.floor > ladder.highest)
      return search.refute(this.floorReason ?? 'no level is allowed');
    if (ladder.level) search.prove(ladder.level, this.floor, this.floorReason);
    const { length, reason } = this.shortest(search.best ? this.level : this.floor);
    search.prove(ladder.length, length, reason);
  }
}
