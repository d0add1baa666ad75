// Conditions, and the operators that evaluate only some of their operands.
import type { Fixed } from '../../kernel/kernel.js';
import { ONE, ZERO, same } from '../../kernel/program/operands.js';
import { binary, commonType, int, truthOf, type Scalar } from './arithmetic.js';
import {
  asScalar,
  countBranch,
  evaluate,
  isPointer,
  isScalar,
  typeOfValue,
  type Context,
  type Value,
} from './context.js';
import { objectFor } from './declarations.js';
import { converted, read, write } from './locations.js';
import { operandsOf, type Expression, type ExpressionOf } from './parser/syntax.js';
import { referent } from './resolve.js';
import { scalarType, type Type } from './types.js';

export const isLogical = (operator: string): boolean => operator === '&&' || operator === '||';

/** 1 if the expression is not zero or null, else 0. */
export function test(context: Context, node: Expression): Fixed {
  const value = evaluate(context, node);
  return truthOf(context.code, isPointer(value) ? int(value.which) : asScalar(value, node));
}

/** Ends the current block with a branch on a condition, and goes on in block `next`. */
export function branchOn(
  context: Context,
  node: Expression,
  whenTrue: number,
  whenFalse: number,
  next: number,
): void {
  const { code } = context;
  if (node.kind === 'unary' && node.operator === '!')
    return branchOn(context, node.operand, whenFalse, whenTrue, next);
  if (node.kind !== 'binary' || !isLogical(node.operator)) {
    countBranch(context, node);
    return code.end({ kind: 'branch', condition: test(context, node), whenTrue, whenFalse }, next);
  }
  const second = code.block(node.place.line);
  if (node.operator === '&&') branchOn(context, node.left, second, whenFalse, second);
  else branchOn(context, node.left, whenTrue, second, second);
  branchOn(context, node.right, whenTrue, whenFalse, next);
}

export function hasEffects(node: Expression): boolean {
  const steps = node.kind === 'unary' && /^(\+\+|--)$/.test(node.operator);
  return (
    steps ||
    /^(call|assignment|postfix|block)$/.test(node.kind) ||
    operandsOf(node).some(hasEffects)
  );
}

const dereferences = (node: Expression): boolean =>
  (node.kind === 'unary' && node.operator === '*') || operandsOf(node).some(dereferences);

/** Whether it is made of literals, enumerators, sizes and constant scalars alone. */
export function isConstant(context: Context, node: Expression): boolean {
  if (node.kind === 'variable') {
    const { to, targets } = context.locate(context, node);
    return (
      to.kind === 'scalar' &&
      targets.every(({ storage }) => storage.kind === 'table') &&
      !referent(node.variable.type)
    );
  }
  const isPure =
    /^(literal|enumerator|sizeof|binary|choice|cast)$/.test(node.kind) ||
    (node.kind === 'unary' && /^[-+~!]$/.test(node.operator));
  return isPure && operandsOf(node).every((operand) => isConstant(context, operand));
}

function resultType(one: Value, other: Value): Type {
  if (isScalar(one) && isScalar(other)) return scalarType(commonType(one.type, other.type));
  const isVague = isScalar(one) || (isPointer(one) && isPointer(other) && one.to.kind === 'void');
  return typeOfValue(isVague ? other : one);
}

/** The value of the first arm if the condition holds, else of the second. Only that arm runs. */
function either(
  context: Context,
  node: Expression,
  condition: Expression,
  arms: readonly (() => Value | undefined)[],
): Value | undefined {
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
  const result = one && other && objectFor(context, node, '%chosen', resultType(one, other));
  values.forEach((value, index) => {
    if (result) write(context, result, value!, node);
    code.jump(join, index === 0 ? tails[1] : join);
  });
  return result && read(context, result, node);
}

export function logical(context: Context, node: ExpressionOf<'binary'>): Value | undefined {
  const { operator, left, right } = node;
  const truth = (side: Expression): Scalar => int(test(context, side));
  // Evaluating it when C would not can then neither change anything nor leave an array.
  if (!hasEffects(right) && !dereferences(right))
    return binary(context.code, node, operator[0], truth(left), truth(right));
  const arms =
    operator === '&&'
      ? [() => truth(right), () => int(ZERO)]
      : [() => int(ONE), () => truth(right)];
  return either(context, node, left, arms);
}

export function choice(context: Context, node: ExpressionOf<'choice'>): Value | undefined {
  const arms = node.arms.map((arm) => () => context.perform(context, arm));
  // Table entries and array sizes must come out as constants, which a branch would prevent.
  const holds = isConstant(context, node) && test(context, node.test);
  if (!holds || !('constant' in holds)) return either(context, node, node.test, arms);
  const values = arms.map((arm) => arm());
  const [one, other] = values;
  if (!one || !other) return undefined;
  const chosen = values[Number(same(holds, ZERO))]!;
  return converted(context, chosen, resultType(one, other), node);
}
