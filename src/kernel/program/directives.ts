// What a user says about compiling a program, and what the compiler keeps of the program as read.
import type { Program } from './program.js';

export const MOST_UNROLLED = 64;

/** What pragmas say about one loop. */
export interface LoopPragmas {
  /** The loop, in the program as read. */
  readonly header: number;
  /** Its iterations may overlap wherever no dependence between them is evident. */
  readonly ivdep?: boolean;
  /** 1 forbids unrolling. */
  readonly unroll?: number | 'full';
}

export interface Directives {
  /** The header of the loop to map, in the program as read. It may hold other loops. */
  readonly loop?: number;
  /** A promise that no array parameter shares a written cell with another. */
  readonly noAlias?: boolean;
  /** How many iterations of the mapped loop make one of the kernel, unless a pragma says. */
  readonly unroll?: number;
  /** Allows float sums to be added in another order. */
  readonly reorderFloats?: boolean;
  readonly pragmas?: readonly LoopPragmas[];
}

/** A program as it was read, kept beside the one that passes made of it. */
export interface Original {
  readonly program: Program;
  /** For each block of the rewritten program, the block of this one that it comes from. */
  readonly origins: readonly number[];
}

/** The program that says what a kernel's calls must compute. */
export function programAsRead({
  original,
  program,
}: {
  original?: Original;
  program?: Program;
}): Program {
  return original?.program ?? program!;
}

/** The header of the mapped loop, in the program as read. */
export function headerAsRead({
  original,
  loop,
  offload,
}: {
  original?: Original;
  loop?: { header: number };
  offload?: { header: number };
}): number {
  const { header } = (loop ?? offload)!;
  return original?.origins[header] ?? header;
}
