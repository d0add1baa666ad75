// The kernel operations that PipeRench can compute. A result is right modulo 2^64.
import { range } from '../../base/lists.js';
import type { Arithmetic } from './arithmetic.js';
import { constant, cut, flag, shifted, type Value } from './wiring.js';

export type Expansion = (build: Arithmetic, operands: readonly Value[]) => Value;
type Binary = (build: Arithmetic, left: Value, right: Value, bits: number) => Value;

const reading =
  (signed: boolean, apply: Binary): Binary =>
  (build, left, right, bits) =>
    apply(build, cut(left, bits, signed), cut(right, bits, signed), bits);
const add: Binary = (build, left, right, bits) => build.sum('add', left, right, bits);
const subtract: Binary = (build, left, right, bits) => build.sum('sub', left, right, bits);
const multiply: Binary = (build, left, right, bits) => build.multiply(left, right, bits);
const logic =
  (op: 'and' | 'or' | 'xor'): Binary =>
  (build, left, right) =>
    build.logic(op, left, right);
const extreme = (which: 'min' | 'max', signed: boolean): Binary =>
  reading(signed, (build, left, right) => build.extreme(which, left, right));
const division = (part: 'quotient' | 'remainder', signed: boolean): Binary =>
  reading(signed, (build, left, right) => build.divide(left, right)[part]);
const shift =
  (direction: 1 | -1, signed: boolean, countBits = 64): Binary =>
  (build, value, count, bits) =>
    build.shift(
      direction > 0 ? value : cut(value, bits, signed),
      cut(count, countBits),
      direction,
      bits,
    );

function relation(name: string, signed: boolean): Binary {
  return reading(signed, (build, left, right) => {
    const [first, second] = name === 'gt' || name === 'le' ? [right, left] : [left, right];
    const bit =
      name === 'eq' || name === 'ne'
        ? build.nonzero(build.logic('xor', left, right))
        : build.less(first, second);
    return flag(['eq', 'le', 'ge'].includes(name) ? build.not(bit) : bit);
  });
}

/** On the low `bits` of the operands. */
const whole =
  (apply: Binary, bits = 64): Expansion =>
  (build, [left, right]) => {
    const result = apply(build, left, right, bits);
    return bits === 64 ? result : cut(result, bits);
  };
const lanesOf = (word: Value, bits: number): Value[] =>
  range(64 / bits).map((lane) => cut(shifted(word, -lane * bits), bits));
const joined = (build: Arithmetic, lanes: readonly Value[], bits: number): Value =>
  lanes
    .map((lane, index) => shifted(cut(lane, bits), index * bits))
    .reduce((word, lane) => build.logic('or', word, lane));

const lanewise =
  (apply: Binary, bits: number): Expansion =>
  (build, [left, right = left]) => {
    const others = lanesOf(right, bits);
    return joined(
      build,
      lanesOf(left, bits).map((lane, index) => apply(build, lane, others[index], bits)),
      bits,
    );
  };
const reduction =
  (apply: Binary, bits: number, resultBits = bits): Expansion =>
  (build, [word, carry]) => {
    const terms = [...lanesOf(word, bits), ...(carry ? [cut(carry, bits)] : [])];
    while (terms.length > 1) terms.push(apply(build, terms.shift()!, terms.shift()!, resultBits));
    return cut(terms[0], resultBits);
  };
const lanesRight =
  (bits: number, places = 0n): Expansion =>
  (build, [word, count = constant(places)]) =>
    joined(
      build,
      lanesOf(word, bits).map((lane) => shift(-1, false)(build, lane, count, bits)),
      bits,
    );
const saturating = (apply: Binary): Binary =>
  reading(true, (build, left, right) =>
    build.extreme(
      'max',
      build.extreme('min', apply(build, left, right, 64), constant(32767n)),
      constant(-32767n),
    ),
  );
const select: Expansion = (build, [onZero, otherwise, control]) =>
  build.choose(build.nonzero(cut(control, 64)), otherwise, onZero);
const magnitude: Binary = (build, value, _, bits) => build.magnitude(cut(value, bits, true));

const LANEWISE: Record<string, Binary> = {
  Add: add,
  Sub: subtract,
  Mul: multiply,
  Div: division('quotient', false),
  Mod: division('remainder', false),
  Max: extreme('max', false),
  Min: extreme('min', false),
  SMax: extreme('max', true),
  SMin: extreme('min', true),
  Abs: magnitude,
  TAdd: add,
  FxAdd: saturating(add),
  FxSub: saturating(subtract),
  FxMul: saturating(
    (build, left, right) => build.divide(build.multiply(left, right, 64), constant(2048n)).quotient,
  ),
};

/** By the name on 64 bits, and the name on 32. */
const SCALAR: [string, string, Binary][] = [
  ['Add', 'add', add],
  ['Sub', 'sub', subtract],
  ['Mul', 'mul', multiply],
  ['And', 'and', logic('and')],
  ['Or', 'or', logic('or')],
  ['Xor', 'xor', logic('xor')],
  ['UDiv', 'div_u', division('quotient', false)],
  ['SDiv', 'div_s', division('quotient', true)],
  ['URem', 'rem_u', division('remainder', false)],
  ['SRem', 'rem_s', division('remainder', true)],
  ['SMin', 'min_s', extreme('min', true)],
  ['SMax', 'max_s', extreme('max', true)],
  ...['eq', 'ne'].map((name): [string, string, Binary] => [
    `ICmp${name.toUpperCase()}`,
    name,
    relation(name, false),
  ]),
  ...['lt', 'le', 'gt', 'ge'].flatMap((name) =>
    ['s', 'u'].map((sign): [string, string, Binary] => [
      `ICmp${(sign + name).toUpperCase()}`,
      `${name}_${sign}`,
      relation(name, sign === 's'),
    ]),
  ),
];

type Entry = [string, Expansion];
const named = (names: string, expansion: Expansion): Entry[] =>
  names.split(' ').map((name) => [name, expansion]);

/** It also holds names, such as Sub8, that are no kernel operation and so are never looked up. */
export const EXPANSIONS: ReadonlyMap<string, Expansion> = new Map([
  ...SCALAR.flatMap(([wide, narrow, apply]): Entry[] => [
    [wide, whole(apply)],
    [`i32.${narrow}`, whole(apply, 32)],
  ]),
  ...Object.entries(LANEWISE).flatMap(([name, apply]): Entry[] => [
    ...[8, 16, 32, 64].map((bits): Entry => [`${name}${bits}`, whole(apply, bits)]),
    [`${name}16x4`, lanewise(apply, 16)],
    [`${name}32x2`, lanewise(apply, 32)],
    [`Red${name}16x4`, reduction(apply, 16)],
    [`Red${name}32x2`, reduction(apply, 32)],
  ]),
  ...named('Copy Delay DelayFU move', (_, [value]) => value),
  ...named('Shl LShf64', whole(shift(1, false))),
  ...named('LShr RShf64', whole(shift(-1, false))),
  ...named('RShf16x4 RShf2_16x4', lanesRight(16, 2n)),
  ...(Object.entries({
    AShr: whole(shift(-1, true)),
    IMax: whole(extreme('max', false)),
    IMin: whole(extreme('min', false)),
    ICmp: whole(relation('gt', false)),
    Select: select,
    Sqr64: (build, [value]) => build.multiply(value, value, 64),
    And3: (build, operands) => operands.reduce((left, right) => build.logic('and', left, right)),
    Not: (build, [value]) => relation('eq', false)(build, value, constant(0n), 64),
    Nor: (build, [left, right]) =>
      relation('eq', false)(build, build.logic('or', left, right), constant(0n), 64),
    RShf4_16x4: lanesRight(16, 4n),
    RShf32x2: lanesRight(32),
    Red16x4: reduction(add, 16, 64),
    Red32x2: reduction(add, 32),
    HAdd16x4: (build, [word, below]) =>
      lanewise(add, 16)(build, [
        word,
        joined(build, [lanesOf(below, 16)[3], ...lanesOf(word, 16).slice(0, 3)], 16),
      ]),
    DupLow32: (build, [word]) => joined(build, [word, word], 32),
    DupHigh32: (build, [word]) => joined(build, [shifted(word, -32), shifted(word, -32)], 32),
    ConcatLow32: (build, [high, low]) => joined(build, [low, high], 32),
    choose: (build, [control, whenTrue, whenFalse]) =>
      select(build, [whenFalse, whenTrue, control]),
    'i32.shl': whole(shift(1, false, 5), 32),
    'i32.shr_s': whole(shift(-1, true, 5), 32),
    'i32.shr_u': whole(shift(-1, false, 5), 32),
    'i32.abs': whole(magnitude, 32),
    'i32.neg': (build, [value]) => cut(build.sum('sub', constant(0n), value, 32), 32),
    'i32.not': (build, [value]) => cut(build.logic('xor', value, constant(-1n)), 32),
    'i32.extend8_s': (_, [value]) => cut(cut(value, 8, true), 32),
    'i32.extend16_s': (_, [value]) => cut(cut(value, 16, true), 32),
  } satisfies Record<string, Expansion>) as Entry[]),
]);
