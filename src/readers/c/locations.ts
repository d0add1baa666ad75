// Reading and writing the objects that pointers and lvalues stand for.
import { range } from '../../base/lists.js';
import type { Fixed } from '../../kernel/kernel.js';
import {
  ONE,
  ZERO,
  constant,
  integer,
  integerOf,
  variable,
} from '../../kernel/program/operands.js';
import { bitsOf, convert, isWide, lowOf, storedAs, type Scalar } from './arithmetic.js';
import {
  asScalar,
  countBranch,
  isPointer,
  type Context,
  type Pointer,
  type Value,
} from './context.js';
import { refuse, type CType, type Located } from './parser/syntax.js';
import { memberAt, pointerTo } from './pointers.js';
import { isHeld, isLinked, isSupplied, type Region } from './regions.js';
import {
  cellsIn,
  elementOf,
  interchangeable,
  refuseType,
  storedMembers,
  type Type,
} from './types.js';

/** Up to this many cells are copied or cleared one by one, without a loop. */
export const FEW_CELLS = 8;

function load({ code, round }: Context, region: Region, offset: Fixed): Fixed {
  // A copy, so that a later assignment in the same expression leaves this value alone.
  if (isHeld(region)) return code.emit('move', variable(region.name));
  const cell = integerOf(offset) ?? -1;
  if (region.storage.kind === 'table' && cell >= 0 && cell < region.length!)
    return constant(BigInt(region.cells.get(cell) ?? 0));
  return code.emit({ op: 'load', array: round.arrayOf(region) }, offset);
}

function store(context: Context, region: Region, offset: Fixed, value: Fixed, at: Located): void {
  if (region.storage.kind === 'table')
    refuse(at, `${region.name} is constant, and cannot be written`);
  region.written = true;
  if (isHeld(region)) context.code.assign(region.name, value);
  else context.code.emit({ op: 'store', array: context.round.arrayOf(region) }, value, offset);
}

/** Runs `access` on the region that a pointer is in, by a branch for each that it may be in. */
function inTarget(
  context: Context,
  { targets, which, to, nullable }: Pointer,
  at: Located,
  access: (region: Region) => Fixed[],
): Fixed[] {
  const { code } = context;
  for (const region of to.volatile ? targets : []) region.volatile = true;
  if (targets.length === 1) return access(targets[0]);
  if (targets.length === 0 && nullable)
    context.stop(code, `a null pointer is used on line ${at.place.line}`);
  else if (targets.length === 0)
    context.round.suspect(at, 'this pointer is used, but is never set');
  const [results, join] = [[code.temporary(), code.temporary()], code.block(at.place.line)];
  for (const region of targets) {
    const [whenTrue, whenFalse] = [0, 1].map(() => code.block(at.place.line));
    if (region !== targets.at(-1)) {
      countBranch(context, at);
      const condition = code.emit('i32.eq', which, integer(region.id));
      code.end({ kind: 'branch', condition, whenTrue, whenFalse }, whenTrue);
    }
    access(region).forEach((value, index) => code.assign(results[index], value));
    code.jump(join, whenFalse);
  }
  code.enter(join);
  return results.map(variable);
}

/** The same bits as another type of their size. Only narrow integers are held differently. */
function reinterpreted({ code }: Context, value: Fixed, from: CType, to: CType): Fixed {
  if (bitsOf(to) >= 32) return value;
  return convert(code, { type: storedAs(from), value }, storedAs(to)).value;
}

const storedType = ({ element }: Region): CType => (element as Type & { kind: 'scalar' }).name;
const hasLow = (region: Region): boolean => isHeld(region) && isWide(storedType(region));

/** The word that a region holds for a scalar of the size of its elements. */
export function heldAs(context: Context, { type, value }: Scalar, region: Region): Fixed {
  return reinterpreted(context, value, type, storedType(region));
}

function readScalar(context: Context, location: Pointer, type: CType, at: Located): Scalar {
  const { offset, targets } = location;
  const [value] = inTarget(context, location, at, (region) => [
    reinterpreted(context, load(context, region, offset), storedType(region), type),
  ]);
  if (!isWide(type) || targets.length !== 1 || !hasLow(targets[0])) return { type, value };
  return {
    type,
    value,
    low: load(context, context.regions.companionOf(targets[0], 'low'), offset),
  };
}

function writeScalar(context: Context, location: Pointer, scalar: Scalar, at: Located): void {
  const { offset } = location;
  inTarget(context, location, at, (region) => {
    if (hasLow(region)) {
      const low = lowOf(context.code, { ...scalar, type: 'u64' });
      store(context, context.regions.companionOf(region, 'low'), offset, low, at);
    }
    store(context, region, offset, heldAs(context, scalar, region), at);
    return [];
  });
}

/** Whether the pointers of a region need more than an offset. */
function areMixed({ regions }: Context, region: Region, at: Located): boolean {
  if (isSupplied(region)) {
    const pointee = regions.pointeeOf(region);
    if (isLinked(pointee))
      refuse(at, `a linked structure is not supported: ${region.name} is a link`);
    regions.aim(region, [pointee], false);
  }
  // Pointers that start as zero bits are null.
  else if (region.storage.initialised) regions.aim(region, [], true);
  regions.consulted.add(region);
  return region.targets.size !== 1 || Boolean(region.nullable);
}

function readPointer(context: Context, location: Pointer, to: Type, at: Located): Pointer {
  const [offset, which] = inTarget(context, location, at, (region) => [
    load(context, region, location.offset),
    areMixed(context, region, at)
      ? load(context, context.regions.companionOf(region, 'which'), location.offset)
      : integer([...region.targets][0].id),
  ]);
  const targets = [...new Set(location.targets.flatMap((region) => [...region.targets]))];
  const nullable =
    location.targets.length === 0
      ? location.nullable
      : location.targets.some((region) => region.nullable);
  return pointerTo(context, { to, targets, which, nullable, offset }, to, at);
}

function writePointer(context: Context, location: Pointer, pointer: Pointer, at: Located): void {
  const { regions, code } = context;
  inTarget(context, location, at, (region) => {
    regions.aim(region, pointer.targets, Boolean(pointer.nullable));
    store(context, region, location.offset, pointer.offset, at);
    if (!isHeld(region) && !areMixed(context, region, at)) return [];
    if (isSupplied(region) || region.storage.kind === 'result') {
      const problem = `the pointers in ${region.name} can only be set to point into their own rows`;
      context.round.suspect(at, problem);
    }
    const selector = regions.companionOf(region, 'which');
    code.followed.add(selector.name);
    store(context, selector, location.offset, pointer.which, at);
    return [];
  });
}

export function read(context: Context, location: Pointer, at: Located): Value {
  const { to: type } = location;
  if (type.kind === 'scalar') return readScalar(context, location, type.name, at);
  if (type.kind === 'pointer') return readPointer(context, location, type.to, at);
  if (type.kind === 'array') return { ...location, to: type.of };
  return type.kind === 'record' ? { struct: location } : refuseType(type, at);
}

/** A value as an assignment or a cast converts it. */
export function converted(context: Context, given: Value, type: Type, at: Located): Value {
  if (type.kind === 'pointer') return pointerTo(context, given, type.to, at);
  if (type.kind === 'scalar') {
    const tests = type.name === 'bool' && isPointer(given);
    const scalar: Scalar = tests ? { type: 'i32', value: given.which } : asScalar(given, at);
    return convert(context.code, scalar, type.name);
  }
  if (type.kind !== 'record') return refuseType(type, at);
  if ('struct' in given && interchangeable(given.struct.to, type)) return given;
  return refuse(at, 'expected a struct of the same type');
}

/** Assigns with C's conversion, and gives the value that was assigned. */
export function write(context: Context, location: Pointer, given: Value, at: Located): Value {
  const value = converted(context, given, location.to, at);
  if (isPointer(value)) writePointer(context, location, value, at);
  else if (!('struct' in value)) writeScalar(context, location, value, at);
  else
    eachCell(context, [location, value.struct], ONE, at, ([into, from]) =>
      write(context, into, read(context, from, at), at),
    );
  return value;
}

function repeat(context: Context, count: Fixed, at: Located, body: (index: Fixed) => void): void {
  const { code } = context;
  const times = integerOf(count);
  if (times !== undefined && times <= FEW_CELLS)
    return range(Math.max(0, times)).forEach((index) => body(integer(index)));
  const [index, whenTrue, whenFalse] = [
    code.temporary(),
    code.block(at.place.line),
    code.block(at.place.line),
  ];
  const test = (value: Fixed, next: number): void => {
    code.assign(index, value);
    code.end(
      { kind: 'branch', condition: code.emit('i32.lt_s', value, count), whenTrue, whenFalse },
      next,
    );
  };
  countBranch(context, at);
  test(ZERO, whenTrue);
  body(variable(index));
  test(code.emit('i32.add', variable(index), ONE), whenFalse);
}

/**
 * Visits every scalar and pointer in `count` objects, at each of some places in step. It goes from
 * the last to the first where `backward` is not zero.
 */
export function eachCell(
  context: Context,
  places: readonly Pointer[],
  count: Fixed,
  at: Located,
  visit: (cells: Pointer[]) => void,
  backward?: Fixed,
): void {
  const { code } = context;
  const cells = code.emit('i32.mul', count, cellsIn(code, places[0].to, at));
  const starts = places.map((place) => ({ ...place, to: elementOf(place.to) }));
  const { to: element } = starts[0];
  for (const { name } of element.kind === 'record' ? storedMembers(element) : []) {
    const members = starts.map((start) => memberAt(context, start, name, at));
    context.round.step(at, () => eachCell(context, members, cells, at, visit, backward));
  }
  // A member of a type that is not supported is never read, so it needs no value.
  if (element.kind === 'record' || element.kind === 'unsupported') return;
  repeat(context, cells, at, (step) => {
    const mirrored = (): Fixed => code.emit('i32.sub', code.emit('i32.sub', cells, ONE), step);
    const index = backward ? code.emit('choose', backward, mirrored(), step) : step;
    visit(starts.map((start) => ({ ...start, offset: code.emit('i32.add', start.offset, index) })));
  });
}
