// Reading, writing and pointing at variables and array cells.
import type { Fixed } from '../../kernel/kernel.js';
import { ONE, constant, integerOf, same, variable } from '../../kernel/program/operands.js';
import { convert, isReal, type Scalar } from './arithmetic.js';
import { isPointer, type Context, type Location, type Pointer, type Value } from './context.js';
import { refuse, type Syntax } from './syntax.js';

export function asScalar(value: Value, at: Syntax): Scalar {
  return isPointer(value)
    ? refuse(at, 'a pointer cannot be used as a number or a condition')
    : value;
}

export function asPointer(value: Value, at: Syntax): Pointer {
  return isPointer(value) ? value : refuse(at, 'expected an array or a pointer into one');
}

export function asInteger(value: Value, at: Syntax): Fixed {
  const scalar = asScalar(value, at);
  return isReal(scalar.type) ? refuse(at, 'expected an integer') : scalar.value;
}

export function cellsIn({ code }: Context, shape: readonly Fixed[]): Fixed {
  return shape.reduce((cells, size) => code.emit('i32.mul', cells, size), ONE);
}

/** The pointer moved by `count` of the things that it points at. */
export function displaced(
  context: Context,
  pointer: Pointer,
  op: 'i32.add' | 'i32.sub',
  count: Fixed,
): Pointer {
  const cells = context.code.emit('i32.mul', count, cellsIn(context, pointer.shape));
  return { ...pointer, offset: context.code.emit(op, pointer.offset, cells), length: undefined };
}

export function pointee(pointer: Pointer): Location {
  const [length, ...shape] = pointer.shape;
  return length
    ? { kind: 'fixed', value: { ...pointer, shape, length } }
    : { kind: 'cell', pointer };
}

export function read({ code }: Context, location: Location, at: Syntax): Value {
  if (location.kind === 'fixed') return location.value;
  if (location.kind === 'cell') {
    const { array, offset, element: type } = location.pointer;
    const known = code.arrays.find(({ name }) => name === array)?.cells?.[integerOf(offset) ?? -1];
    return {
      type,
      value: known ? constant(BigInt(known)) : code.emit({ op: 'load', array }, offset),
    };
  }
  // A copy, so that a later assignment in the same expression leaves this value alone.
  const value = code.emit('move', variable(location.variable));
  if (location.kind === 'scalar') return { type: location.type, value };
  const { array = refuse(at, 'this pointer is used before it is set'), element, shape } = location;
  return { array, element, shape, offset: value };
}

/** Assigns with C's conversion, and gives the value that was assigned. */
export function write({ code }: Context, location: Location, given: Value, at: Syntax): Value {
  if (location.kind === 'fixed') refuse(at, 'this cannot be assigned to');
  if (location.kind === 'pointer') {
    const pointer = asPointer(given, at);
    const differs = (size: Fixed, index: number): boolean =>
      'constant' in size && 'constant' in pointer.shape[index] && !same(size, pointer.shape[index]);
    if (
      pointer.element !== location.element ||
      pointer.shape.length !== location.shape.length ||
      location.shape.some(differs)
    )
      refuse(at, 'a pointer conversion is not supported: the types pointed at differ');
    location.array ??= pointer.array;
    if (location.array !== pointer.array)
      refuse(
        at,
        `a pointer must stay within one array, but this one moves from ${location.array} to ${pointer.array}`,
      );
    code.assign(location.variable, pointer.offset);
    return pointer;
  }
  const type = location.kind === 'scalar' ? location.type : location.pointer.element;
  const value = convert(code, asScalar(given, at), type);
  if (location.kind === 'scalar') code.assign(location.variable, value);
  else {
    const { array, offset } = location.pointer;
    if (code.arrays.some(({ name, kind }) => name === array && kind === 'table'))
      refuse(at, `${array} is a constant table; to write to it, pass it as a parameter`);
    code.emit({ op: 'store', array }, value, offset);
  }
  return { type, value };
}
