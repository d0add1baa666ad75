// The search for one version of a function: schedules from above, and what is proved from below.
import { obtain, range } from '../../base/lists.js';
import { below } from '../../base/random.js';
import type { OpenEdgeMapping } from '../../machines/openedge/mapping.js';
import type { Candidate } from '../../problem/ladder.js';
import { MOST_II, endingAt, loopStretch, type LoopStretch } from '../../problem/openedge/loop.js';
import type { Version } from '../../problem/openedge/pose.js';
import type { Solution } from '../../problem/problem.js';
import type { Search } from '../search.js';
import { assemble } from './assemble.js';
import { leastSpan, planned, route } from './route.js';

export const OBJECTIVE = 'cyclesPerIteration';
/** Operations in a step that leave the router enough PEs. */
const ROOMY = 9;
const [PATIENCE, MOST_PATIENCE] = [25, 200];

export class Descent {
  best?: Candidate<OpenEdgeMapping>;
  /** Loops that were routed, but left too few steps for their entry and exit. */
  overlong = 0;
  /** By II: the least cycles per iteration that a solver has left possible. */
  private readonly proved = new Map<number, number>();
  private readonly stretches = new Map<number, LoopStretch>();

  constructor(
    readonly version: Version,
    readonly search: Search<OpenEdgeMapping>,
  ) {}

  get cycles(): number {
    return this.best?.metrics[OBJECTIVE] ?? Infinity;
  }

  /** Every II that counting allows. */
  get intervals(): number[] {
    return range(MOST_II + 1).slice(this.version.ii);
  }

  /** Those at which the incumbent might be beaten. */
  get open(): number[] {
    return this.intervals.filter((ii) => this.leastAt(ii) < this.cycles);
  }

  get bound(): number {
    return Math.min(...this.intervals.map((ii) => this.leastAt(ii)));
  }

  leastAt(ii: number): number {
    return this.proved.get(ii) ?? ii + this.version.accesses + this.version.stalls;
  }

  refute(ii: number, most: number): void {
    this.proved.set(ii, Math.max(this.leastAt(ii), most + 1));
  }

  stretch(ii: number): LoopStretch {
    return obtain(this.stretches, ii, () => loopStretch(this.version.code, ii));
  }

  /**
   * One try of the router at an II, for at most `most` cycles. Says whether the incumbent changed.
   */
  async attempt(ii: number, most: number, effort: number): Promise<boolean> {
    const { search, version } = this;
    const stretch = this.stretch(ii);
    const { tasks, ceiling } = stretch.problem;
    const span = leastSpan(stretch.problem);
    const slack = below(search.random, 2 + Math.min(effort, 3) + (tasks.length >> 3));
    const horizon = Math.min(ceiling, span + slack + Math.min(effort, 1));
    const stalls = most - ii - version.accesses;
    const problem = span <= horizon && planned(endingAt(stretch, horizon), stalls, search.random);
    if (!problem) return false;
    const patience = Math.min(MOST_PATIENCE, PATIENCE * (1 + effort));
    const solution = await search.drive(route(problem, horizon, patience, search.random));
    return solution !== undefined && this.complete(ii, solution);
  }

  /** Adds entry and exit to a loop, and keeps the kernel if it is faster than the incumbent. */
  async complete(ii: number, solution: Solution): Promise<boolean> {
    const { search, version, best } = this;
    const found = await search.drive(
      assemble(version.code, this.stretch(ii), solution, search.random),
    );
    if (!found) this.overlong++;
    const gain = (name: string): number => best!.metrics[name] - found!.metrics[name];
    if (!found || (best && (gain(OBJECTIVE) || gain('overheadCycles')) <= 0)) return false;
    this.best = found;
    // The search would stop at its bound, before the cycles outside the loop have been worked on.
    if (this.cycles > version.cycles) search.offer(found);
    return true;
  }

  /**
   * Raises the II until a kernel fits, from one that leaves room for moves. It gives up once
   * `patience` loops have left too few steps for the rest, or only `reserve` seconds remain.
   */
  async findAny(patience: number, reserve: number): Promise<void> {
    const { search, version } = this;
    const roomy = Math.max(version.ii, Math.ceil(version.code.operations.length / ROOMY));
    for (let round = 0; round < patience; round++) {
      for (let ii = Math.min(roomy, MOST_II), tries = 0; ii <= MOST_II; ii += 1 + (tries++ >> 1)) {
        if (this.best || search.over || search.remaining < reserve || this.overlong >= patience)
          return;
        await this.attempt(ii, Infinity, round);
      }
    }
  }

  /** Tries the open IIs in turn, until `patience` tries in a row have failed. */
  async lower(patience: number, effort = 0): Promise<void> {
    const { search } = this;
    for (let failures = 0, turn = 0; failures < patience && !search.over; turn++) {
      const { open } = this;
      if (!this.best || open.length === 0) return;
      const ii = open[open.length - 1 - (turn % Math.min(open.length, 4))];
      const gap = this.cycles - this.leastAt(ii);
      const most = this.cycles - 1 - (failures === 0 ? gap >> 1 : 0);
      failures = (await this.attempt(ii, most, effort + (failures >> 1))) ? 0 : failures + 1;
    }
  }

  /** Tries for the same cycles per iteration with fewer outside the loop. */
  async shorten(tries: number): Promise<void> {
    for (let turn = 0; turn < tries && this.best && !this.search.over; turn++) {
      const level = this.intervals.filter((ii) => this.leastAt(ii) <= this.cycles);
      await this.attempt(turn % 2 ? level.at(-1)! : this.best.metrics.ii, this.cycles, turn % 3);
    }
  }
}
