// memset, memcpy, memmove and the allocators, on whole elements.
import type { Fixed } from '../../../kernel/kernel.js';
import {
  ONE,
  ZERO,
  constant,
  integer,
  integerOf,
  same,
  variable,
} from '../../../kernel/program/operands.js';
import { binary, bitsOf, convert, int, storedAs, type Scalar } from '../arithmetic.js';
import {
  asIndex,
  asInteger,
  asPointer,
  evaluate,
  startOf,
  type Context,
  type Pointer,
  type Value,
} from '../context.js';
import { eachCell, read, write } from '../locations.js';
import { refuse, type Expression, type ExpressionOf } from '../parser/syntax.js';
import { mayShare, pointerTo, spread } from '../pointers.js';
import { VOID, describe, footprintOf, interchangeable } from '../types.js';

type Call = ExpressionOf<'call'>;

/** Breaks the call off unless a condition holds. */
export function demand(context: Context, node: Call, condition: Fixed, reason: string): void {
  const { code } = context;
  const [whenTrue, whenFalse] = [0, 1].map(() => code.block(node.place.line));
  code.end({ kind: 'branch', condition, whenTrue, whenFalse }, whenFalse);
  context.stop(code, reason);
  code.resume(whenTrue);
}

/** The number of elements in some bytes. A product with their size needs no division. */
function countOf(context: Context, call: Call, bytes: Expression, size: number): Fixed {
  const { code } = context;
  const isProduct = bytes.kind === 'binary' && bytes.operator === '*';
  const factors = (isProduct ? [bytes.left, bytes.right] : [bytes]).map((factor) =>
    asIndex(context, evaluate(context, factor), factor),
  );
  const divisible = factors.findIndex((factor) => (integerOf(factor) ?? 1) % size === 0);
  const quotient = (value: Fixed): Fixed => code.emit('i32.div_u', value, integer(size));
  const product = (all: Fixed[]): Fixed =>
    all.reduce((one, other) => code.emit('i32.mul', one, other));
  if (divisible >= 0) return product(factors.with(divisible, quotient(factors[divisible])));
  const total = product(factors);
  const problem = `${call.name} covers part of an element, which is not supported`;
  const fits = code.emit('i32.eq', code.emit('i32.rem_u', total, integer(size)), ZERO);
  if (same(fits, ZERO)) refuse(call, problem);
  demand(context, call, fits, `on line ${call.place.line} ${problem}`);
  return quotient(total);
}

/** The pointers, as pointers to what the first one's region holds, and how many of those. */
function elementsIn(context: Context, call: Call, given: Pointer[]): [Pointer[], Fixed] {
  const elements = given.flatMap(({ targets }) => targets.map(({ element }) => element));
  const element = elements.find((each) => each !== undefined);
  if (!element)
    context.round.suspect(call, `${call.name} needs a pointer to elements of a known type`);
  const other = elements.find((each) => each && !interchangeable(each, element!));
  if (other)
    refuse(
      call,
      `${call.name} between ${describe(element!)} and ${describe(other)} is not supported`,
    );
  const to = element ?? { kind: 'scalar', name: 'u8' };
  const places = given.map((pointer) =>
    element
      ? pointerTo(context, pointer, { ...to, volatile: pointer.to.volatile }, call)
      : { ...pointer, to, targets: [] },
  );
  const count = countOf(context, call, call.given[2], footprintOf(to, call).bytes);
  for (const place of same(count, ONE) ? [] : places) spread(context, place, call);
  return [places, count];
}

/** These functions take any pointer, so a cast such as `(char *)` before one says nothing. */
function pointerIn(context: Context, node: Expression): Pointer {
  if (node.kind === 'cast' && node.type.kind === 'pointer') return pointerIn(context, node.operand);
  return asPointer(evaluate(context, node), node);
}

export function memset(context: Context, call: Call): Value {
  const { code } = context;
  const target = pointerIn(context, call.given[0]);
  const byte = convert(code, asInteger(evaluate(context, call.given[1]), call), 'u8');
  const [places, count] = elementsIn(context, call, [target]);
  const filled = (bits: number): Scalar => {
    const ones = constant((2n ** BigInt(bits) - 1n) / 255n);
    return binary(code, call, '*', byte, { type: bits === 64 ? 'u64' : 'u32', value: ones });
  };
  eachCell(context, places, count, call, ([cell]) => {
    if (cell.to.kind !== 'scalar') return write(context, cell, int(byte.value), call);
    const word = filled(bitsOf(storedAs(cell.to.name)));
    const isBits = cell.to.name.startsWith('f');
    write(context, cell, isBits ? { type: cell.to.name, value: word.value } : word, call);
  });
  return { ...target, to: VOID };
}

export function memcpy(context: Context, call: Call): Value {
  const pointers = call.given.slice(0, 2).map((node) => pointerIn(context, node));
  const [places, count] = elementsIn(context, call, pointers);
  const [into, from] = places;
  const apart = into.targets.some((one) => from.targets.some((other) => mayShare(one, other)));
  if (call.name.endsWith('move') && apart)
    context.round.suspect(
      call,
      'memmove between arrays that may overlap is not supported; use memcpy or restrict',
    );
  const backward = call.name.endsWith('move')
    ? context.code.emit('i32.gt_s', into.offset, from.offset)
    : undefined;
  const copy = ([cell, source]: Pointer[]): unknown =>
    write(context, cell, read(context, source, call), call);
  eachCell(context, places, count, call, copy, backward);
  return { ...pointers[0], to: VOID };
}

/** Each call in the source has a region, and each run of it takes the cells after the last. */
export function allocate(context: Context, call: Call): Value {
  const { code, regions, round, site } = context;
  const region = regions.obtain(`${site}#${regions.keyOf(call)}`, () => ({
    name: regions.fresh('heap'),
    place: call.place,
    storage: { kind: 'local', initialised: call.name === 'calloc' },
  }));
  const bytes = call.given
    .map((node) => asIndex(context, evaluate(context, node), node))
    .reduce((one, other) => code.emit('i32.mul', one, other));
  const size = region.element ? footprintOf(region.element, call).bytes : 1;
  const { name: next } = regions.companionOf(region, 'next');
  const offset = code.emit('move', variable(next));
  const cells = code.emit('i32.div_u', bytes, integer(size));
  code.assign(next, code.emit('i32.add', offset, code.emit('i32.add', cells, ONE)));
  round.prologue.push((start) => start.code.assign(next, ZERO));
  return { ...startOf(region, VOID), offset };
}
