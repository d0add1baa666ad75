// <math.h>, the absolute values of <stdlib.h>, and C++'s overloads of both.
import type { Assembler } from '../../../compiler/assembler.js';
import type { Fixed } from '../../../kernel/kernel.js';
import { MATH_OPERATIONS } from '../../../kernel/operations/math.js';
import { ZERO, constant, same } from '../../../kernel/program/operands.js';
import { fromFloat32, fromFloat64 } from '../../../kernel/words.js';
import { convert, int, promoted, type Scalar } from '../arithmetic.js';

type Real = 'f32' | 'f64';

export interface MathFunction {
  readonly count: number;
  apply(code: Assembler, given: readonly Scalar[]): Scalar;
}

type Recipe = (code: Assembler, type: Real, first: Fixed, second: Fixed) => Scalar;

const real = (type: Real, value: number): Fixed =>
  constant(type === 'f32' ? fromFloat32(value) : fromFloat64(value));

const operation =
  (name: string, count = 1): Recipe =>
  (code, type, ...operands) => ({
    type,
    value: code.emit(`${type}.${name}`, ...operands.slice(0, count)),
  });

const whole =
  (name: string): Recipe =>
  (code, ...rest) =>
    convert(code, operation(name)(code, ...rest), 'i64');

/** Unlike the min and max operations, C's functions pass over a NaN. */
const extremum =
  (relation: string): Recipe =>
  (code, type, first, second) => {
    const better = code.emit(`${type}.${relation}`, second, first);
    const replaces = code.emit('i32.or', better, code.emit(`${type}.ne`, first, first));
    return { type, value: code.emit('choose', replaces, second, first) };
  };

const against = (code: Assembler, op: string, type: Real, value: Fixed, bound: number): Fixed =>
  code.emit(`${type}.${op}`, value, real(type, bound));

const OPERATIONS = Object.entries(MATH_OPERATIONS)
  .filter(([name]) => name.startsWith('f64.') && name !== 'f64.nearest')
  .map(([name, { required }]) => [name.slice(4), [required, operation(name.slice(4), required)]]);

/** By the name of the form for double: the number of arguments, and the code. */
const RECIPES: ReadonlyMap<string, readonly [number, Recipe]> = new Map(
  Object.entries<readonly [number, Recipe]>({
    ...Object.fromEntries(OPERATIONS),
    fabs: [1, operation('abs')],
    sqrt: [1, operation('sqrt')],
    rint: [1, operation('nearest')],
    nearbyint: [1, operation('nearest')],
    lrint: [1, whole('nearest')],
    llrint: [1, whole('nearest')],
    lround: [1, whole('round')],
    llround: [1, whole('round')],
    fmin: [2, extremum('lt')],
    fmax: [2, extremum('gt')],
    // A square is rounded once either way, and any fabric can multiply.
    pow: [
      2,
      (code, type, base, power) =>
        same(power, real(type, 2))
          ? operation('mul', 2)(code, type, base, base)
          : operation('pow', 2)(code, type, base, power),
    ],
    fdim: [
      2,
      (code, type, first, second) => ({
        type,
        value: code.emit(
          'choose',
          code.emit(`${type}.le`, first, second),
          ZERO,
          code.emit(`${type}.sub`, first, second),
        ),
      }),
    ],
    isnan: [1, (code, type, value) => int(code.emit(`${type}.ne`, value, value))],
    isfinite: [
      1,
      (code, type, value) =>
        int(against(code, 'lt', type, code.emit(`${type}.abs`, value), Infinity)),
    ],
    isinf: [
      1,
      (code, type, value) =>
        int(
          code.emit(
            'i32.sub',
            against(code, 'eq', type, value, Infinity),
            against(code, 'eq', type, value, -Infinity),
          ),
        ),
    ],
  }),
);

export const MATH_NAMES: readonly string[] = [...RECIPES.keys(), 'abs', 'labs', 'llabs'];

function absolute(code: Assembler, scalar: Scalar, type: Scalar['type']): Scalar {
  const { value } = convert(code, scalar, type);
  return { type, value: type.startsWith('u') ? value : code.emit(`${type}.abs`, value) };
}

/** With `overloaded`, as in C++'s `std`, the arguments choose between float and double. */
export function mathFunction(name: string, overloaded: boolean): MathFunction | undefined {
  if (/^l{0,2}abs$/.test(name)) {
    const fixed = name === 'abs' ? 'i32' : 'i64';
    const isGeneric = overloaded && name === 'abs';
    return {
      count: 1,
      apply: (code, [given]) => absolute(code, given, isGeneric ? promoted(given.type) : fixed),
    };
  }
  const single = !RECIPES.has(name) && name.endsWith('f');
  const [count, recipe] = RECIPES.get(single ? name.slice(0, -1) : name) ?? [];
  if (!count || !recipe) return undefined;
  const apply = (code: Assembler, given: readonly Scalar[]): Scalar => {
    const follows = overloaded || name.startsWith('is');
    const type = single || (follows && given.every((it) => it.type === 'f32')) ? 'f32' : 'f64';
    const [first, second] = given.map((scalar) => convert(code, scalar, type).value);
    const result = recipe(code, type, first, second);
    return overloaded && name.startsWith('is') ? convert(code, result, 'bool') : result;
  };
  return { count, apply };
}
