// Globals and static locals. Only a `const` one is a constant: any other is an input that defaults
// to its initialiser, since other code or an earlier call may have changed it.
import { ZERO, same } from '../../kernel/program/operands.js';
import { isPointer, startOf, type Context, type Exposed, type Pointer } from './context.js';
import { holdsPointers, initialise, objectFor, preset, valuesOf } from './declarations.js';
import { matched, type Entry } from './initialisers.js';
import { literal } from './literals.js';
import { write } from './locations.js';
import { escapes, isRepointed } from './mentions.js';
import { refuse, type Variable } from './parser/syntax.js';
import { isHeld, type Storage } from './regions.js';
import { resolve } from './resolve.js';
import { VOID, elementOf, shapeOf, type Type } from './types.js';

const rankOf = (type: Type): number => (type.kind === 'array' ? 1 + rankOf(type.of) : 0);

/** Its name in the inputs: its own, unless a parameter or another global has that. */
function nameOf({ round, unit, active }: Context, { name, owner }: Variable): string {
  const taken = (text: string): boolean =>
    text === 'return' ||
    active[0].signature().parameters.some((parameter) => parameter.name === text) ||
    round.exposed.some((other) => other.name === text);
  if (!taken(name) && !(owner && unit.scope.names.get(name)?.kind === 'variable')) return name;
  const stem = owner ? `${owner}.${name}` : `${name}.global`;
  let count = 1;
  while (taken(count > 1 ? `${stem}.${count}` : stem)) count++;
  return count > 1 ? `${stem}.${count}` : stem;
}

function expose(context: Context, variable: Variable, more: Omit<Exposed, 'name' | 'role'>): void {
  const [name, { owner }] = [nameOf(context, variable), variable];
  const renamed = name !== variable.name && { variable: variable.name };
  context.round.exposed.push({
    name,
    role: 'global',
    ...more,
    ...(owner && { owner }),
    ...renamed,
  });
}

/** A scalar that no pointer can reach is kept in a variable between the entry and the returns. */
function storageOf({ unit }: Context, variable: Variable, type: Type): Storage {
  const { name, storage, initialiser, owner } = variable;
  const [element, rank] = [elementOf(type), rankOf(type)];
  if (element.const && !element.volatile && storage !== 'extern') return { kind: 'table' };
  const shared = element.kind === 'record' || (rank > 0 && storage !== 'static');
  const restrict = !shared && !escapes(unit, name, rank);
  const held = restrict && type.kind === 'scalar' && !type.volatile;
  return { kind: 'global', restrict, held, initialised: Boolean(initialiser ?? owner) };
}

/**
 * What a pointer that starts at a fixed address, such as `(int *)0xa00`, points at: an array that
 * the inputs give under the pointer's name.
 */
function addressed(context: Context, variable: Variable, type: Type): Pointer | undefined {
  const { regions, round } = context;
  const address = addressIn(variable);
  if (!address || type.kind !== 'pointer') return undefined;
  const region = regions.obtain(`@${address}`, () => ({
    name: nameOf(context, variable),
    place: variable.place,
    storage: { kind: 'parameter' },
  }));
  if (!round.exposed.some((other) => other.region === region))
    expose(context, variable, { region });
  return startOf(region, VOID);
}

function addressIn({ initialiser }: Variable): string | undefined {
  const value = initialiser?.();
  if (value?.kind !== 'cast' || value.type.kind !== 'pointer' || value.operand.kind !== 'literal')
    return undefined;
  const word = literal(value.operand).value;
  return 'constant' in word && !same(word, ZERO) ? word.constant : undefined;
}

/** Pointers that nothing can have changed are set when the call begins, like locals. */
function withPointers(
  context: Context,
  variable: Variable,
  type: Type,
  entries?: Entry[],
): Pointer {
  const { round, regions, unit } = context;
  const { name, owner } = variable;
  const element = elementOf(type);
  const isSettled =
    (owner && element.kind === 'pointer') ||
    (entries &&
      (element.const || (element.kind === 'pointer' && !isRepointed(unit, name, rankOf(type)))));
  if (!isSettled && type.kind !== 'pointer')
    refuse(
      variable,
      `the ${owner ? 'static' : 'global'} ${name} is not supported: it starts with pointers that may change`,
    );
  const object = objectFor(context, variable, nameOf(context, variable), type);
  round.prologue.push((start) => {
    const device = isSettled && addressed(start, variable, type);
    if (device) return void write(start, object, device, variable);
    const values = isSettled ? valuesOf(start, entries ?? []) : [];
    const isNull =
      type.kind === 'pointer' && values.every((it) => isPointer(it) && same(it.which, ZERO));
    if (isSettled && (owner || !isNull))
      return initialise(start, object, entries ?? [], values, variable);
    const region = regions.pointeeOf(object.targets[0]);
    expose(context, variable, { region });
    write(start, object, startOf(region, (type as Type & { kind: 'pointer' }).to), variable);
  });
  return object;
}

/** Runs the declaration of an automatic pointer to a fixed address, and says whether it is one. */
export function definesAddressed(context: Context, variable: Variable): boolean {
  if (!addressIn(variable)) return false;
  const type = resolve(context, variable.type, variable);
  const target = addressed(context, variable, type);
  if (!target) return false;
  const object = objectFor(context, variable, variable.name, type);
  context.round.objects.set(variable, object);
  write(context, object, target, variable);
  return true;
}

export function defineGlobal(caller: Context, variable: Variable): Pointer {
  const context = { ...caller, site: '' };
  const { round } = context;
  const declared = resolve(context, variable.type, variable);
  const initial = variable.initialiser?.();
  const { type, entries } = initial
    ? matched(context, variable.name, declared, initial)
    : { type: declared, entries: undefined };
  const shape = shapeOf(type);
  if (!shape && variable.storage !== 'extern')
    refuse(variable, `${variable.name} needs a fixed size`);
  if (type.kind === 'pointer' || ((entries || variable.owner) && holdsPointers(type)))
    return withPointers(context, variable, type, entries);
  const object = objectFor(context, variable, nameOf(context, variable), type, () =>
    storageOf(context, variable, type),
  );
  const [region] = object.targets;
  if (entries) preset(context, object, entries, valuesOf(context, entries));
  if (region.storage.kind === 'table') return object;
  const optional = variable.storage !== 'extern' && !holdsPointers(type);
  expose(context, variable, { region, ...(shape && { shape }), ...(optional && { optional }) });
  round.prologue.push((start) => {
    if (!isHeld(region) || type.kind !== 'scalar') return;
    const { written } = region;
    const value = start.code.emit({ op: 'load', array: round.arrayOf(region) }, ZERO);
    write(start, object, { type: type.name, value }, variable);
    region.written = written;
  });
  return object;
}
