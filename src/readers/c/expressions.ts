import { obtain } from '../../base/lists.js';
import { ONE } from '../../kernel/program/operands.js';
import { binary, int, isRelation, unary, wide, type Scalar } from './arithmetic.js';
import { call } from './calls.js';
import { choice, isLogical, logical } from './conditions.js';
import {
  asIndex,
  asPointer,
  asScalar,
  evaluate,
  isLvalue,
  isPointer,
  type Context,
  type Pointer,
  type Value,
} from './context.js';
import { define, stringAt } from './declarations.js';
import { defineGlobal } from './globals.js';
import { literal } from './literals.js';
import { converted, read, write } from './locations.js';
import { refuse, type Expression, type ExpressionOf, type Located } from './parser/syntax.js';
import { compared, displaced, memberAt, pointerTo } from './pointers.js';
import { enumeratorValue, resolve } from './resolve.js';
import { VOID, footprintOf, type Type } from './types.js';

function combine(
  context: Context,
  at: Located,
  operator: string,
  left: Value,
  right: Value,
): Value {
  if (!isPointer(left) && !isPointer(right))
    return binary(context.code, at, operator, asScalar(left, at), asScalar(right, at));
  if (isRelation(operator) || (operator === '-' && isPointer(right))) {
    const [one, other] = [left, right].map((it) =>
      isPointer(it) ? it : pointerTo(context, it, VOID, at),
    );
    return compared(context, operator, one, other, at);
  }
  if (operator !== '+' && operator !== '-') refuse(at, `${operator} is not supported on a pointer`);
  const [pointer, count] = isPointer(left) ? [left, right] : [right as Pointer, left];
  const op = operator === '+' ? 'i32.add' : 'i32.sub';
  return displaced(context, pointer, op, asIndex(context, count, at), at);
}

function objectNamed(context: Context, node: ExpressionOf<'variable'>): Pointer {
  const { variable } = node;
  return obtain(context.round.objects, variable, () =>
    variable.storage === 'automatic'
      ? refuse(node, `${variable.name} is used before it has a value`)
      : context.round.step(node, () => defineGlobal(context, variable)),
  );
}

/** The object that an lvalue stands for. */
export function locate(context: Context, node: Expression): Pointer {
  if (node.kind === 'variable') return objectNamed(context, node);
  if (node.kind === 'string') return stringAt(context, node);
  if (node.kind === 'compound') return define(context, node.variable);
  if (node.kind === 'unary' && node.operator === '*')
    return asPointer(evaluate(context, node.operand), node);
  if (node.kind !== 'member') return refuse(node, 'expected a variable, an element or a member');
  if (isLvalue(node.operand))
    return memberAt(context, locate(context, node.operand), node.name, node);
  const value = evaluate(context, node.operand);
  if (!('struct' in value)) refuse(node, `this is no struct, so it has no member ${node.name}`);
  return memberAt(context, value.struct, node.name, node);
}

function assignable(context: Context, node: Expression): Pointer {
  const target = isLvalue(node) ? locate(context, node) : undefined;
  return target && target.to.kind !== 'array' ? target : refuse(node, 'this cannot be assigned to');
}

function assignment(context: Context, node: ExpressionOf<'assignment'>): Value {
  const right = evaluate(context, node.right);
  const target = assignable(context, node.left);
  const value = node.operator
    ? combine(context, node, node.operator, read(context, target, node), right)
    : right;
  return write(context, target, value, node);
}

function update(context: Context, node: ExpressionOf<'unary' | 'postfix'>): Value {
  const target = assignable(context, node.operand);
  const before = read(context, target, node);
  const after = write(
    context,
    target,
    combine(context, node, node.operator[0], before, int(ONE)),
    node,
  );
  return node.kind === 'unary' ? after : before;
}

function prefixed(context: Context, node: ExpressionOf<'unary'>): Value {
  const { operator, operand } = node;
  if (operator === '*') return read(context, locate(context, node), node);
  if (operator === '&') return locate(context, operand);
  if (operator.length === 2) return update(context, node);
  const value = evaluate(context, operand);
  const tested = operator === '!' && isPointer(value);
  return unary(context.code, node, operator, tested ? int(value.which) : asScalar(value, node));
}

function sizeOf(context: Context, type: Type, at: Located): Scalar {
  if (type.kind !== 'array') return wide(footprintOf(type, at).bytes);
  const length = type.length ?? refuse(at, 'the size of this array is not known');
  return binary(context.code, at, '*', sizeOf(context, type.of, at), {
    type: 'u32',
    value: length,
  });
}

/** gcc's statement expression has the value of its last statement. */
function block(context: Context, { statements }: ExpressionOf<'block'>): Value | undefined {
  const last = statements.at(-1);
  const hasValue = last?.kind === 'expression';
  for (const each of hasValue ? statements.slice(0, -1) : statements)
    context.execute(context, each);
  return hasValue ? perform(context, last.expression) : undefined;
}

function valueOf(context: Context, node: Expression): Value | undefined {
  switch (node.kind) {
    case 'literal':
      return literal(node);
    case 'enumerator':
      return enumeratorValue(context, node.enumerator);
    case 'unary':
      return prefixed(context, node);
    case 'postfix':
      return update(context, node);
    case 'binary': {
      const { operator, left, right } = node;
      if (isLogical(operator)) return logical(context, node);
      if (operator === ',') return (perform(context, left), perform(context, right));
      return combine(context, node, operator, evaluate(context, left), evaluate(context, right));
    }
    case 'choice':
      return choice(context, node);
    case 'assignment':
      return assignment(context, node);
    case 'cast': {
      const type = resolve(context, node.type, node);
      if (type.kind !== 'void')
        return converted(context, evaluate(context, node.operand), type, node);
      // `(void)name` only quiets a warning, and its type may be one that is not supported.
      return node.operand.kind === 'variable' ? undefined : void perform(context, node.operand);
    }
    case 'sizeof':
      return sizeOf(context, resolve(context, node.type, node), node);
    case 'call':
      return call(context, node);
    case 'block':
      return block(context, node);
    case 'unsupported':
      return refuse(node, node.problem);
    default:
      return read(context, locate(context, node), node);
  }
}

export function perform(context: Context, node: Expression): Value | undefined {
  return context.round.step(node, () => valueOf(context, node));
}
