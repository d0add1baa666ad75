import type { OpNode } from '../../kernel/kernel.js';
import type { Affine } from '../loops/evolution.js';
import { LinearForms } from '../loops/linear.js';
import { addressOf } from '../../kernel/program/operands.js';
import { mayOverlap, type Program } from '../../kernel/program/program.js';

/** Two accesses, in program order, that may touch the same cell. */
export interface Conflict {
  readonly first: number;
  readonly second: number;
  /** Set if a test of their address ranges before the loop can let them swap. */
  readonly testable: boolean;
}

/** Ranges are known only in a `counted` loop, and only for accesses with `origins`. */
export function conflictsOf(
  program: Program,
  nodes: readonly OpNode[],
  origins: ReadonlyMap<number, Affine>,
  counted: boolean,
): Conflict[] {
  const forms = new LinearForms(nodes);
  const accesses = [...nodes.keys()].filter((index) => nodes[index].array !== undefined);
  return accesses.flatMap((second, at) =>
    accesses.slice(0, at).flatMap((first) => {
      const [one, other] = [nodes[first], nodes[second]];
      if (
        (one.op === 'load' && other.op === 'load') ||
        !mayOverlap(program, one.array!, other.array!)
      )
        return [];
      const shared = one.array === other.array;
      const gap = shared ? forms.difference(addressOf(one), addressOf(other)) : undefined;
      if (gap !== undefined) return gap === 0 ? [{ first, second, testable: false }] : [];
      // Columns of one matrix interleave, so a test of their ranges would always fail.
      const hasRange = (node: number): boolean =>
        origins.has(node) && (!shared || 'constant' in origins.get(node)!.stride);
      return [{ first, second, testable: counted && hasRange(first) && hasRange(second) }];
    }),
  );
}
