import type { Metrics } from '../machines/metrics.js';
import type { Witness } from '../machines/witness.js';
import type { Problem, Solution } from './problem.js';

/** A machine's schedule, with the metrics that its scheduler claims for it. */
export interface Candidate<Mapping> {
  readonly mapping: Mapping;
  readonly metrics: Metrics;
  /** The same schedule on the resource graph, where it came from one, for searches to start from. */
  readonly solution?: Solution;
}

/** A counting argument, for people and for a certificate. Its nodes are tasks. */
export interface Objection {
  readonly reason: string;
  readonly witness: Witness;
}

export interface LengthBound {
  /** No schedule is shorter. Infinity when there is no schedule at all. */
  readonly length: number;
  readonly reason: string;
  /** Absent where a solver proved it, or there is nothing to prove. */
  readonly witness?: Witness;
}

/**
 * A machine's problem at each value, or level, of its first objective (mismatch, II). The second
 * objective is the length of the schedule.
 */
export interface Ladder<Mapping> {
  /** The metric names of the level and the length. A one-shot machine has a single level. */
  readonly level?: string;
  readonly length: string;
  /** No level below this has a schedule, for the given reason. */
  readonly lowest: number;
  readonly lowestReason?: string;
  readonly lowestWitness?: Witness;
  /** No level above this need be tried. */
  readonly highest: number;
  /** Set when each level admits every schedule of the levels below it. */
  readonly nested: boolean;
  problemAt(level: number): Problem;
  /** Why one level has no schedule, if the machine's own counting shows it. */
  objection?(level: number): Objection | undefined;
  /** Undefined when the machine cannot configure this solution after all. */
  decode(problem: Problem, solution: Solution): Candidate<Mapping> | undefined;
}
