// Local variables and arrays, constant tables, and the temporaries of the lowering.
import { LIMITS, checkLimit } from '../../base/limits.js';
import { obtain } from '../../base/lists.js';
import { cellsInShape } from '../../kernel/program/data.js';
import { ZERO, integer, integerOf } from '../../kernel/program/operands.js';
import { int } from './arithmetic.js';
import {
  asScalar,
  evaluate,
  isLvalue,
  isScalar,
  startOf,
  typeOf,
  type Context,
  type Pointer,
  type Value,
} from './context.js';
import { matched, partAt, type Entry } from './initialisers.js';
import { FEW_CELLS, converted, eachCell, heldAs, write } from './locations.js';
import { refuse, type Expression, type Located, type Variable } from './parser/syntax.js';
import { memberAt } from './pointers.js';
import { referent, resolve } from './resolve.js';
import type { Region, Storage } from './regions.js';
import { alike, elementOf, qualified, shapeOf, storedMembers, type Type } from './types.js';

/** The object that one piece of syntax makes, in the current call. */
export function objectFor(
  { regions, site }: Context,
  syntax: Located,
  name: string,
  type: Type,
  storage: () => Storage = () => ({ kind: 'local', held: type.kind !== 'array' }),
): Pointer {
  const region = regions.obtain(`${site}#${regions.keyOf(syntax)}`, () => {
    const [shape, { place }] = [shapeOf(type), syntax];
    const length = shape && cellsInShape(shape);
    if (length === 0) refuse(syntax, 'the size of an array must be positive');
    const described = { name: regions.fresh(name, syntax), storage: storage(), place, length };
    const most = described.storage.kind === 'global' ? 2 ** 31 : LIMITS.iterations;
    checkLimit('elements in one array', length ?? 0, most, place);
    return { ...described, element: elementOf(type) };
  });
  return startOf(region, type);
}

/** Sets the cells that a table or a global starts with. */
export function preset(
  context: Context,
  object: Pointer,
  entries: readonly Entry[],
  values: readonly Value[],
): void {
  entries.forEach((entry, index) => {
    const { targets, offset } = partAt(context, object, entry);
    const word = heldAs(context, asScalar(values[index], entry.value), targets[0]);
    if (!('constant' in word)) refuse(entry.value, 'expected a constant');
    checkLimit('elements in one array', integerOf(offset)!, LIMITS.iterations, entry.value.place);
    targets[0].cells.set(integerOf(offset)!, word.constant);
  });
}

export function valuesOf(context: Context, entries: readonly Entry[]): Value[] {
  return entries.map(({ type, value }) =>
    converted(context, evaluate(context, value), type, value),
  );
}

/**
 * Zeroes the cells that no entry sets: a few by themselves, and more with all the rest by a loop.
 */
function clear(
  context: Context,
  object: Pointer,
  set: Map<Region, Set<number>>,
  at: Located,
): void {
  const [element, [region]] = [elementOf(object.to), object.targets];
  const start = { ...object, to: element };
  const zero = ([cell]: Pointer[]): unknown => write(context, cell, int(ZERO), at);
  if (element.kind === 'record')
    for (const { name } of storedMembers(element))
      clear(context, memberAt(context, start, name, at), set, at);
  if (element.kind === 'record' || element.kind === 'unsupported') return;
  const [length, given] = [region.length!, set.get(region) ?? new Set()];
  if (length - given.size > FEW_CELLS) return eachCell(context, [start], integer(length), at, zero);
  for (let cell = 0; cell < length; cell++)
    if (!given.has(cell)) zero([{ ...start, offset: integer(cell) }]);
}

export function initialise(
  context: Context,
  object: Pointer,
  entries: readonly Entry[],
  values: readonly Value[],
  at: Located,
): void {
  const parts = entries.map((entry) => partAt(context, object, entry));
  const set = new Map<Region, Set<number>>();
  for (const { targets, offset } of parts)
    obtain(set, targets[0], () => new Set()).add(integerOf(offset)!);
  if (entries[0]?.path.length !== 0) clear(context, object, set, at);
  parts.forEach((part, index) => write(context, part, values[index], entries[index].value));
}

/** What a C++ reference is bound to, unless that is a value, of which it gets a copy. */
export function referredTo(context: Context, node: Expression, type: Type): Pointer | undefined {
  const binds = isLvalue(node) && alike(typeOf(context, node), type);
  return binds ? context.locate(context, node) : undefined;
}

function declaredType(context: Context, variable: Variable, value?: Expression): Type {
  const written = referent(variable.type) ?? variable.type;
  if (written.kind !== 'auto' || !value) return resolve(context, written, variable);
  const found = typeOf(context, value);
  if (written !== variable.type) return found;
  const type: Type = found.kind === 'array' ? { kind: 'pointer', to: found.of } : found;
  return qualified({ ...type, const: false, volatile: false }, written);
}

/** Runs the declaration of an automatic variable. A constant one becomes a table. */
export function define(context: Context, variable: Variable): Pointer {
  const { objects } = context.round;
  const initial = variable.initialiser?.();
  const single = initial?.kind === 'list' ? undefined : initial;
  const declared = declaredType(context, variable, single);
  const bound = referent(variable.type) && single && referredTo(context, single, declared);
  if (bound) return (objects.set(variable, bound), bound);
  const isOpen = declared.kind === 'array' && !declared.length;
  if (isOpen && !initial) refuse(variable, `${variable.name} needs a size`);
  const make = (type: Type): Pointer => {
    objects.set(variable, objectFor(context, variable, variable.name, type));
    return objects.get(variable)!;
  };
  // Its own initialiser may name it, as in `int *p = malloc(sizeof *p)`.
  if (!isOpen) make(declared);
  if (!initial) return objects.get(variable)!;
  const { type, entries } = matched(context, variable.name, declared, initial);
  if (!shapeOf(type)) refuse(variable, 'an array of variable length cannot be initialised');
  const [object, element] = [make(type), elementOf(type)];
  const values = valuesOf(context, entries);
  const isTable =
    element.const &&
    !element.volatile &&
    !holdsPointers(type) &&
    values.every((value) => isScalar(value) && 'constant' in value.value);
  const { storage } = object.targets[0];
  storage.kind = isTable ? 'table' : 'local';
  if (!isTable) return (initialise(context, object, entries, values, variable), object);
  storage.held = false;
  preset(context, object, entries, values);
  return object;
}

export function holdsPointers(type: Type, seen = new Set<object>()): boolean {
  const element = elementOf(type);
  if (element.kind !== 'record') return element.kind === 'pointer';
  if (seen.has(element.tag)) return false;
  seen.add(element.tag);
  return element.members().some((member) => holdsPointers(member.type, seen));
}

export function stringAt(context: Context, node: Expression & { kind: 'string' }): Pointer {
  const of: Type = { kind: 'scalar', name: 'i8' };
  const { type, entries } = matched(context, 'this string', { kind: 'array', of }, node);
  const object = objectFor(context, node, 'string', type, () => ({ kind: 'table' }));
  preset(context, object, entries, valuesOf(context, entries));
  return object;
}
