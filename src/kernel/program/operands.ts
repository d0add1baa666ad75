import { reachable } from '../../base/walks.js';
import { isUse, type Fixed, type Operand, type OpNode, type Use } from '../kernel.js';
import { signed, wrap, type Word } from '../words.js';

export function constant(word: Word): Fixed {
  return { constant: String(word) };
}

/** A 32-bit integer constant. */
export function integer(value: number | bigint): Fixed {
  return constant(wrap(BigInt(value), 32));
}

export const [ZERO, ONE] = [integer(0), integer(1)];

export function variable(name: string): Fixed {
  return { invariant: name };
}

/** The signed value of an integer constant, or undefined for any other operand. */
export function integerOf(operand: Operand | undefined): number | undefined {
  return operand && 'constant' in operand
    ? Number(signed(BigInt(operand.constant), 32))
    : undefined;
}

/** Equal for operands that are the same value of one block. */
export function keyOf(operand: Operand): string {
  if (isUse(operand)) return `@${operand.node}`;
  return 'constant' in operand ? `#${operand.constant}` : `=${operand.invariant}`;
}

export function same(one: Operand, other: Operand): boolean {
  return keyOf(one) === keyOf(other);
}

export function variablesIn(operands: readonly Operand[]): string[] {
  return operands.flatMap((operand) => ('invariant' in operand ? [operand.invariant] : []));
}

export function addressOf({ op, operands }: OpNode): Operand {
  return operands[op === 'load' ? 0 : 1];
}

/** The nodes that `roots` depend on, themselves included, by way of those for which `passes` holds. */
export function ancestorsOf(
  nodes: readonly OpNode[],
  roots: readonly Operand[],
  passes: (node: OpNode) => boolean = () => true,
): Set<number> {
  const used = (operands: readonly Operand[]): number[] =>
    operands.filter(isUse).map(({ node }) => node);
  return reachable(used(roots), (index) =>
    passes(nodes[index]) ? used(nodes[index].operands) : [],
  );
}

export function storesIn(nodes: readonly OpNode[]): Use[] {
  return nodes.flatMap(({ op }, node) => (op === 'store' ? [{ node }] : []));
}

export interface Pruned {
  readonly nodes: OpNode[];
  /** An operand of the old nodes, as one of the new. */
  readonly moved: (operand: Operand) => Operand;
}

/** Drops the nodes that neither a store nor a root needs, and makes the names of the rest unique. */
export function prune(nodes: readonly OpNode[], roots: readonly Operand[]): Pruned {
  const kept = [...ancestorsOf(nodes, [...roots, ...storesIn(nodes)])].sort(
    (left, right) => left - right,
  );
  const places = new Map(kept.map((old, place) => [old, place]));
  const moved = (operand: Operand): Operand =>
    isUse(operand) ? { ...operand, node: places.get(operand.node)! } : operand;
  const fresh = uniqueNames('_');
  return {
    nodes: kept.map((old) => {
      const node = nodes[old];
      return { ...node, name: fresh(node.name), operands: node.operands.map(moved) };
    }),
    moved,
  };
}

/** Hands out each name once: `sum`, then `sum_2`, and so on. */
export function uniqueNames(separator: string): (stem: string) => string {
  const [taken, counts] = [new Set<string>(), new Map<string, number>()];
  return (stem) => {
    let [name, count] = [stem, counts.get(stem) ?? 1];
    while (taken.has(name)) name = `${stem}${separator}${++count}`;
    taken.add(name);
    counts.set(stem, count);
    return name;
  };
}
