// Width inference by magnitude: the least and greatest value of each wire, as unbounded integers.
import { larger, smaller } from '../kernel/operations/integer.js';

export interface Range {
  readonly low: bigint;
  readonly high: bigint;
}

export function spanning(...values: bigint[]): Range {
  return { low: values.reduce(smaller), high: values.reduce(larger) };
}

export function rangeOfWidth(bits: number, signed: boolean): Range {
  const size = 1n << BigInt(bits);
  return signed ? { low: -size / 2n, high: size / 2n - 1n } : { low: 0n, high: size - 1n };
}

export function within(inner: Range, outer: Range): boolean {
  return inner.low >= outer.low && inner.high <= outer.high;
}

/** The bits that hold the range: in two's complement if it has negative values. */
export function widthOf({ low, high }: Range): number {
  const magnitude = larger(high, -low - 1n);
  return Math.max(1, (magnitude > 0n ? magnitude.toString(2).length : 0) + Number(low < 0n));
}

export function unionOf(left: Range, right: Range): Range {
  return spanning(left.low, left.high, right.low, right.high);
}

/** For an operation that is monotone in each operand, such as +, -, * and the shifts. */
export function atCorners(
  left: Range,
  right: Range,
  apply: (left: bigint, right: bigint) => bigint,
): Range {
  return spanning(
    ...[left.low, left.high].flatMap((one) => [apply(one, right.low), apply(one, right.high)]),
  );
}

export function bitwiseRange(op: 'and' | 'or' | 'xor', left: Range, right: Range): Range {
  const masks = [left, right].filter(({ low }) => low >= 0n).map(({ high }) => high);
  if (op === 'and' && masks.length > 0) return { low: 0n, high: masks.reduce(smaller) };
  const both = unionOf(left, right);
  return rangeOfWidth(widthOf(both), both.low < 0n);
}
