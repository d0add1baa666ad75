// Turns a type as written into one with values for sizes, and gives enumerators their values.
import { obtain } from '../../base/lists.js';
import { integer } from '../../kernel/program/operands.js';
import { signed } from '../../kernel/words.js';
import { bitsOf, isWide, lowOf, type Scalar } from './arithmetic.js';
import { asInteger, evaluate, typeOf, type Context } from './context.js';
import {
  refuse,
  type Enumerator,
  type Expression,
  type Located,
  type Tag,
  type TypeName,
} from './parser/syntax.js';
import {
  VOID,
  elementOf,
  qualified,
  scalarType,
  shapeOf,
  type Member,
  type Type,
} from './types.js';

function valueOf({ type, value }: Scalar): bigint | undefined {
  if (!('constant' in value)) return undefined;
  const word = BigInt(value.constant);
  return type.startsWith('i') ? signed(word, isWide(type) ? 64 : 32) : word;
}

export function integerConstant(context: Context, node: Expression): bigint {
  return valueOf(asInteger(evaluate(context, node), node)) ?? refuse(node, 'expected a constant');
}

/** Earlier enumerators come first, so that a long chain of them does not nest. */
export function enumeratorValue(context: Context, wanted: Enumerator): Scalar {
  const { enumerators } = context.round;
  const unknown: Enumerator[] = [];
  for (
    let each: Enumerator | undefined = wanted;
    each && !enumerators.has(each);
    each = each.previous
  )
    unknown.push(each);
  for (const enumerator of unknown.reverse()) {
    const { base, offset, name } = enumerator;
    const value = (base ? integerConstant(context, base) : 0n) + BigInt(offset);
    if (value < -(2 ** 31) || value >= 2 ** 32)
      refuse(enumerator, `the enumerator ${name} needs more than 32 bits, which is not supported`);
    enumerators.set(enumerator, { type: value < 2 ** 31 ? 'i32' : 'u32', value: integer(value) });
  }
  return enumerators.get(wanted)!;
}

const unsupported = ({ place }: Located, problem: string): Type => ({
  kind: 'unsupported',
  problem,
  place,
});

/** In gcc's C an enumeration without negative values is unsigned. C++ promotes it to `int`. */
function enumerationType(context: Context, tag: Tag): Type {
  if (tag.packed) return unsupported(tag, 'a packed enumeration is not supported');
  const values = tag.enumerators!.map((each) => valueOf(enumeratorValue(context, each))!);
  const hasSign = context.unit.cplusplus
    ? values.every((value) => value < 2 ** 31)
    : values.some((value) => value < 0);
  return scalarType(hasSign ? 'i32' : 'u32');
}

function membersOf(context: Context, tag: Tag): Member[] {
  return tag.members!.map(({ name, type: written }) => {
    const type = resolve(context, written, tag);
    const element = elementOf(type);
    // A struct that contains itself runs into the limit on nesting here.
    if (element.kind === 'record') context.round.step(tag, element.members);
    const isSized = shapeOf(type)?.every((length) => length > 0);
    const problem = `the member ${name} has no fixed size, which is not supported`;
    return { name, type: isSized ? type : unsupported(tag, problem) };
  });
}

function taggedType(context: Context, tag: Tag): Type {
  if (tag.problem) return unsupported(tag, `${tag.problem} is not supported`);
  if (!tag.members && !tag.enumerators)
    return unsupported(tag, `${tag.kind} ${tag.name} is not defined`);
  if (tag.kind === 'enum') return enumerationType(context, tag);
  let members: Member[] | undefined;
  if (tag.kind === 'union') {
    const written = tag.members!.map(({ type }) => (type.kind === 'pointer' ? undefined : type));
    const types = written.map((type) => (type ? resolve(context, type, tag) : VOID));
    const widths = new Set(types.map((type) => type.kind === 'scalar' && bitsOf(type.name)));
    if (widths.size !== 1 || widths.has(false))
      return unsupported(
        tag,
        'a union is not supported, unless its members are scalars of one size',
      );
  }
  return { kind: 'record', tag, members: () => (members ??= membersOf(context, tag)) };
}

function lengthOf(context: Context, node: Expression): Scalar['value'] {
  const length = asInteger(evaluate(context, node), node);
  const fixed = valueOf(length) ?? 0n;
  if (fixed < 0 || fixed >= 2 ** 31) refuse(node, `an array cannot have ${fixed} elements`);
  return lowOf(context.code, length);
}

function unqualified(context: Context, type: TypeName, at: Located): Type {
  const { types } = context.round;
  switch (type.kind) {
    case 'named':
      return obtain(types, type.typedef, () => resolve(context, type.typedef.type, at));
    case 'tagged':
      return obtain(types, type.tag, () => taggedType(context, type.tag));
    case 'typeof':
      return typeOf(context, type.of);
    case 'pointer':
      if (type.reference) return unsupported(at, 'a reference is not supported here');
      return { kind: 'pointer', to: resolve(context, type.to, at) };
    case 'array': {
      const length = type.length && lengthOf(context, type.length);
      return { kind: 'array', of: resolve(context, type.of, at), length };
    }
    case 'function':
      return unsupported(at, 'a function pointer is not supported');
    case 'auto':
      return unsupported(at, '"auto" is not supported here');
    default:
      return type;
  }
}

/** The sizes of variable-length arrays are evaluated here, once. */
export function resolve(context: Context, type: TypeName, at: Located): Type {
  return context.round.step(at, () => qualified(unqualified(context, type, at), type));
}

/** An array parameter is a pointer, whatever its first size. */
export function parameterType(context: Context, written: TypeName, at: Located): Type {
  const type = resolve(
    context,
    written.kind === 'array' ? { ...written, length: undefined } : written,
    at,
  );
  return type.kind === 'array' ? { kind: 'pointer', to: type.of, restrict: type.restrict } : type;
}

/** What a C++ reference refers to. */
export const referent = (type: TypeName): TypeName | undefined =>
  type.kind === 'pointer' && type.reference ? type.to : undefined;
