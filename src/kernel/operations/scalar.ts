// The operations of loop kernels: 32- and 64-bit integers, float and double, named as in WebAssembly.
import {
  fromFloat32,
  fromFloat64,
  signed,
  toFloat32,
  toFloat64,
  wrap,
  type Word,
} from '../words.js';
import { divide, larger, remainder, smaller } from './integer.js';
import { MATH_OPERATIONS } from './math.js';
import { binary, truth, unary, type Operation, type OperationTable } from './operation.js';

type Read = (word: Word) => bigint;

const RELATIONS: Record<string, <Value>(left: Value, right: Value) => boolean> = {
  eq: (left, right) => left === right,
  ne: (left, right) => left !== right,
  lt: (left, right) => left < right,
  le: (left, right) => left <= right,
  gt: (left, right) => left > right,
  ge: (left, right) => left >= right,
};

function integerOperations(bits: 32 | 64): OperationTable {
  const asSigned: Read = (word) => signed(word, bits);
  const asUnsigned: Read = (word) => wrap(word, bits);
  const two = (combine: (left: bigint, right: bigint) => bigint, read = asUnsigned): Operation =>
    binary('integer', (left, right) => wrap(combine(read(left), read(right)), bits));
  const one = (apply: (value: bigint) => bigint): Operation =>
    unary('integer', (word) => wrap(apply(asSigned(word)), bits));
  const compare = (name: string, read: Read): Operation =>
    binary('integer', (left, right) => truth(RELATIONS[name](read(left), read(right))));
  const mask = BigInt(bits - 1);
  const operations = Object.entries({
    add: two((left, right) => left + right),
    sub: two((left, right) => left - right),
    mul: two((left, right) => left * right),
    div_s: two(divide, asSigned),
    div_u: two(divide),
    rem_s: two(remainder, asSigned),
    rem_u: two(remainder),
    and: two((left, right) => left & right),
    or: two((left, right) => left | right),
    xor: two((left, right) => left ^ right),
    shl: two((value, count) => value << (count & mask)),
    shr_s: two((value, count) => value >> (count & mask), asSigned),
    shr_u: two((value, count) => value >> (count & mask)),
    min_s: two(smaller, asSigned),
    max_s: two(larger, asSigned),
    neg: one((value) => -value),
    not: one((value) => ~value),
    abs: one((value) => larger(value, -value)),
    ...(bits === 64
      ? { extend_i32_s: one((value) => signed(value, 32)) }
      : {
          extend8_s: one((value) => signed(value, 8)),
          extend16_s: one((value) => signed(value, 16)),
          wrap_i64: one((value) => value),
        }),
  });
  for (const name of ['eq', 'ne']) operations.push([name, compare(name, asUnsigned)]);
  for (const name of ['lt', 'le', 'gt', 'ge'])
    operations.push(
      [`${name}_s`, compare(name, asSigned)],
      [`${name}_u`, compare(name, asUnsigned)],
    );
  return Object.fromEntries(operations.map(([name, operation]) => [`i${bits}.${name}`, operation]));
}

/** Toward zero, saturating at the ends of the range; NaN gives 0. */
function truncate(value: number, bits: number, hasSign: boolean): Word {
  const [least, beyond] = hasSign ? [-(2 ** (bits - 1)), 2 ** (bits - 1)] : [0, 2 ** bits];
  const whole = Math.max(least, Math.trunc(value) || 0);
  return wrap(whole < beyond ? BigInt(whole) : BigInt(beyond) - 1n, bits);
}

/** A double that rounds to the same float as the integer does: its lost bits stick to the last. */
function forFloat(value: bigint): number {
  if (Number.isSafeInteger(Number(value))) return Number(value);
  return Number(value & 0x7ffn ? (value & ~0x7ffn) | 0x800n : value);
}

function floatOperations(
  type: 'f32' | 'f64',
  read: (word: Word) => number,
  write: (value: number) => Word,
): OperationTable {
  const two = (combine: (left: number, right: number) => number): Operation =>
    binary(type, (left, right) => write(combine(read(left), read(right))));
  const one = (apply: (value: number) => number): Operation =>
    unary(type, (word) => write(apply(read(word))));
  const comparisons = Object.entries(RELATIONS).map(([name, holds]) => [
    `${type}.${name}`,
    binary(type, (left, right) => truth(holds(read(left), read(right)))),
  ]);
  const toReal = type === 'f32' ? forFloat : Number;
  const conversions = [32, 64].flatMap((bits) => [
    [`${type}.convert_i${bits}_s`, unary('integer', (word) => write(toReal(signed(word, bits))))],
    [`${type}.convert_i${bits}_u`, unary('integer', (word) => write(toReal(wrap(word, bits))))],
    [`i${bits}.trunc_${type}_s`, unary(type, (word) => truncate(read(word), bits, true))],
    [`i${bits}.trunc_${type}_u`, unary(type, (word) => truncate(read(word), bits, false))],
  ]);
  return {
    ...Object.fromEntries(comparisons),
    [`${type}.add`]: two((left, right) => left + right),
    [`${type}.sub`]: two((left, right) => left - right),
    [`${type}.mul`]: two((left, right) => left * right),
    [`${type}.div`]: two((left, right) => left / right),
    [`${type}.min`]: two(Math.min),
    [`${type}.max`]: two(Math.max),
    [`${type}.neg`]: one((value) => -value),
    [`${type}.abs`]: one(Math.abs),
    [`${type}.sqrt`]: one(Math.sqrt),
    ...Object.fromEntries(conversions),
  };
}

export const SCALAR_OPERATIONS: OperationTable = {
  move: unary('integer', (word) => word),

  choose: {
    operands: ['control', 'integer', 'integer'],
    required: 3,
    apply: ([condition, whenTrue, whenFalse]) => (condition ? whenTrue : whenFalse),
  },
  ...integerOperations(32),
  ...integerOperations(64),
  ...MATH_OPERATIONS,
  ...floatOperations('f32', toFloat32, fromFloat32),
  ...floatOperations('f64', toFloat64, fromFloat64),
  'f64.promote_f32': unary('f32', (word) => fromFloat64(toFloat32(word))),
  'f32.demote_f64': unary('f64', (word) => fromFloat32(toFloat64(word))),
};
