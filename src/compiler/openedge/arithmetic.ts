// A program's integer operations as the array's. A 64-bit value is a pair of words.
import type { Opcode } from '../../machines/openedge/instruction.js';
import type { Conditions } from './conditions.js';
import { holds } from './spans.js';
import { constantOf, type Value } from './values.js';

/** The low word and the high one, which is 0 for a 32-bit value. What nothing reads is dropped. */
export type Pair = readonly [Value, Value];

const PLAIN: Record<string, Opcode> = {
  add: 'SADD',
  sub: 'SSUB',
  mul: 'SMUL',
  xor: 'LXOR',
  shl: 'SLT',
  shr_u: 'SRT',
  shr_s: 'SRA',
};

/**
 * Bits 32 to 63 of a signed product, plus an addend. Two short products come within 2 of them, and
 * a third corrects that.
 */
function highProduct(build: Conditions, a: Value, b: Value, addend: Value): Value {
  const middle = build.make('FXPMUL', a, b);
  if (Math.max(-a.low, a.high) * Math.max(-b.low, b.high) < 2 ** 46)
    return build.make('SADD', build.make('SRA', middle, 17), addend);
  const upper = build.make('FXPMUL', a, build.make('SRA', b, 17));
  const lower = build.make('FXPMUL', a, build.make('SRT', build.make('SLT', b, 15), 17));
  const guess = build.make('SADD', upper, build.make('SRA', lower, 15));
  const error = build.make('SSUB', middle, build.make('SLT', guess, 17));
  return build.make('SADD', build.make('SADD', guess, addend), build.make('SRA', error, 17));
}

function highUnsigned(build: Conditions, a: Value, b: Value): Value {
  const excess = build.make('SADD', build.make('BSFA', b, 0, a), build.make('BSFA', a, 0, b));
  return highProduct(build, a, b, excess);
}

/** By Granlund and Montgomery's multiplication with the reciprocal. */
function quotient(build: Conditions, value: Value, given: number, isSigned: boolean): Value {
  const divisor = isSigned ? Math.abs(given) : given >>> 0;
  if (isSigned && given < 0 && given > -(2 ** 31))
    return build.make('SSUB', 0, quotient(build, value, divisor, true));
  if (isSigned && given < 0) return build.equal(value, build.constant(given));
  const bits = 32 - Math.clz32(divisor - 1);
  if (divisor === 2 ** bits && !isSigned) return build.make('SRT', value, bits);
  if (divisor === 2 ** bits) {
    const rounded = build.make('BSFA', build.make('SADD', value, divisor - 1), value, value);
    return build.make('SRA', rounded, bits);
  }
  const reciprocal = (power: number): Value =>
    build.constant(Number(BigInt.asIntN(32, (1n << BigInt(power)) / BigInt(divisor) + 1n)));
  if (isSigned || (value.low >= 0 && bits < 32)) {
    const scaled = highProduct(build, value, reciprocal(31 + bits), value);
    return build.make('SSUB', build.make('SRA', scaled, bits - 1), build.make('SRA', value, 31));
  }
  const high = highUnsigned(build, value, reciprocal(32 + bits));
  const half = build.make('SRT', build.make('SSUB', value, high), 1);
  return build.make('SRT', build.make('SADD', high, half), bits - 1);
}

function remainder(build: Conditions, value: Value, divisor: number, isSigned: boolean): Value {
  if ((divisor & (divisor - 1)) === 0 && (!isSigned || value.low >= 0))
    return build.make('LAND', value, divisor - 1);
  const whole = build.make('SMUL', quotient(build, value, divisor, isSigned), divisor);
  return build.make('SSUB', value, whole);
}

function narrow(build: Conditions, name: string, a: Value, b: Value): Value {
  const [stem, isSigned] = [name.replace(/_[su]$/, ''), name.endsWith('_s')];
  if (name in PLAIN) return build.make(PLAIN[name], a, b);
  if (stem === 'and' || stem === 'or') return build.logic(stem === 'or' ? 'LOR' : 'LAND', a, b);
  if (stem === 'div') return quotient(build, a, constantOf(b)!, isSigned);
  if (stem === 'rem') return remainder(build, a, constantOf(b)!, isSigned);
  if (stem === 'wrap_i64') return a;
  const bits = Number(/^extend(8|16)$/.exec(stem)![1]);
  if (holds({ low: -(2 ** (bits - 1)), high: 2 ** (bits - 1) - 1 }, a)) return a;
  return build.make('SRA', build.make('SLT', a, 32 - bits), 32 - bits);
}

function shiftWide(build: Conditions, name: string, [low, high]: Pair, count: Value): Pair {
  const [op, far] = [PLAIN[name], build.make('LAND', count, 32)];
  const [inward, outward] = name === 'shl' ? (['SRT', 'SLT'] as const) : (['SLT', 'SRT'] as const);
  const [leading, trailing] = name === 'shl' ? [low, high] : [high, low];
  const known = constantOf(count);
  const crossing =
    known === undefined || known % 32 === 0
      ? build.make(inward, build.make(inward, leading, 1), build.make('LXOR', count, 31))
      : build.make(inward, leading, -known & 31);
  const led = build.make(op, leading, count);
  const joined = build.make('LOR', build.make(outward, trailing, count), crossing);
  const fill = name === 'shr_s' ? build.make('SRA', high, 31) : 0;
  const [first, second] = [build.choose(far, fill, led), build.choose(far, led, joined)];
  return name === 'shl' ? [first, second] : [second, first];
}

function wide(build: Conditions, name: string, a: Pair, b: Pair): Pair {
  if (name === 'extend_i32_s') return [a[0], build.make('SRA', a[0], 31)];
  if (name.startsWith('sh')) return shiftWide(build, name, a, b[0]);
  const [low, high] = [0, 1].map((half) => narrow(build, name, a[half], b[half]));
  if (name === 'mul') {
    const cross = build.make(
      'SADD',
      build.make('SMUL', a[0], b[1]),
      build.make('SMUL', a[1], b[0]),
    );
    return [low, build.make('SADD', cross, highUnsigned(build, a[0], b[0]))];
  }
  if (name !== 'add' && name !== 'sub') return [low, high];
  const [left, right] = name === 'add' ? [low, b[0]] : [a[0], b[0]];
  const known = constantOf(b[0]);
  const carries =
    name === 'add' && known === -1
      ? build.choose(a[0], 1, 0)
      : known === 1
        ? build.not(left)
        : build.lessUnsigned(left, right);
  const addend = build.choose(carries, build.make('SADD', b[1], 1), b[1]);
  return [low, build.make(PLAIN[name], a[1], addend)];
}

function compare(build: Conditions, name: string, a: Pair, b: Pair, isWide: boolean): Value {
  const [relation, sign] = name.split('_');
  if (relation === 'ne') return build.not(compare(build, 'eq', a, b, isWide));
  if (relation === 'eq' && !isWide) return build.equal(a[0], b[0]);
  if (relation === 'eq')
    return build.not(
      build.make('LOR', ...[0, 1].map((half) => build.make('LXOR', a[half], b[half]))),
    );
  if (relation === 'gt') return compare(build, `lt_${sign}`, b, a, isWide);
  if (relation === 'le') return build.not(compare(build, `lt_${sign}`, b, a, isWide));
  if (relation === 'ge') return build.not(compare(build, `lt_${sign}`, a, b, isWide));
  const top = Number(isWide);
  const leading = sign === 's' ? build.less(a[top], b[top]) : build.lessUnsigned(a[top], b[top]);
  if (!isWide) return leading;
  return build.choose(build.equal(a[1], b[1]), build.lessUnsigned(a[0], b[0]), leading);
}

export function choosePair(build: Conditions, condition: Value, one: Pair, other: Pair): Pair {
  return [build.choose(condition, one[0], other[0]), build.choose(condition, one[1], other[1])];
}

export const anyBit = (build: Conditions, pair: Pair): Value => build.make('LOR', ...pair);

/** Any operation that `obstacleTo` lets through, apart from loads and stores. */
export function lowerOperation(build: Conditions, op: string, operands: readonly Pair[]): Pair {
  const [a, b, c] = operands;
  if (op === 'move') return a;
  if (op === 'choose') return choosePair(build, anyBit(build, a), b, c);
  const [type, name] = op.split('.');
  const [isWide, zero] = [type === 'i64', build.constant(0)];
  const same = (other: string, ...pairs: Pair[]): Pair =>
    lowerOperation(build, `${type}.${other}`, pairs);
  if (name === 'neg') return same('sub', [zero, zero], a);
  if (name === 'not') return same('xor', a, [build.constant(-1), build.constant(-1)]);
  if (name === 'abs') return choosePair(build, same('lt_s', a, [zero, zero])[0], same('neg', a), a);
  if (name === 'min_s') return choosePair(build, same('lt_s', a, b)[0], a, b);
  if (name === 'max_s') return choosePair(build, same('lt_s', a, b)[0], b, a);
  if (/^(eq|ne|[lg][te]_.)$/.test(name)) return [compare(build, name, a, b, isWide), zero];
  return isWide ? wide(build, name, a, b) : [narrow(build, name, a[0], b?.[0]), zero];
}
