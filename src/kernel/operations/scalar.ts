// The operations of loop kernels: 32-bit integers, float and double, named as in WebAssembly.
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
import { binary, truth, unary, type Operation, type OperationTable } from './operation.js';

type Read = (word: Word) => bigint;
const asSigned: Read = (word) => signed(word, 32);
const asUnsigned: Read = (word) => wrap(word, 32);

const arithmetic = (
  combine: (left: bigint, right: bigint) => bigint,
  read = asUnsigned,
): Operation => binary('integer', (left, right) => wrap(combine(read(left), read(right)), 32));
const integerFunction = (apply: (value: bigint) => bigint): Operation =>
  unary('integer', (word) => wrap(apply(asSigned(word)), 32));

const RELATIONS: Record<string, <Value>(left: Value, right: Value) => boolean> = {
  eq: (left, right) => left === right,
  ne: (left, right) => left !== right,
  lt: (left, right) => left < right,
  le: (left, right) => left <= right,
  gt: (left, right) => left > right,
  ge: (left, right) => left >= right,
};

function integerComparisons(): OperationTable {
  const compare = (name: string, read: Read): Operation =>
    binary('integer', (left, right) => truth(RELATIONS[name](read(left), read(right))));
  return Object.fromEntries([
    ...['eq', 'ne'].map((name) => [`i32.${name}`, compare(name, asUnsigned)]),
    ...['lt', 'le', 'gt', 'ge'].flatMap((name) => [
      [`i32.${name}_s`, compare(name, asSigned)],
      [`i32.${name}_u`, compare(name, asUnsigned)],
    ]),
  ]);
}

/** Toward zero, saturating at the ends of the range; NaN gives 0. */
function truncate(value: number, least: number, most: number): Word {
  return wrap(BigInt(Math.min(most, Math.max(least, Math.trunc(value) || 0))), 32);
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
    [`${type}.convert_i32_s`]: unary('integer', (word) => write(Number(asSigned(word)))),
    [`${type}.convert_i32_u`]: unary('integer', (word) => write(Number(asUnsigned(word)))),
    [`i32.trunc_${type}_s`]: unary(type, (word) => truncate(read(word), -(2 ** 31), 2 ** 31 - 1)),
    [`i32.trunc_${type}_u`]: unary(type, (word) => truncate(read(word), 0, 2 ** 32 - 1)),
  };
}

export const SCALAR_OPERATIONS: OperationTable = {
  move: unary('integer', (word) => word),

  choose: {
    operands: ['control', 'integer', 'integer'],
    required: 3,
    apply: ([condition, whenTrue, whenFalse]) => (condition ? whenTrue : whenFalse),
  },
  'i32.add': arithmetic((left, right) => left + right),
  'i32.sub': arithmetic((left, right) => left - right),
  'i32.mul': arithmetic((left, right) => left * right),
  'i32.div_s': arithmetic(divide, asSigned),
  'i32.div_u': arithmetic(divide),
  'i32.rem_s': arithmetic(remainder, asSigned),
  'i32.rem_u': arithmetic(remainder),
  'i32.and': arithmetic((left, right) => left & right),
  'i32.or': arithmetic((left, right) => left | right),
  'i32.xor': arithmetic((left, right) => left ^ right),
  'i32.shl': arithmetic((value, count) => value << (count & 31n)),
  'i32.shr_s': arithmetic((value, count) => value >> (count & 31n), asSigned),
  'i32.shr_u': arithmetic((value, count) => value >> (count & 31n)),
  'i32.min_s': arithmetic(smaller, asSigned),
  'i32.max_s': arithmetic(larger, asSigned),
  'i32.neg': integerFunction((value) => -value),
  'i32.not': integerFunction((value) => ~value),
  'i32.abs': integerFunction((value) => larger(value, -value)),
  'i32.extend8_s': integerFunction((value) => signed(value, 8)),
  'i32.extend16_s': integerFunction((value) => signed(value, 16)),
  ...integerComparisons(),
  ...floatOperations('f32', toFloat32, fromFloat32),
  ...floatOperations('f64', toFloat64, fromFloat64),
  'f64.promote_f32': unary('f32', (word) => fromFloat64(toFloat32(word))),
  'f32.demote_f64': unary('f64', (word) => fromFloat32(toFloat64(word))),
};
