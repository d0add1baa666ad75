// The ledger of every search: the incumbent from above, the proved bound from below, and why.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { seededRandom, type Random } from '../base/random.js';
import type { Metrics } from '../machines/metrics.js';
import type { Candidate } from '../problem/ladder.js';

export type Status = 'optimal' | 'feasible' | 'infeasible' | 'timeout';

/** The state of a search at a moment when its incumbent or its bound changed. */
export interface Progress {
  readonly seconds: number;
  readonly best?: Metrics;
  readonly bound: Metrics;
}

/** What a model is built from, as JSON: its formulation and limits. Each machine has its own. */
export type Question = Readonly<Record<string, unknown>>;

/** How a search ended, for the proofs that go with it. */
export interface Outcome {
  readonly status: Status;
  readonly metrics: Metrics;
  readonly bound: Metrics;
  /** Refuted questions that a certificate needs, and that the bound alone does not tell. */
  readonly refutations?: readonly Question[];
}

export interface SearchSettings {
  /** Metric names, most important first. Lower is better. */
  readonly objectives: readonly string[];
  readonly seconds: number;
  readonly seed: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

/** How long a heuristic may keep the thread before signals and solvers get a turn. */
const TURN_MILLISECONDS = 8;

export class Search<Mapping> {
  best?: Candidate<Mapping>;
  /** Proved for the whole problem. A later objective's bound assumes the earlier ones at `best`. */
  readonly bound: Record<string, number> = {};
  /** Why each bound holds, by objective. */
  readonly reasons: Record<string, string> = {};
  /** Set once it is proved that there is no schedule. */
  infeasible?: string;
  /** For the result's `refutations`. */
  readonly refutations: Question[] = [];
  /** Anything else that the user should know about how the search went. */
  readonly notes = new Set<string>();
  readonly history: Progress[] = [];
  readonly random: Random;
  private readonly started = performance.now();
  private readonly stopper = new AbortController();
  /** Fires when the search is interrupted or settled. Pass it to solvers. */
  readonly signal: AbortSignal;
  private lastTurn = this.started;

  constructor(readonly settings: SearchSettings) {
    this.random = seededRandom(settings.seed);
    this.signal = settings.signal
      ? AbortSignal.any([settings.signal, this.stopper.signal])
      : this.stopper.signal;
  }

  get seconds(): number {
    return (performance.now() - this.started) / 1000;
  }

  get remaining(): number {
    return this.settings.seconds - this.seconds;
  }

  /** Nothing more should be tried: the search is settled, interrupted or out of time. */
  get over(): boolean {
    return this.signal.aborted || this.remaining <= 0;
  }

  get status(): Status {
    if (!this.best) return this.infeasible === undefined ? 'timeout' : 'infeasible';
    const { metrics } = this.best;
    return this.settings.objectives.every((name) => metrics[name] === this.bound[name])
      ? 'optimal'
      : 'feasible';
  }

  /** Negative when `left` is the better of the two. */
  compare(left: Metrics, right: Metrics): number {
    const differing = this.settings.objectives.find((name) => left[name] !== right[name]);
    return differing === undefined ? 0 : left[differing] - right[differing];
  }

  /** Keeps a schedule if it beats the incumbent, and says whether it did. */
  offer(candidate: Candidate<Mapping> | undefined): boolean {
    if (!candidate || (this.best && this.compare(candidate.metrics, this.best.metrics) >= 0))
      return false;
    this.best = candidate;
    this.changed();
    return true;
  }

  /** Records a proved bound. Only a proof about the whole problem may come here. */
  prove(objective: string, value: number, reason?: string): void {
    if (this.bound[objective] === value) return;
    this.bound[objective] = value;
    if (reason === undefined) delete this.reasons[objective];
    else this.reasons[objective] = reason;
    this.changed();
  }

  /** Withdraws a later objective's bound, when a better incumbent changes what it assumed. */
  retract(objective: string): void {
    delete this.bound[objective];
    delete this.reasons[objective];
  }

  /** Records a proof that there is no schedule. */
  refute(reason: string): void {
    this.infeasible = reason;
    this.stop();
  }

  stop(): void {
    this.stopper.abort();
  }

  /** Whether a long loop should now `await pause()`. */
  get due(): boolean {
    return performance.now() - this.lastTurn > TURN_MILLISECONDS;
  }

  /** Lets signals, timers and solver threads be heard. */
  async pause(): Promise<void> {
    await nextTurn();
    this.lastTurn = performance.now();
  }

  /** Runs a generator, pausing now and then. Gives its result, unless the search was over first. */
  async drive<Result>(work: Iterator<unknown, Result>): Promise<Result | undefined> {
    for (;;) {
      const step = work.next();
      if (step.done) return step.value;
      if (!this.due) continue;
      await this.pause();
      if (this.over) return undefined;
    }
  }

  /** A search of a restricted problem: its schedules count here, its proofs do not. */
  restricted(seconds: number, offer: (candidate: Candidate<Mapping>) => void): Search<Mapping> {
    const inner: Search<Mapping> = new Search({
      objectives: this.settings.objectives,
      seconds: Math.min(seconds, this.remaining),
      seed: Math.floor(this.random() * 2 ** 31),
      signal: this.signal,
      onProgress: () => inner.best && offer(inner.best),
    });
    return inner;
  }

  private changed(): void {
    const progress = { seconds: this.seconds, best: this.best?.metrics, bound: { ...this.bound } };
    // Changes within one millisecond are one event.
    if (progress.seconds - (this.history.at(-1)?.seconds ?? -1) < 0.001) this.history.pop();
    this.history.push(progress);
    this.settings.onProgress?.(progress);
    if (this.status === 'optimal') this.stop();
  }
}
