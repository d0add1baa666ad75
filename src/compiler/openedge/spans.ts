// The least and greatest signed value of each word. A difference that cannot overflow compares.
import type { ScalarType } from '../../kernel/program/program.js';
import type { Opcode } from '../../machines/openedge/instruction.js';

export interface Span {
  readonly low: number;
  readonly high: number;
}

export const FULL: Span = { low: -(2 ** 31), high: 2 ** 31 - 1 };

export const holds = (outer: Span, inner: Span): boolean =>
  inner.low >= outer.low && inner.high <= outer.high;

/** The span of some exact results, or the full one if any of them wraps. */
export function around(...values: number[]): Span {
  const span = { low: Math.min(...values), high: Math.max(...values) };
  return holds(FULL, span) ? span : FULL;
}

/** Every word that needs no more bits than those of the given spans. */
export function byBits(...spans: Span[]): Span {
  const { low, high } = around(...spans.flatMap((span) => [span.low, span.high]));
  const size = 2 ** (32 - Math.clz32(Math.max(high, -low - 1)));
  return { low: low < 0 ? -size : 0, high: size - 1 };
}

export function spanOfType(type: ScalarType): Span {
  const size = 2 ** Number(type.slice(1));
  if (size > 2 ** 16) return FULL;
  return type.startsWith('u') ? { low: 0, high: size - 1 } : { low: -size / 2, high: size / 2 - 1 };
}

/** An operation on constants. */
export function evaluate(op: Opcode, a: number, b: number): number {
  const results: Partial<Record<Opcode, number>> = {
    SADD: a + b,
    SSUB: a - b,
    SMUL: Math.imul(a, b),
    FXPMUL: Number(BigInt.asIntN(32, (BigInt(a) * BigInt(b)) >> 15n)),
    SLT: a << b,
    SRT: a >>> b,
    SRA: a >> b,
    LAND: a & b,
    LOR: a | b,
    LXOR: a ^ b,
    BLT: Number(a < b),
  };
  return results[op]! | 0;
}

function shifted(op: Opcode, { low, high }: Span, count: Span): Span {
  if (count.low !== count.high)
    return op === 'SLT' || (op === 'SRT' && low < 0) ? FULL : around(low, high, 0, low >> 31);
  const by = count.low & 31;
  if (op === 'SLT') return around(low * 2 ** by, high * 2 ** by);
  return op === 'SRA' || low >= 0 ? around(low >> by, high >> by) : around(0, -1 >>> by);
}

export function rangeOf(op: Opcode, [a, b, flag]: readonly Span[]): Span {
  const products = [a.low, a.high].flatMap((each) => [each * b.low, each * b.high]);
  const masks = [a, b].filter(({ low }) => low >= 0).map(({ high }) => high);
  switch (op) {
    case 'SADD':
      return around(a.low + b.low, a.high + b.high);
    case 'SSUB':
      return around(a.low - b.high, a.high - b.low);
    case 'SMUL':
      return around(...products);
    case 'FXPMUL':
      return around(...products.map((product) => Math.floor(product / 2 ** 15)));
    case 'SLT':
    case 'SRT':
    case 'SRA':
      return shifted(op, a, b);
    case 'LAND':
      return masks.length > 0 ? { low: 0, high: Math.min(...masks) } : byBits(a, b);
    case 'LOR':
    case 'LXOR':
      return byBits(a, b);
    case 'BSFA':
      return around(a.low, a === flag ? -1 : a.high, b === flag ? 0 : b.low, b.high);
    case 'BZFA':
      return around(a.low, a.high, b.low, b.high);
    default:
      return { low: 0, high: 1 };
  }
}
