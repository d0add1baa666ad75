// Algebraic identities. None changes a result, so floats are only ever folded as constants.
import type { Fixed, OpNode, Operand } from '../kernel/kernel.js';
import { findOperation } from '../kernel/operations/index.js';
import { ONE, ZERO, constant, integer, integerOf, same } from '../kernel/program/operands.js';

/** What an identity may ask of the block under construction. */
export interface Emitter {
  emit(op: string, ...operands: Operand[]): Operand;
  nodeOf(operand: Operand): OpNode | undefined;
}

export const COMMUTATIVE = /^i32\.(add|mul|and|or|xor|eq|ne|min_s|max_s)$|^f..\.(add|mul|eq|ne)$/;
const COMPARISON = /^(...)\.(eq|ne|lt|le|gt|ge)(_[su])?$/;
const OPPOSITES: Record<string, string> = {
  eq: 'ne',
  ne: 'eq',
  lt: 'ge',
  ge: 'lt',
  gt: 'le',
  le: 'gt',
};

export function isComparison(op: string): boolean {
  return COMPARISON.test(op);
}

/** The comparison that holds exactly when `op` does not. NaN leaves float orderings without one. */
export function oppositeOf(op: string): string | undefined {
  const [, type, relation, sign = ''] = COMPARISON.exec(op) ?? [];
  if (!type || (type !== 'i32' && relation !== 'eq' && relation !== 'ne')) return undefined;
  return `${type}.${OPPOSITES[relation]}${sign}`;
}

/** The value of an operation whose operands are all constants. */
export function fold(op: string, operands: readonly Operand[]): Fixed | undefined {
  const words = operands.flatMap((each) => ('constant' in each ? [BigInt(each.constant)] : []));
  const operation = findOperation(op);
  if (!operation || words.length < operands.length) return undefined;
  return constant(operation.apply(words, { value: 0n })!);
}

/** Whether the operand is known to be 0 or 1. */
function isTruth(block: Emitter, operand: Operand, depth = 6): boolean {
  const node = block.nodeOf(operand);
  if (!node) return same(operand, ZERO) || same(operand, ONE);
  if (isComparison(node.op)) return true;
  const truthful = (each: Operand): boolean => depth > 0 && isTruth(block, each, depth - 1);
  if (node.op === 'i32.and') return node.operands.some(truthful);
  if (node.op === 'choose') return node.operands.slice(1).every(truthful);
  return /^i32\.x?or$/.test(node.op) && node.operands.every(truthful);
}

/** `a < b ? a : b` and its kin. */
function extremum(
  block: Emitter,
  test: OpNode,
  whenTrue: Operand,
  whenFalse: Operand,
): Operand | undefined {
  if (!/^i32\.[lg][te]_s$/.test(test.op)) return undefined;
  const [low, high] = test.op.includes('.l') ? test.operands : test.operands.toReversed();
  if (same(whenTrue, low) && same(whenFalse, high)) return block.emit('i32.min_s', low, high);
  if (same(whenTrue, high) && same(whenFalse, low)) return block.emit('i32.max_s', low, high);
  const negates = (one: Operand, other: Operand): boolean =>
    block.nodeOf(one)?.op === 'i32.neg' && same(block.nodeOf(one)!.operands[0], other);
  if (same(high, ZERO) && same(whenFalse, low) && negates(whenTrue, low))
    return block.emit('i32.abs', low);
  if (same(low, ZERO) && same(whenTrue, high) && negates(whenFalse, high))
    return block.emit('i32.abs', high);
  return undefined;
}

function simplifyChoice(
  block: Emitter,
  [condition, whenTrue, whenFalse]: readonly Operand[],
): Operand | undefined {
  if ('constant' in condition) return same(condition, ZERO) ? whenFalse : whenTrue;
  if (same(whenTrue, whenFalse)) return whenTrue;
  if (same(whenTrue, ONE) && same(whenFalse, ZERO)) return block.emit('i32.ne', condition, ZERO);
  if (same(whenTrue, ZERO) && same(whenFalse, ONE)) return block.emit('i32.eq', condition, ZERO);
  const test = block.nodeOf(condition);
  if (!test) return undefined;
  if (/^i32\.(eq|ne)$/.test(test.op) && same(test.operands[1], ZERO)) {
    const arms = test.op === 'i32.ne' ? [whenTrue, whenFalse] : [whenFalse, whenTrue];
    return block.emit('choose', test.operands[0], ...arms);
  }
  if ([condition, whenTrue, whenFalse].every((each) => isTruth(block, each))) {
    if (same(whenFalse, ZERO)) return block.emit('i32.and', condition, whenTrue);
    if (same(whenTrue, ONE)) return block.emit('i32.or', condition, whenFalse);
  }
  return extremum(block, test, whenTrue, whenFalse);
}

/** A cheaper equal of the operation, if there is one. A commutative one has its constant last. */
export function simplify(
  block: Emitter,
  op: string,
  operands: readonly Operand[],
): Operand | undefined {
  if (op === 'move') return operands[0];
  if (op === 'choose') return simplifyChoice(block, operands);
  const folded = fold(op, operands);
  const [left, right] = [operands[0], integerOf(operands[1])];
  if (folded || right === undefined || !op.startsWith('i32.')) return folded;
  const [name, inner] = [op.slice('i32.'.length), block.nodeOf(left)];
  if (right === 0 && /^(add|sub|or|xor|sh)/.test(name)) return left;
  if (right === 0 && /^(mul|and)/.test(name)) return ZERO;
  if ((right === 1 && /^(mul|div)/.test(name)) || (right === -1 && name === 'and')) return left;
  if (name === 'sub') return block.emit('i32.add', left, integer(-right));
  if (/^(add|mul|and)$/.test(name) && inner?.op === op && 'constant' in inner.operands[1])
    return block.emit(op, inner.operands[0], fold(op, [inner.operands[1], operands[1]])!);
  if (right === 0 && name === 'ne' && isTruth(block, left)) return left;
  const opposite = right === 0 && name === 'eq' && inner && oppositeOf(inner.op);
  return opposite ? block.emit(opposite, ...inner.operands) : undefined;
}
