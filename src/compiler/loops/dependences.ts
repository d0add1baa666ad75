// Which memory accesses of a loop must keep their order.
import { gcd } from '../../base/fraction.js';
import { LIMITS } from '../../base/limits.js';
import type { Order } from '../../kernel/kernel.js';
import type { Affine } from './evolution.js';
import type { LinearForms } from './linear.js';
import { mayOverlap, type Program } from '../../kernel/program/program.js';
import { ZERO } from '../../kernel/program/operands.js';

export interface Access {
  readonly node: number;
  readonly array: string;
  readonly stores: boolean;
  readonly address?: Affine;
}

/** How many iterations after `first` the access `second` touches the same cell. */
function lagBetween(
  first: Access,
  second: Access,
  forms: LinearForms,
): number | 'never' | 'unknown' {
  const [one, other] = [first.address, second.address];
  if (first.array !== second.array || !one || !other) return 'unknown';
  const { offset, terms } = forms.minus(one.start, other.start);
  const [stride, otherStride] = [one, other].map((each) => forms.difference(each.stride, ZERO));
  if (stride === undefined || otherStride === undefined) return 'unknown';
  const divisor = [...terms.values()]
    .map(({ factor }) => factor)
    .reduce(gcd, gcd(stride, otherStride));
  if (divisor === 0 ? offset !== 0 : offset % divisor !== 0) return 'never';
  return terms.size === 0 && stride === otherStride && stride !== 0 ? offset / stride : 'unknown';
}

/** `accesses` are in program order. Where the distance is unknown, both directions are ordered. */
export function memoryOrders(
  program: Program,
  accesses: readonly Access[],
  forms: LinearForms,
): Order[] {
  const order = (from: Access, to: Access, distance: number): Order => ({
    from: from.node,
    to: to.node,
    // A shorter distance orders more, and so is safe.
    distance: Math.min(Math.abs(distance), LIMITS.distance),
  });
  return accesses.flatMap((first, index) =>
    accesses.slice(index + 1).flatMap((second) => {
      if (!(first.stores || second.stores) || !mayOverlap(program, first.array, second.array))
        return [];
      const lag = lagBetween(first, second, forms);
      if (lag === 'never') return [];
      if (lag === 'unknown') return [order(first, second, 0), order(second, first, 1)];
      return [lag >= 0 ? order(first, second, lag) : order(second, first, lag)];
    }),
  );
}
