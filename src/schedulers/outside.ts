// What each machine's `outside.ts` provides, for schedules that are found by another program.
import type { Violation } from '../machines/machine.js';
import type { Candidate } from '../problem/ladder.js';
import type { Job } from './scheduler.js';
import type { Search } from './search.js';

export interface Place {
  readonly resource: string;
  /** Cycles from firing there to the result. */
  readonly latency: number;
}

/** The fabric as a mapper needs it, in the names that schedules use. */
export interface Survey {
  /** By node. */
  readonly places: readonly (readonly Place[])[];
  readonly links: readonly { readonly from: string; readonly to: string }[];
}

export interface Spot {
  readonly resource?: string;
  readonly time?: number;
  readonly queued?: boolean;
}

/** Part of a schedule: places, times or both. */
export interface Draft {
  readonly ii?: number;
  /** By node. */
  readonly spots: readonly (Spot | undefined)[];
}

export interface Completer<Fabric, Posed, Mapping> {
  /** Whether an answer leaves out what `complete` adds. */
  isDraft(answer: Readonly<Record<string, unknown>>): boolean;
  /** A rule that every completion would break, where a glance shows one. */
  fault(posed: Posed, draft: Draft, job: Job<Fabric>): Violation | undefined;
  /**
   * Offers completions to a search of their own, and says what it added and how. `hurry` fires when
   * a newer draft is waiting.
   */
  complete(
    posed: Posed,
    draft: Draft,
    search: Search<Mapping>,
    job: Job<Fabric>,
    hurry: AbortSignal,
  ): Promise<string>;
}

/** A search, or what keeps its bounds in step with its incumbent. */
export interface Taker<Mapping> {
  offer(candidate: Candidate<Mapping>): unknown;
}

export interface Outside<Fabric, Posed, Mapping> {
  /** Records the bounds that need no solver. Schedules are then offered to what it returns. */
  count(posed: Posed, search: Search<Mapping>, job: Job<Fabric>): Taker<Mapping>;
  /** Absent where what is placed is not the kernel's nodes, but what a compiler makes of them. */
  survey?(posed: Posed, job: Job<Fabric>): Survey;
  readonly completer?: Completer<Fabric, Posed, Mapping>;
}

export const lacksRoutes = ({ routes }: Readonly<Record<string, unknown>>): boolean =>
  routes === undefined;
