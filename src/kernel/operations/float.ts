// Floating-point operations of the .dfg format. A float32 pair doubles as a complex number.
import {
  fromFloat32,
  fromFloat64,
  fromFloatPair,
  toFloat32,
  toFloat64,
  toFloatPair,
} from '../words.js';
import { binary, truth, unary, type Operation, type OperationTable } from './operation.js';

type Pair = readonly [number, number];
type Combine = (left: number, right: number) => number;
const single = Math.fround;

const pairs = (apply: (left: Pair, right: Pair) => Pair): Operation =>
  binary('f32x2', (left, right) => fromFloatPair(apply(toFloatPair(left), toFloatPair(right))));
const complex = (apply: (value: Pair) => Pair): Operation =>
  unary('f32x2', (value) => fromFloatPair(apply(toFloatPair(value))));
const singles = (combine: Combine): Operation =>
  binary('f32', (left, right) => fromFloat32(combine(toFloat32(left), toFloat32(right))));
const doubles = (combine: Combine): Operation =>
  binary('f64', (left, right) => fromFloat64(combine(toFloat64(left), toFloat64(right))));
const doubleFunction = (apply: (value: number) => number): Operation =>
  unary('f64', (value) => fromFloat64(apply(toFloat64(value))));
const comparison = (holds: (left: number, right: number) => boolean): Operation =>
  binary('f64', (left, right) => truth(holds(toFloat64(left), toFloat64(right))));

const conjugate = ([real, imaginary]: Pair): Pair => [real, -imaginary];
const negate = ([real, imaginary]: Pair): Pair => [-real, -imaginary];
const scale = ([real, imaginary]: Pair, by: number): Pair => [real * by, imaginary * by];
const shrink = ([real, imaginary]: Pair, by: number): Pair => [real / by, imaginary / by];
const twice = (value: number): Pair => [value, value];

function product(left: Pair, right: Pair): Pair {
  return [
    single(left[0] * right[0]) - single(left[1] * right[1]),
    single(left[0] * right[1]) + single(left[1] * right[0]),
  ];
}

function inverse(value: Pair): Pair {
  return shrink(conjugate(value), value[0] ** 2 + value[1] ** 2);
}

/** The principal root, from the half that suffers no cancellation. */
function squareRoot([real, imaginary]: Pair): Pair {
  const major = Math.sqrt((Math.hypot(real, imaginary) + Math.abs(real)) / 2);
  if (major === 0) return [0, imaginary];
  const minor = imaginary / (2 * major);
  const lowerHalf = imaginary < 0 || Object.is(imaginary, -0);
  return real >= 0 ? [major, minor] : [Math.abs(minor), lowerHalf ? -major : major];
}

const addPairs = (left: Pair, right: Pair): Pair => [left[0] + right[0], left[1] + right[1]];
const multiplyPairs = (left: Pair, right: Pair): Pair => [left[0] * right[0], left[1] * right[1]];
const length = (first: Pair, second: Pair): number => Math.hypot(...first, ...second);

export const FLOAT_OPERATIONS: OperationTable = {
  FAdd32x2: pairs(addPairs),
  FSub32x2: pairs((left, right) => addPairs(left, negate(right))),
  FMul32x2: pairs(multiplyPairs),
  NegFMul32x2: pairs((left, right) => negate(multiplyPairs(left, right))),
  FMulX32x2: pairs((left, right) => [left[0] * right[1], left[1] * right[0]]),
  FAddSub32x2: pairs((left, right) => [left[0] + left[1], right[0] - right[1]]),
  FSubAdd32x2: pairs((left, right) => [left[0] - left[1], right[0] + right[1]]),
  FAcc32x2: {
    operands: ['f32x2', 'control'],
    required: 2,
    stateful: true,
    apply: ([term, control], accumulator) => {
      const total = fromFloatPair(addPairs(toFloatPair(accumulator.value), toFloatPair(term)));
      accumulator.value = control === 0n || control === 2n ? total : 0n;
      return control === 2n || control === 3n ? null : total;
    },
  },

  CplxConj: complex(conjugate),
  CplxInv: complex(inverse),
  CplxInvConj: complex((value) => conjugate(inverse(value))),
  CplxSqrt: complex(squareRoot),
  CplxSqrtInv: complex((value) => inverse(squareRoot(value))),
  CplxNmlz: complex((value) => shrink(value, Math.hypot(...value))),
  CplxRed32x2: complex(([low, high]) => [low + high, 0]),
  CplxMulCplx: pairs(product),
  CplxMulConj: pairs((left, right) => product(left, conjugate(right))),
  NegCplxMulConj: pairs((left, right) => product(negate(left), conjugate(right))),
  CplxMulCons: pairs((left, [by]) => scale(left, by)),
  CplxDivCons: pairs((left, [by]) => shrink(left, by)),
  NegCplxMulCons: pairs((left, [by]) => scale(left, -by)),
  NegCplxDivCons: pairs((left, [by]) => shrink(left, -by)),
  CplxGivensCos: pairs((left, right) => shrink(conjugate(left), length(left, right))),
  CplxGivensSin: pairs((left, right) => shrink(conjugate(right), length(left, right))),
  CplxGivensRes: pairs((left, right) => [length(left, right), 0]),
  RealSqrt: complex(([real]) => [Math.sqrt(real), 0]),
  RealInv: complex(([real]) => twice(1 / real)),
  RealSqrtInv: complex(([real]) => twice(1 / Math.sqrt(real))),

  FAdd32: singles((left, right) => left + right),
  FMul32: singles((left, right) => left * right),
  FAdd64: doubles((left, right) => left + right),
  FSub64: doubles((left, right) => left - right),
  FMul64: doubles((left, right) => left * right),
  FAdd: doubles((left, right) => left + right),
  FSub: doubles((left, right) => left - right),
  FMul: doubles((left, right) => left * right),
  FDiv: doubles((left, right) => left / right),
  FRem: doubles((left, right) => left % right),
  FMax: doubles(Math.max),
  FMin: doubles(Math.min),
  Sqrt: doubleFunction(Math.sqrt),
  FSin: doubleFunction(Math.sin),
  FCos: doubleFunction(Math.cos),
  FCmpOEQ: comparison((left, right) => left === right),
  FCmpONE: comparison((left, right) => left < right || left > right),
  FCmpOGT: comparison((left, right) => left > right),
  FCmpOGE: comparison((left, right) => left >= right),
  FCmpOLT: comparison((left, right) => left < right),
  FCmpOLE: comparison((left, right) => left <= right),
};
