// What both walks of the pattern tree share. Neither proves anything about layouts outside it.
import type { Layout } from '../../problem/grid/circuit.js';
import type { PatternTree } from './tree.js';

/** Bounds the memory of both methods. */
export const MOST_STATES = 200_000;
/** Compact layouts wall themselves in, so until a walk has its first layout, crowding counts as cost. */
export function cautionAfter(failures: number): number {
  return failures === 0 ? 0 : 2 ** (failures % 4);
}

export interface Walk {
  readonly tree: PatternTree;
  /** The cost of the best layout known, from any method. */
  incumbent(): number;
  found(layout: Layout): void;
}
