// Converting, moving and comparing pointers, and pointing at members.
import { didYouMean, quote } from '../../base/errors.js';
import { sum } from '../../base/lists.js';
import type { Fixed } from '../../kernel/kernel.js';
import { ZERO, integer, same } from '../../kernel/program/operands.js';
import { binary, convert, int, isReal, type Scalar } from './arithmetic.js';
import { NULL, isPointer, isScalar, type Context, type Pointer, type Value } from './context.js';
import { refuse, type Located } from './parser/syntax.js';
import type { Region } from './regions.js';
import {
  cellsIn,
  describe,
  elementOf,
  footprintOf,
  interchangeable,
  qualified,
  refuseType,
  storedMembers,
  tiles,
  type Type,
} from './types.js';

/**
 * Memory is addressed by element, so a pointer can only see elements of the size that are there.
 */
export function pointerTo(context: Context, value: Value, to: Type, at: Located): Pointer {
  if (isScalar(value) && !isReal(value.type) && same(value.value, ZERO)) return { ...NULL, to };
  if (!isPointer(value))
    refuse(
      at,
      `converting a ${isScalar(value) ? 'number' : 'struct'} to a pointer is not supported`,
    );
  const element = elementOf(to);
  for (const region of element.kind === 'void' ? [] : value.targets) {
    context.regions.stale ||= !region.element;
    region.element ??= element;
    if (interchangeable(region.element, element)) continue;
    if (value.targets.every((each) => each.element && tiles(element, each.element))) continue;
    if (element.kind === 'unsupported') refuseType(element, at);
    refuse(
      at,
      `a pointer cast from ${describe(region.element)} to ${describe(element)} is not supported: ` +
        `it would not point at whole elements of ${region.name}`,
    );
  }
  return { ...value, to };
}

/** Makes sure that the elements next to the one pointed at are its neighbours in C too. */
export function spread({ regions }: Context, { targets }: Pointer, at: Located): void {
  for (const { member, storage, inArray } of targets) {
    if (member && !member.isArray)
      refuse(at, `moving a pointer on from the member ${member.name} is not supported`);
    if (inArray || !storage.held) continue;
    storage.held = false;
    regions.stale = true;
  }
}

/** For a struct that is laid over an array of scalars, how many of those a type takes up. */
function spanOver(
  { to, targets: [region] }: Pointer,
  at: Located,
): ((type: Type) => number) | undefined {
  const scalar = region?.element;
  if (elementOf(to).kind !== 'record' || scalar?.kind !== 'scalar') return undefined;
  return (type) => footprintOf(type, at).bytes / footprintOf(scalar, at).bytes;
}

function strideOf({ code }: Context, pointer: Pointer, at: Located): Fixed {
  const { to } = pointer;
  if (to.kind === 'void') refuse(at, 'arithmetic on a void pointer is not supported');
  const span = spanOver(pointer, at)?.(elementOf(to)) ?? 1;
  return code.emit('i32.mul', cellsIn(code, to, at), integer(span));
}

/** The pointer moved by `count` of the things that it points at. */
export function displaced(
  context: Context,
  pointer: Pointer,
  op: 'i32.add' | 'i32.sub',
  count: Fixed,
  at: Located,
): Pointer {
  const { code } = context;
  if (!same(count, ZERO)) spread(context, pointer, at);
  const cells = code.emit('i32.mul', count, strideOf(context, pointer, at));
  return { ...pointer, offset: code.emit(op, pointer.offset, cells) };
}

export function memberAt(context: Context, struct: Pointer, name: string, at: Located): Pointer {
  const { code, regions } = context;
  const { to: record } = struct;
  if (record.kind === 'unsupported') refuseType(record, at);
  if (record.kind !== 'record') refuse(at, `this is no struct, so it has no member ${name}`);
  const names = record.members().map((each) => each.name);
  const member =
    record.members()[names.indexOf(name)] ??
    refuse(at, `${describe(record)} has no member ${quote(name)}${didYouMean(name, names)}`);
  const stored = record.tag.kind === 'union' ? storedMembers(record)[0] : member;
  const to = qualified(member.type, { ...record, restrict: false });
  const span = spanOver(struct, at);
  if (span) {
    const before = record.members().slice(0, names.indexOf(stored.name));
    const skipped = integer(sum(before.map(({ type }) => span(type))));
    spread(context, struct, at);
    return { ...struct, to, offset: code.emit('i32.add', struct.offset, skipped) };
  }
  const targets = struct.targets.map((region) => regions.memberOf(region, stored));
  const which = targets
    .slice(1)
    .reduce(
      (other, { id, parent }) =>
        code.emit(
          'choose',
          code.emit('i32.eq', struct.which, integer(parent!.id)),
          integer(id),
          other,
        ),
      integer(targets[0]?.id ?? 0),
    );
  const offset = code.emit('i32.mul', struct.offset, cellsIn(code, member.type, at));
  return {
    to,
    targets,
    which,
    offset,
    nullable: struct.nullable && targets.length === 0,
  };
}

/** Where the inputs overlap two regions, pointers into both could be equal. */
export function mayShare(one: Region, other: Region): boolean {
  const kinds = [one, other].map(({ storage }) => (storage.restrict ? 'own' : storage.kind));
  return one !== other && /^(parameter,(parameter|global)|global,parameter)$/.test(kinds.join());
}

/** `left - right`, or a comparison of the two. */
export function compared(
  context: Context,
  operator: string,
  left: Pointer,
  right: Pointer,
  at: Located,
): Scalar {
  const { code, round } = context;
  const equates = operator === '==' || operator === '!=';
  const pairs = left.targets.flatMap((one) => right.targets.map((other) => [one, other] as const));
  const meet = pairs.some(([one, other]) => one === other);
  const clash = equates ? pairs.find((pair) => mayShare(...pair)) : meet ? undefined : pairs[0];
  if (clash)
    round.suspect(
      at,
      `pointers into ${clash[0].name} and ${clash[1].name} cannot be compared or subtracted`,
    );
  const offsets = binary(code, at, operator, int(left.offset), int(right.offset));
  if (operator === '-')
    return convert(code, binary(code, at, '/', offsets, int(strideOf(context, left, at))), 'i64');
  if (!equates || same(left.which, right.which)) return offsets;
  const homes = binary(code, at, operator, int(left.which), int(right.which));
  return meet ? binary(code, at, operator === '==' ? '&' : '|', homes, offsets) : homes;
}
