import { didYouMean } from '../../base/errors.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { Assembler } from '../../compiler/assembler.js';
import { ONE, ZERO, integer, same, variable } from '../../kernel/program/operands.js';
import {
  LIBRARY,
  binary,
  bitsOf,
  callLibrary,
  commonType,
  convert,
  int,
  isRelation,
  truthOf,
  unary,
  type Scalar,
} from './arithmetic.js';
import { isPointer, type Context, type Location, type Value } from './context.js';
import { characterLiteral, numberLiteral } from './literals.js';
import {
  asInteger,
  asPointer,
  asScalar,
  cellsIn,
  displaced,
  pointee,
  read,
  write,
} from './locations.js';
import {
  descendants,
  field,
  optionalField,
  parts,
  refuse,
  unsupported,
  type Syntax,
} from './syntax.js';
import { baseType, scalarType } from './types.js';

const operatorOf = (node: Syntax): string => optionalField(node, 'operator')?.text ?? '';
const isLogical = (node: Syntax): boolean => ['&&', '||'].includes(operatorOf(node));

export function scalar(context: Context, node: Syntax): Scalar {
  return asScalar(evaluate(context, node), node);
}

/** Ends the current block with a branch on a condition, and goes on in block `next`. */
export function branchOn(
  context: Context,
  node: Syntax,
  whenTrue: number,
  whenFalse: number,
  next: number,
): void {
  const { code } = context;
  if (node.type === 'parenthesized_expression')
    return branchOn(context, parts(node)[0], whenTrue, whenFalse, next);
  if (operatorOf(node) === '!')
    return branchOn(context, field(node, 'argument'), whenFalse, whenTrue, next);
  if (!isLogical(node)) {
    checkLimit('branches', ++context.tally.branches, LIMITS.branches, node.place);
    const condition = truthOf(code, scalar(context, node));
    return code.end({ kind: 'branch', condition, whenTrue, whenFalse }, next);
  }
  const second = code.block(node.place.line);
  if (operatorOf(node) === '&&') branchOn(context, field(node, 'left'), second, whenFalse, second);
  else branchOn(context, field(node, 'left'), whenTrue, second, second);
  branchOn(context, field(node, 'right'), whenTrue, whenFalse, next);
}

/** Whether evaluating it when C would not can neither change anything nor leave an array. */
function isHarmless(node: Syntax): boolean {
  return !descendants(node).some(({ type }) =>
    /^(call|assignment|update|subscript|pointer)_expression$/.test(type),
  );
}

function logical(context: Context, node: Syntax): Scalar {
  const { code } = context;
  const [left, right] = [field(node, 'left'), field(node, 'right')];
  const test = (side: Syntax): Scalar => int(truthOf(code, scalar(context, side)));
  if (isHarmless(right)) return binary(code, node, operatorOf(node)[0], test(left), test(right));
  const arms =
    operatorOf(node) === '&&'
      ? [() => test(right), () => int(ZERO)]
      : [() => int(ONE), () => test(right)];
  return asScalar(either(context, node, left, arms), node);
}

/** The value of the first arm if the condition holds, else of the second. Only that arm runs. */
function either(
  context: Context,
  node: Syntax,
  condition: Syntax,
  arms: readonly (() => Value)[],
): Value {
  const { code } = context;
  const [first, second, join] = [0, 1, 2].map(() => code.block(node.place.line));
  // The type is known only after both arms, so each arm ends in a block that is filled in later.
  const tails = arms.map(() => code.block(node.place.line));
  branchOn(context, condition, first, second, first);
  const values = arms.map((arm, index) => {
    const value = arm();
    code.jump(tails[index], index === 0 ? second : tails[0]);
    return value;
  });
  const [one, other] = values;
  const name = code.temporary();
  const result: Location = isPointer(one)
    ? { kind: 'pointer', variable: name, element: one.element, shape: one.shape }
    : { kind: 'scalar', variable: name, type: commonType(one.type, asScalar(other, node).type) };
  values.forEach((value, index) => {
    write(context, result, value, node);
    code.jump(join, index === 0 ? tails[1] : join);
  });
  return read(context, result, node);
}

function conditional(context: Context, node: Syntax): Value {
  const [condition, ...sides] = ['condition', 'consequence', 'alternative'].map((name) =>
    field(node, name),
  );
  // Table entries and array sizes must come out as constants, which a branch would prevent.
  const literal = !descendants(node).some(({ type }) => type === 'identifier');
  if (!literal)
    return either(
      context,
      node,
      condition,
      sides.map((side) => () => evaluate(context, side)),
    );
  const values = sides.map((side) => scalar(context, side));
  const type = commonType(values[0].type, values[1].type);
  const fails = same(truthOf(context.code, scalar(context, condition)), ZERO);
  return { type, value: convert(context.code, values[Number(fails)], type) };
}

function combine(
  context: Context,
  node: Syntax,
  operator: string,
  left: Value,
  right: Value,
): Value {
  const { code } = context;
  if (!isPointer(left))
    return isPointer(right) && operator === '+'
      ? combine(context, node, operator, right, left)
      : binary(code, node, operator, left, asScalar(right, node));
  if (!isPointer(right) && (operator === '+' || operator === '-'))
    return displaced(
      context,
      left,
      operator === '+' ? 'i32.add' : 'i32.sub',
      asInteger(right, node),
    );
  if (!isPointer(right) || !(operator === '-' || isRelation(operator)))
    refuse(node, `${operator} is not supported between a pointer and this operand`);
  if (left.array !== right.array)
    refuse(node, `pointers into ${left.array} and ${right.array} cannot be compared or subtracted`);
  const result = binary(code, node, operator, int(left.offset), int(right.offset));
  return operator === '-'
    ? binary(code, node, '/', result, int(cellsIn(context, left.shape)))
    : result;
}

function locate(context: Context, node: Syntax): Location {
  if (node.type === 'identifier') return context.scope.find(node);
  if (node.type === 'parenthesized_expression') return locate(context, parts(node)[0]);
  if (node.type === 'subscript_expression') {
    const [base, index] = ['argument', 'index'].map((name) => evaluate(context, field(node, name)));
    return pointee(asPointer(combine(context, node, '+', base, index), node));
  }
  if (node.type === 'pointer_expression' && operatorOf(node) === '*')
    return pointee(asPointer(evaluate(context, field(node, 'argument')), node));
  return { kind: 'fixed', value: evaluate(context, node) };
}

function addressOf(context: Context, node: Syntax): Value {
  const location = locate(context, field(node, 'argument'));
  if (location.kind === 'cell') return { ...location.pointer, length: undefined };
  if (location.kind !== 'fixed' || !isPointer(location.value) || !location.value.length)
    refuse(node, 'taking the address of a variable is not supported');
  const { length, shape } = location.value;
  return { ...location.value, shape: [length, ...shape], length: undefined };
}

function assignment(context: Context, node: Syntax): Value {
  const operator = operatorOf(node).slice(0, -1);
  const right = evaluate(context, field(node, 'right'));
  const target = locate(context, field(node, 'left'));
  const value = operator
    ? combine(context, node, operator, read(context, target, node), right)
    : right;
  return write(context, target, value, node);
}

function update(context: Context, node: Syntax): Value {
  const target = locate(context, field(node, 'argument'));
  const before = read(context, target, node);
  const after = write(
    context,
    target,
    combine(context, node, operatorOf(node)[0], before, int(ONE)),
    node,
  );
  return node.children[0].field === 'operator' ? after : before;
}

function cast(context: Context, node: Syntax): Value {
  const descriptor = field(node, 'type');
  if (optionalField(descriptor, 'declarator')) refuse(node, 'a pointer cast is not supported');
  const type = scalarType(descriptor);
  return { type, value: convert(context.code, scalar(context, field(node, 'value')), type) };
}

function sizeOf(context: Context, node: Syntax): Scalar {
  const descriptor = optionalField(node, 'type');
  if (descriptor && optionalField(descriptor, 'declarator'))
    refuse(node, 'sizeof a pointer or array type is not supported');
  // The operand is not evaluated, so its code goes nowhere.
  const value = descriptor
    ? { type: scalarType(descriptor), value: variable('') }
    : evaluate({ ...context, code: new Assembler(0) }, field(node, 'value'));
  if (!isPointer(value)) return { type: 'u32', value: integer(bitsOf(value.type) / 8) };
  const length = value.length ?? refuse(node, 'sizeof a pointer is not supported');
  return {
    type: 'u32',
    value: cellsIn(context, [integer(bitsOf(value.element) / 8), length, ...value.shape]),
  };
}

function call(context: Context, node: Syntax): Scalar | undefined {
  const name = field(node, 'function').text.replaceAll('\n', '');
  if (!context.functions.has(name) && !LIBRARY.includes(name)) {
    const hint = didYouMean(name, [...context.functions.keys(), ...LIBRARY]);
    const supported = `only functions of this file and ${LIBRARY.join(', ')} are`;
    refuse(node, `the call of ${name} is not supported: ${supported}${hint}`);
  }
  const given = parts(field(node, 'arguments')).map((argument) => evaluate(context, argument));
  if (context.functions.has(name)) return context.inline(node, given);
  return callLibrary(
    context.code,
    node,
    name,
    given.map((value) => asScalar(value, node)),
  );
}

/** Evaluates an expression for its effects alone. */
export function perform(context: Context, node: Syntax): void {
  if (node.type === 'call_expression') call(context, node);
  else if (node.type === 'comma_expression') parts(node).forEach((part) => perform(context, part));
  else if (node.type === 'cast_expression' && baseType(field(node, 'type')) === 'void')
    perform(context, field(node, 'value'));
  else evaluate(context, node);
}

export function evaluate(context: Context, node: Syntax): Value {
  const operator = operatorOf(node);
  switch (node.type) {
    case 'number_literal':
      return numberLiteral(node);
    case 'char_literal':
      return characterLiteral(node);
    case 'identifier':
    case 'subscript_expression':
    case 'parenthesized_expression':
    case 'pointer_expression':
      return operator === '&'
        ? addressOf(context, node)
        : read(context, locate(context, node), node);
    case 'unary_expression':
      return unary(context.code, node, operator, scalar(context, field(node, 'argument')));
    case 'binary_expression':
      if (isLogical(node)) return logical(context, node);
      return combine(
        context,
        node,
        operator,
        evaluate(context, field(node, 'left')),
        evaluate(context, field(node, 'right')),
      );
    case 'conditional_expression':
      return conditional(context, node);
    case 'assignment_expression':
      return assignment(context, node);
    case 'update_expression':
      return update(context, node);
    case 'cast_expression':
      return cast(context, node);
    case 'sizeof_expression':
      return sizeOf(context, node);
    case 'call_expression':
      return call(context, node) ?? refuse(node, 'this function returns no value');
    case 'comma_expression':
      perform(context, field(node, 'left'));
      return evaluate(context, field(node, 'right'));
    default:
      return unsupported(node);
  }
}
