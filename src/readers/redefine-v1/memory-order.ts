import type { OpNode, Operand } from '../../kernel/kernel.js';
import type { Program } from '../../kernel/program/program.js';
import { addressOf, isUse, keyOf } from './operands.js';
import type { Region } from './flow.js';

/** Whether two arrays, given by name, can share a cell that one of them writes. */
function mayOverlap({ arrays }: Pick<Program, 'arrays'>, one: string, other: string): boolean {
  if (one === other) return true;
  const pair = arrays.filter(({ name }) => name === one || name === other);
  return (
    pair.every(({ kind, restrict }) => kind === 'parameter' && !restrict) &&
    pair[0].type === pair[1].type
  );
}

/** An address as a sum of terms that are not constant, and a constant. */
function split(
  nodes: readonly OpNode[],
  address: Operand,
  depth = 4,
): [terms: string[], offset: bigint] {
  if ('constant' in address) return [[], BigInt(address.constant)];
  const node = isUse(address) && nodes[address.node];
  if (!node || node.op !== 'i32.add' || depth === 0) return [[keyOf(address)], 0n];
  const [left, right] = node.operands.map((operand) => split(nodes, operand, depth - 1));
  return [[...left[0], ...right[0]].sort(), BigInt.asUintN(32, left[1] + right[1])];
}

/** The fewest precedence edges that keep accesses which may alias in the order listed. */
export function memoryOrders(program: Program, nodes: readonly OpNode[]): Region['orders'] {
  const orders: { from: number; to: number }[] = [];
  const accesses: { node: number; base: string; offset: bigint }[] = [];
  /** By node, a bit for each access that is over before it starts. */
  const earlier: bigint[] = [];
  const through: bigint[] = [];
  nodes.forEach((node, to) => {
    earlier[to] = node.operands.filter(isUse).reduce((bits, use) => bits | through[use.node], 0n);
    through[to] = earlier[to];
    if (node.op !== 'load' && node.op !== 'store') return;
    const [terms, offset] = split(nodes, addressOf(node));
    const base = terms.join();
    for (let at = accesses.length - 1; at >= 0; at--) {
      const other = accesses[at];
      const { op, array } = nodes[other.node];
      if (op === 'load' && node.op === 'load') continue;
      if (array === node.array && other.base === base && other.offset !== offset) continue;
      if (!mayOverlap(program, array!, node.array!) || (earlier[to] >> BigInt(at)) & 1n) continue;
      orders.push({ from: other.node, to });
      earlier[to] |= through[other.node];
    }
    through[to] = earlier[to] | (1n << BigInt(accesses.length));
    accesses.push({ node: to, base, offset });
  });
  return orders;
}
