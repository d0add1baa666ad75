// A function as the array will run it: an entry, a loop and an exit, as graphs with no places yet.
import { reachable } from '../../base/walks.js';
import type { Program } from '../../kernel/program/program.js';
import type { Link } from './loop.js';
import type { Lowering } from './lowering.js';
import type { Value } from './values.js';

export interface Code {
  readonly program: Program;
  /** Makes the values of the iterations that the entry begins. */
  readonly build: Lowering;
  /** Why the host runs all but the loop, if it does. */
  readonly host?: string;
  /** The stores before the loop, and those of a call that never enters it. */
  readonly before: readonly Value[];
  /** The branch that such a call takes to the last step. */
  readonly skip?: Value;
  /** The stores after the loop. */
  readonly after: readonly Value[];
  /** The loop's operations, its branch among them. */
  readonly operations: readonly Value[];
  readonly latch: Value;
  /** Each carried value has an operation to itself as `next`, and so its own first value. */
  readonly links: ReadonlyMap<Value, Link>;
  /** The accesses that must not happen for an iteration past the last. */
  readonly certain: readonly Value[];
  readonly orders: readonly { from: Value; to: Value; distance: number }[];
  /** Accesses that a load past the last iteration could race with, unless they share a column. */
  readonly oneColumn: ReadonlySet<Value>;
  /** The values of kind `kept` that the exit reads. */
  readonly kept: readonly Value[];
  readonly names: ReadonlyMap<Value, string>;
}

/** The given values and all that they are computed from, in program order. */
export function coneOf(
  roots: readonly Value[],
  inputs: (value: Value) => readonly Value[] = ({ operands }) => operands,
): Value[] {
  return [...reachable(roots, (value) => [...inputs(value)])].sort((a, b) => a.id - b.id);
}

/**
 * What the roots need of the loop. Registers do not rotate, so a value that is passed on takes a
 * move.
 */
export function liveLoop(
  build: Lowering,
  roots: readonly Value[],
  given: ReadonlyMap<Value, Link>,
): Pick<Code, 'operations' | 'links'> {
  const links = new Map(given);
  const cone = (): Value[] =>
    coneOf(roots, (value) =>
      value.op === 'carried' ? [links.get(value)!.next] : value.varies ? value.operands : [],
    ).filter(({ varies }) => varies);
  const taken = new Set<Value>();
  for (const carried of cone().filter(({ op }) => op === 'carried')) {
    const { first, next } = links.get(carried)!;
    if (!next.varies || taken.has(next) || next.op === 'carried')
      links.set(carried, { first, next: build.copy(next) });
    taken.add(next);
  }
  const live = cone();
  return {
    operations: live.filter(({ op }) => op !== 'carried'),
    links: new Map(live.flatMap((value) => (links.has(value) ? [[value, links.get(value)!]] : []))),
  };
}
