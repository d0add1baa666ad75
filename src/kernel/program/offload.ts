// A loop split in two: the kernel does its arithmetic, and a load slice on the host does the rest.
import type { Fixed } from '../node.js';
import type { Dataflow, RegroupedSum, Write } from './program.js';

/** One port of the kernel, in one of the firings of a trip. */
export interface Slot {
  readonly port: string;
  readonly firing: number;
}

/**
 * One instruction of a load slice. Besides the scalar operations there are four, each of which
 * moves several values at once when it is packed:
 *
 * - `load` reads consecutive cells from `operands[0] + offset` on;
 * - `store` writes the other operands there, unless `guard` is zero;
 * - `send` puts each operand into its slot, and `receive` takes a value from each slot.
 */
export interface SliceInstruction {
  readonly op: string;
  readonly operands: readonly Fixed[];
  /** The variables that take the results. */
  readonly into: readonly string[];
  readonly array?: string;
  readonly offset?: number;
  readonly guard?: Fixed;
  readonly slots?: readonly Slot[];
}

/** The host's code for one trip round the loop, which stands for several of its iterations. */
export interface LoadSlice {
  readonly iterations: number;
  readonly instructions: readonly SliceInstruction[];
  readonly writes: readonly Write[];
  /** For a loop with an exit that depends on data. If `stays` is zero, its writes replace the others. */
  readonly exit?: {
    readonly stays: Fixed;
    readonly target: Fixed;
    readonly writes: readonly Write[];
  };
}

/** The cells `start + k * stride` of an array, for each iteration k. */
export interface Sweep {
  readonly array: string;
  readonly start: Fixed;
  readonly stride: Fixed;
}

/** What one pass did, for people. */
export interface PassReport {
  readonly pass: string;
  readonly result: string;
}

/**
 * On reaching `header` the host runs `setup` and the tests. If they pass, it repeats each slice in
 * turn while enough iterations remain. The original loop runs whatever is left.
 */
export interface Offload {
  readonly header: number;
  /** The loop's blocks, the header first. */
  readonly blocks: readonly number[];
  readonly setup: Dataflow;
  /** The number of iterations, and the block that follows them, if a counter ends the loop. */
  readonly count?: { readonly trips: Fixed; readonly next: number };
  /** Variables that must hold the constant that the configuration embeds in their place. */
  readonly guards: readonly Write[];
  /** Sweeps that must share no cell, because the slices reorder their accesses. */
  readonly disjoint: readonly (readonly [Sweep, Sweep])[];
  readonly slices: readonly LoadSlice[];
  /** Float sums that the slices add in another order than the program does. */
  readonly regrouped: readonly RegroupedSum[];
  readonly passes: readonly PassReport[];
}
