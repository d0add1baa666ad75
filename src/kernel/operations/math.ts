// The functions of C's math library, as operations on float and double.
import { fromFloat32, fromFloat64, toFloat32, toFloat64 } from '../words.js';
import { binary, unary, type OperationTable } from './operation.js';

type Real = (value: number, other: number) => number;

const isNegative = (value: number): boolean => value < 0 || Object.is(value, -0);
const withSignOf = (value: number, sign: number): number =>
  isNegative(sign) ? -Math.abs(value) : Math.abs(value);
const roundAway = (value: number): number => withSignOf(Math.round(Math.abs(value)), value);

/**
 * By a series of positive terms, which loses nothing to cancellation. Beyond 6, erf rounds to 1.
 */
function erf(value: number): number {
  if (!(Math.abs(value) < 6)) return Math.sign(value);
  let [term, total] = [value, value];
  for (let odd = 3; total + term !== total; odd += 2) total += term *= (2 * value * value) / odd;
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-value * value) * total;
}

const EXACT: Readonly<Record<string, Real>> = {
  floor: Math.floor,
  ceil: Math.ceil,
  trunc: Math.trunc,
  round: roundAway,
  nearest: (value) => (Math.abs(value % 1) === 0.5 ? 2 * roundAway(value / 2) : roundAway(value)),
  fmod: (value, divisor) => value % divisor,
  copysign: withSignOf,
};

const APPROXIMATE: Readonly<Record<string, Real>> = {
  ...Object.fromEntries(
    (
      'exp expm1 log log2 log10 log1p cbrt hypot ' +
      'sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh'
    )
      .split(' ')
      .map((name) => [name, Math[name as 'hypot']]),
  ),
  exp2: (value) => 2 ** value,
  erf,
  // JavaScript gives NaN for these powers of 1 and -1, and C gives 1.
  pow: (base, power) =>
    base === 1 || (base === -1 && Math.abs(power) === Infinity) ? 1 : base ** power,
};

/** The operations whose last bits differ from one C library to the next. */
export const INEXACT = new RegExp(`^f(32|64)\\.(${Object.keys(APPROXIMATE).join('|')})$`);

const FORMATS = [
  ['f32', toFloat32, fromFloat32],
  ['f64', toFloat64, fromFloat64],
] as const;

export const MATH_OPERATIONS: OperationTable = Object.fromEntries(
  FORMATS.flatMap(([type, read, write]) =>
    Object.entries({ ...EXACT, ...APPROXIMATE }).map(([name, apply]) => [
      `${type}.${name}`,
      apply.length === 2
        ? binary(type, (left, right) => write(apply(read(left), read(right))))
        : unary(type, (word) => write(apply(read(word), 0))),
    ]),
  ),
);
