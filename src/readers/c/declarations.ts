// Variables, arrays, tables and enumerations.
import { LIMITS, checkLimit } from '../../base/limits.js';
import { range } from '../../base/lists.js';
import type { Fixed } from '../../kernel/kernel.js';
import { ONE, ZERO, integer, integerOf, variable } from '../../kernel/program/operands.js';
import { convert, int, storedAs, type CType } from './arithmetic.js';
import type { Context, Location } from './context.js';
import { evaluate, scalar } from './expressions.js';
import { asInteger, read, write } from './locations.js';
import { field, optionalField, parts, refuse, type Syntax } from './syntax.js';
import { isQualified, readDeclarator, scalarType, type Declarator } from './types.js';

/** Up to this many zeros of a local array's initialiser are stored one by one, without a loop. */
const FEW_CELLS = 8;

/** A new variable for a scalar, a pointer, or an array parameter, which is a pointer. */
export function newVariable(
  context: Context,
  type: CType,
  { name, kind, sizes }: Declarator,
): Location {
  const fresh = context.fresh(name.text);
  if (kind === 'scalar') return { kind, variable: fresh, type };
  const shape = sizes
    .slice(1)
    .map((size) =>
      asInteger(evaluate(context, size ?? refuse(name, 'an inner dimension needs a size')), name),
    );
  return { kind: 'pointer', variable: fresh, element: type, shape };
}

function constantSize(context: Context, size: Syntax): number {
  const length = integerOf(asInteger(evaluate(context, size), size));
  if (length === undefined) refuse(size, 'a local array of variable length is not supported');
  return length > 0 ? length : refuse(size, 'the size of an array must be positive');
}

/** The expression for each cell that an initialiser sets. Inner braces may be left out. */
function initialisedCells(
  list: Syntax,
  rowShape: readonly number[],
  start = 0,
): [number, Syntax][] {
  if (list.type !== 'initializer_list') refuse(list, 'an array needs an initialiser in braces');
  const rowCells = rowShape.reduce((cells, size) => cells * size, 1);
  let at = 0;
  return parts(list).flatMap((item): [number, Syntax][] => {
    if (item.type !== 'initializer_list') return [[start + at++, item]];
    if (rowShape.length === 0 || at % rowCells !== 0)
      refuse(item, 'these braces do not begin a row');
    const row = initialisedCells(item, rowShape.slice(1), start + at);
    at += rowCells;
    if (row.some(([cell]) => cell >= start + at)) refuse(item, 'this row has too many values');
    return row;
  });
}

function clearArray({ code }: Context, array: string, length: number, line: number): void {
  const [index, body, done] = [code.temporary(), code.block(line), code.block(line)];
  code.assign(index, ZERO);
  code.enter(body);
  code.emit({ op: 'store', array }, ZERO, variable(index));
  code.assign(index, code.emit('i32.add', variable(index), ONE));
  const condition = code.emit('i32.lt_s', variable(index), integer(length));
  code.end({ kind: 'branch', condition, whenTrue: body, whenFalse: done }, done);
}

/** `lasting` arrays outlive a call, so they are accepted only as tables. */
function newArray(
  context: Context,
  element: CType,
  { name, sizes, value }: Declarator,
  { lasting, readonly }: Storage,
): Location {
  const { code } = context;
  const rowShape = sizes
    .slice(1)
    .map((size) => constantSize(context, size ?? refuse(name, 'an inner dimension needs a size')));
  const rowCells = rowShape.reduce((cells, size) => cells * size, 1);
  const given = value ? initialisedCells(value, rowShape) : [];
  const needed = Math.ceil(((given.at(-1)?.[0] ?? -1) + 1) / rowCells);
  const rows = sizes[0]
    ? constantSize(context, sizes[0])
    : needed || refuse(name, `${name.text} needs a size`);
  if (needed > rows) refuse(value!, `${name.text} has too many values`);
  const [array, type, length] = [context.fresh(name.text), storedAs(element), rows * rowCells];
  checkLimit('elements in one array', length, LIMITS.iterations, name.place);

  const values = new Map(
    given.map(([cell, item]) => [cell, convert(code, scalar(context, item), element)]),
  );
  const varying = given.find(([cell]) => !('constant' in values.get(cell)!));
  if (lasting && varying) refuse(varying[1], 'expected a constant');
  const cellAt = (cell: number): Fixed => values.get(cell) ?? ZERO;
  if (lasting || (readonly && !varying)) {
    const cells = range(needed * rowCells).map(
      (cell) => (cellAt(cell) as { constant: string }).constant,
    );
    code.arrays.push({ name: array, type, kind: 'table', length, cells });
  } else {
    code.arrays.push({ name: array, type, kind: 'local', length });
    const sparse = length - values.size > FEW_CELLS;
    if (value && sparse) clearArray(context, array, length, name.place.line);
    for (const cell of value && !sparse ? range(length) : values.keys())
      code.emit({ op: 'store', array }, cellAt(cell), integer(cell));
  }
  return {
    kind: 'fixed',
    value: { array, element, offset: ZERO, shape: rowShape.map(integer), length: integer(rows) },
  };
}

interface Storage {
  readonly lasting: boolean;
  readonly readonly: boolean;
}

/** What one declarator of a declaration stands for, after its initialiser has run. */
export function define(
  context: Context,
  declaration: Syntax,
  node: Syntax,
  global = false,
): Location {
  const [type, declarator] = [scalarType(declaration), readDeclarator(node)];
  const { name, kind, value } = declarator;
  const readonly =
    isQualified(declaration, 'const') || isQualified(field(declaration, 'type'), 'const');
  const lasting =
    global || isQualified(declaration, 'static') || isQualified(declaration, 'extern');
  if (lasting && !(value && (kind === 'array' || (kind === 'scalar' && readonly))))
    refuse(
      name,
      `the ${global ? 'global' : 'static'} variable ${name.text} is not supported; pass it as a parameter, or make it a constant`,
    );
  if (kind === 'array') return newArray(context, type, declarator, { lasting, readonly });
  const location = newVariable(context, type, declarator);
  const initial = value && write(context, location, evaluate(context, value), value);
  if (initial && readonly && kind === 'scalar') {
    if (lasting && !('value' in initial && 'constant' in initial.value))
      refuse(value, 'expected a constant');
    return { kind: 'fixed', value: initial };
  }
  return location;
}

/** Makes the constants of an enumeration known, if the node declares one. */
export function declareEnumerators(context: Context, node: Syntax): void {
  const specifier = optionalField(node, 'type') ?? node;
  const list = specifier.type === 'enum_specifier' ? optionalField(specifier, 'body') : undefined;
  let previous: Syntax | undefined;
  for (const enumerator of list ? parts(list) : []) {
    const [name, given, before] = [
      field(enumerator, 'name'),
      optionalField(enumerator, 'value'),
      previous,
    ];
    const following = (): Fixed =>
      before
        ? context.code.emit(
            'i32.add',
            asInteger(read(context, context.scope.find(before), before), before),
            ONE,
          )
        : ZERO;
    context.scope.declare(name, {
      kind: 'fixed',
      value: int(given ? asInteger(evaluate(context, given), given) : following()),
    });
    previous = name;
  }
}
