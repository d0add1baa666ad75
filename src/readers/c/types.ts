// Types as the lowering sees them: typedefs are gone, and sizes are values.
import type { Assembler } from '../../compiler/assembler.js';
import type { Fixed } from '../../kernel/kernel.js';
import { ONE, integerOf } from '../../kernel/program/operands.js';
import { bitsOf } from './arithmetic.js';
import {
  refuse,
  type CType,
  type Located,
  type Qualifiers,
  type Tag,
  type UnsupportedType,
} from './parser/syntax.js';

export type Type = Qualifiers &
  (
    | { readonly kind: 'scalar'; readonly name: CType }
    | { readonly kind: 'void' }
    | { readonly kind: 'pointer'; readonly to: Type }
    | { readonly kind: 'array'; readonly of: Type; readonly length?: Fixed }
    | RecordType
    | UnsupportedType
  );

/** A struct, or a union of scalars of one size. */
export interface RecordType {
  readonly kind: 'record';
  readonly tag: Tag;
  /** Worked out when first needed, since a struct can point at its own type. */
  readonly members: () => readonly Member[];
}

export interface Member {
  readonly name: string;
  readonly type: Type;
}

export const VOID: Type = { kind: 'void' };
export const scalarType = (name: CType): Type => ({ kind: 'scalar', name });

/** What an array of any number of dimensions is made of. Any other type is its own element. */
export const elementOf = (type: Type): Type => (type.kind === 'array' ? elementOf(type.of) : type);

/** The members that have storage of their own. */
export const storedMembers = ({ tag, members }: RecordType): readonly Member[] =>
  tag.kind === 'union' ? members().slice(0, 1) : members();

/** The qualifiers of an array are those of its elements. */
export function qualified(type: Type, by: Qualifiers): Type {
  const restrict = type.restrict || by.restrict;
  if (type.kind === 'array')
    return { ...type, restrict, of: qualified(type.of, { ...by, restrict: false }) };
  return {
    ...type,
    restrict,
    const: type.const || by.const,
    volatile: type.volatile || by.volatile,
  };
}

export function describe(type: Type): string {
  if (type.kind === 'record') return `${type.tag.kind} ${type.tag.name}`.trim();
  if (type.kind !== 'scalar') return type.kind;
  return (
    { bool: 'bool', f32: 'float', f64: 'double' }[type.name as string] ??
    `${bitsOf(type.name)}-bit integer`
  );
}

/** Refuses a type of which no value can be had. */
export function refuseType(type: Type, at: Located): never {
  if (type.kind === 'unsupported') refuse(type, type.problem);
  return refuse(at, `a value of type ${describe(type)} is not supported here`);
}

function lengthOf({ length }: { length?: Fixed }, at: Located): Fixed {
  return length ?? refuse(at, 'this array needs a size');
}

/** The number of elements. */
export function cellsIn(code: Assembler, type: Type, at: Located): Fixed {
  if (type.kind !== 'array') return ONE;
  return code.emit('i32.mul', lengthOf(type, at), cellsIn(code, type.of, at));
}

/** The dimensions, outermost first, if all are constants. */
export function shapeOf(type: Type): number[] | undefined {
  if (type.kind !== 'array') return [];
  const [length, inner] = [integerOf(type.length), shapeOf(type.of)];
  return length === undefined || !inner ? undefined : [length, ...inner];
}

const footprints = new WeakMap<Tag, { bytes: number; alignment: number }>();

/** Of an element, or of an array of fixed size, as gcc lays it out on x86-64. */
export function footprintOf(type: Type, at: Located): { bytes: number; alignment: number } {
  if (type.kind === 'scalar' || type.kind === 'pointer') {
    const bytes = type.kind === 'scalar' ? bitsOf(type.name) / 8 : 8;
    return { bytes, alignment: bytes };
  }
  if (type.kind === 'array') {
    const { bytes, alignment } = footprintOf(type.of, at);
    return { bytes: bytes * (integerOf(type.length) ?? 0), alignment };
  }
  if (type.kind !== 'record') return refuseType(type, at);
  if (type.tag.packed) refuse(at, 'the size of a packed or aligned struct is not supported');
  if (!footprints.has(type.tag)) {
    const padded = (bytes: number, to: number): number => Math.ceil(bytes / to) * to;
    const parts = storedMembers(type).map((member) => footprintOf(member.type, at));
    const alignment = parts.reduce((most, part) => Math.max(most, part.alignment), 1);
    const end = parts.reduce((bytes, part) => padded(bytes, part.alignment) + part.bytes, 0);
    footprints.set(type.tag, { bytes: padded(end, alignment), alignment });
  }
  return footprints.get(type.tag)!;
}

/** Whether memory that holds elements of one type can be used as holding those of the other. */
export function interchangeable(one: Type, other: Type): boolean {
  if (one.kind === 'scalar' && other.kind === 'scalar')
    return bitsOf(one.name) === bitsOf(other.name);
  if (one.kind === 'record' && other.kind === 'record') return one.tag === other.tag;
  return one.kind === other.kind;
}

/** Whether a struct is nothing but a run of such scalars, so that it can be laid over an array. */
export function tiles(type: Type, scalar: Type): boolean {
  if (type.kind !== 'record' || type.tag.packed || scalar.kind !== 'scalar') return false;
  return type
    .members()
    .every(
      ({ type: member }) => interchangeable(elementOf(member), scalar) || tiles(member, scalar),
    );
}

/** Whether two types are the same, but for their qualifiers and sizes. */
export function alike(one: Type, other: Type): boolean {
  if (one.kind === 'scalar' && other.kind === 'scalar') return one.name === other.name;
  if (one.kind === 'pointer' && other.kind === 'pointer') return alike(one.to, other.to);
  if (one.kind === 'array' && other.kind === 'array') return alike(one.of, other.of);
  return interchangeable(one, other);
}
