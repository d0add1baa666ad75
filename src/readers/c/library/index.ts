// The functions of the standard library that are lowered directly.
import { counted } from '../../../base/wording.js';
import { binary, commonType, convert, type Scalar } from '../arithmetic.js';
import { hasEffects, test } from '../conditions.js';
import { asScalar, evaluate, type Context, type Value } from '../context.js';
import { objectFor } from '../declarations.js';
import { read, write } from '../locations.js';
import { refuse, type ExpressionOf } from '../parser/syntax.js';
import { SOURCE_NAMES } from './in-c.js';
import { MATH_NAMES, mathFunction } from './math.js';
import { allocate, demand, memcpy, memset } from './memory.js';

type Call = ExpressionOf<'call'>;
type Lower = (context: Context, call: Call) => Value | undefined;

const scalarsOf = (context: Context, { given }: Call): Scalar[] =>
  given.map((node) => asScalar(evaluate(context, node), node));

function effectsOf(context: Context, { given }: Call): undefined {
  for (const node of given.filter(hasEffects)) context.perform(context, node);
}

function print(context: Context, call: Call): undefined {
  effectsOf(context, call);
  context.code.print(call.name, call.place.line);
}

function assert(context: Context, call: Call): undefined {
  const reason = `the assertion on line ${call.place.line} fails`;
  demand(context, call, test(context, call.given[0]), reason);
}

function exit(context: Context, call: Call): undefined {
  effectsOf(context, call);
  context.stop(context.code, `${call.name} is called on line ${call.place.line}`);
}

function extremum(context: Context, call: Call): Scalar {
  const { code } = context;
  const given = scalarsOf(context, call);
  const type =
    given[0].type === given[1].type ? given[0].type : commonType(given[0].type, given[1].type);
  const [first, second] = given.map((each) => convert(code, each, type));
  const replaces = binary(code, call, call.name === 'min' ? '<' : '>', second, first).value;
  return { type, value: code.emit('choose', replaces, second.value, first.value) };
}

function swap(context: Context, call: Call): undefined {
  const [one, other] = call.given.map((node) => context.locate(context, node));
  const kept = objectFor(context, call, '%swapped', one.to);
  for (const [into, from] of [
    [kept, one],
    [one, other],
    [other, kept],
  ])
    write(context, into, read(context, from, call), call);
}

/** By name: the number of arguments, where that is fixed, and the lowering. */
const FUNCTIONS = new Map<string, readonly [number | undefined, Lower]>([
  ...'printf fprintf puts fputs putchar putc fputc fflush perror cout cerr'
    .split(' ')
    .map((name) => [name, [undefined, print]] as const),
  ['assert', [1, assert]],
  ['exit', [1, exit]],
  ['abort', [0, exit]],
  ['memset', [3, memset]],
  ['memcpy', [3, memcpy]],
  ['memmove', [3, memcpy]],
  ['malloc', [1, allocate]],
  ['alloca', [1, allocate]],
  ['calloc', [2, allocate]],
  ['free', [1, effectsOf]],
]);

const IN_STD = new Map<string, readonly [number, Lower]>([
  ['min', [2, extremum]],
  ['max', [2, extremum]],
  ['swap', [2, swap]],
]);

/** Hints to gcc, which change no value. */
const HINTS = new Map<string, readonly [number | undefined, Lower]>([
  [
    '__builtin_expect',
    [2, (context, call) => convert(context.code, scalarsOf(context, call)[0], 'i64')],
  ],
  [
    '__builtin_assume_aligned',
    [undefined, (context, { given: [first] }) => first && evaluate(context, first)],
  ],
  ['__builtin_prefetch', [undefined, effectsOf]],
]);

export const LIBRARY_NAMES: readonly string[] = [
  ...FUNCTIONS.keys(),
  ...MATH_NAMES,
  ...SOURCE_NAMES,
];

export function libraryFunction(
  { unit }: Context,
  { name: written, qualified }: Call,
): Lower | undefined {
  const name = written.replace(/^__builtin_/, '');
  const inStd = qualified || (unit.usesStd && name === written);
  const math = mathFunction(name, inStd);
  const [count, lower] = math
    ? [math.count, ((context, call) => math.apply(context.code, scalarsOf(context, call))) as Lower]
    : (FUNCTIONS.get(name) ?? HINTS.get(written) ?? (inStd ? IN_STD.get(name) : undefined) ?? []);
  if (!lower) return undefined;
  return (context, call) => {
    if (count !== undefined && call.given.length !== count)
      refuse(call, `${written} takes ${counted(count, 'argument')}, not ${call.given.length}`);
    return lower(context, call);
  };
}
