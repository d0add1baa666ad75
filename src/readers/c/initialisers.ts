// Matches an initialiser's values with the parts of an object. Inner braces may be left out.
import { didYouMean, quote } from '../../base/errors.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { integer, integerOf } from '../../kernel/program/operands.js';
import { bitsOf } from './arithmetic.js';
import { typeOf, type Context, type Pointer } from './context.js';
import {
  refuse,
  type Expression,
  type ExpressionOf,
  type Initialiser,
  type InitialiserList,
  type Located,
} from './parser/syntax.js';
import { displaced, memberAt } from './pointers.js';
import { integerConstant } from './resolve.js';
import { storedMembers, type Type } from './types.js';

/** A scalar, a pointer or a whole struct, and the indices and members that lead to it. */
export interface Entry {
  readonly path: readonly (number | string)[];
  readonly type: Type;
  readonly value: Expression;
}

type Aggregate = Type & { kind: 'array' | 'record' };

/** The items of one list that are still to be placed, the next one last. */
type Pending = InitialiserList['items'][number][];

const isText = (type: Type, value: Initialiser): value is ExpressionOf<'string'> =>
  value.kind === 'string' &&
  type.kind === 'array' &&
  type.of.kind === 'scalar' &&
  bitsOf(type.of.name) === 8;

class Matcher {
  entries: Entry[] = [];
  /** How many elements of the outermost array it has reached. */
  extent = 0;
  /** The paths of the arrays and structs that have been begun. */
  private readonly begun = new Set<string>();

  constructor(
    private readonly context: Context,
    private readonly name: string,
  ) {}

  /** Takes as many items as one object of this type needs. */
  object(type: Type, path: Entry['path'], pending: Pending): void {
    const { value } = pending.at(-1)!;
    const aggregate = type.kind === 'array' || type.kind === 'record' ? type : undefined;
    if (value.kind === 'list')
      return this.list(type, path, pending.pop()!.value as InitialiserList);
    if (isText(type, value)) return this.text(type, path, pending.pop()!.value as typeof value);
    const isWhole =
      !aggregate ||
      (type.kind === 'record' && typeOf(this.context, value as Expression).kind === 'record');
    if (isWhole) this.entries.push({ path, type, value: pending.pop()!.value as Expression });
    else if (path.length === 0) refuse(value, `${this.name} needs an initialiser in braces`);
    else this.parts(aggregate, path, pending, false);
  }

  private list(type: Type, path: Entry['path'], list: InitialiserList): void {
    const pending = list.items.toReversed();
    // A designator may return to an object, whose braces then set the whole of it anew.
    if (this.begun.has(path.join()))
      this.entries = this.entries.filter((it) => path.some((key, at) => it.path[at] !== key));
    if (pending.length === 0) return;
    if ((type.kind === 'array' || type.kind === 'record') && !isText(type, list.items[0].value))
      this.parts(type, path, pending, true);
    else if (list.items[0].designators.length === 0) this.object(type, path, pending);
    if (pending.length > 0) refuse(list, `${this.name} has too many values`);
  }

  private text(type: Type, path: Entry['path'], { bytes, place }: ExpressionOf<'string'>): void {
    const { of, length } = type as Type & { kind: 'array' };
    this.begun.add(path.join());
    const room = integerOf(length) ?? Infinity;
    if (bytes.length > room) refuse({ place }, `${this.name} has too many values`);
    if (path.length === 0) this.extent = bytes.length + 1;
    [...bytes, 0].slice(0, room).forEach((byte, index) => {
      const value: Expression = { kind: 'literal', text: String(byte), place };
      this.entries.push({ path: [...path, index], type: of, value });
    });
  }

  /** Without braces of its own, it leaves any designator but its first to the list around it. */
  private parts(type: Aggregate, path: Entry['path'], pending: Pending, braced: boolean): void {
    const count =
      type.kind === 'array' ? (integerOf(type.length) ?? Infinity) : storedMembers(type).length;
    this.begun.add(path.join());
    if (count === 0) refuse(pending.at(-1)!.value, `${this.name} has too many values`);
    for (let index = 0, first = true; pending.length > 0; index++, first = false) {
      const { designators, value } = pending.at(-1)!;
      if (designators.length > 0 ? !braced && !first : index >= count) return;
      if (designators.length > 0) {
        index = this.designated(type, designators[0], count, value);
        pending[pending.length - 1] = { designators: designators.slice(1), value };
      }
      if (path.length === 0) this.extent = Math.max(this.extent, index + 1);
      const member = type.kind === 'record' ? type.members()[index] : undefined;
      const [inner, key] = type.kind === 'array' ? [type.of, index] : [member!.type, member!.name];
      this.context.round.step(value, () => {
        if (designators.length <= 1) return this.object(inner, [...path, key], pending);
        if (inner.kind !== 'array' && inner.kind !== 'record')
          refuse(value, 'this designator goes beyond a scalar');
        this.parts(inner, [...path, key], pending, false);
      });
    }
  }

  private designated(
    type: Aggregate,
    key: string | Expression,
    count: number,
    at: Located,
  ): number {
    if (type.kind === 'record' && typeof key === 'string') {
      const names = type.members().map(({ name }) => name);
      if (names.includes(key)) return names.indexOf(key);
      refuse(at, `there is no member ${quote(key)}${didYouMean(key, names)}`);
    }
    const index =
      typeof key === 'string' || type.kind === 'record'
        ? -1
        : Number(integerConstant(this.context, key));
    if (index < 0 || index >= count) refuse(at, `this designator is outside ${this.name}`);
    checkLimit('elements in one array', index, LIMITS.iterations, at.place);
    return index;
  }
}

/** The entries in order, and the type with the length that they give to an array without one. */
export function matched(
  context: Context,
  name: string,
  type: Type,
  value: Initialiser,
): { type: Type; entries: Entry[] } {
  const matcher = new Matcher(context, name);
  matcher.object(type, [], [{ designators: [], value }]);
  const { entries } = matcher;
  if (type.kind !== 'array' || type.length) return { type, entries };
  return { type: { ...type, length: integer(matcher.extent) }, entries };
}

export function partAt(context: Context, object: Pointer, { path, value }: Entry): Pointer {
  return path.reduce((whole, key) => {
    if (typeof key === 'string') return memberAt(context, whole, key, value);
    const first = { ...whole, to: (whole.to as Type & { kind: 'array' }).of };
    return displaced(context, first, 'i32.add', integer(key), value);
  }, object);
}
