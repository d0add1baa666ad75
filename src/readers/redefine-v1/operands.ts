import type { OpNode, Operand, Use } from '../../kernel/kernel.js';

export function isUse(operand: Operand): operand is Use {
  return 'node' in operand;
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

/** Drops the nodes that neither a store nor a root needs, and makes the names of the rest unique. */
export function prune(
  nodes: readonly OpNode[],
  roots: readonly Operand[],
): { nodes: OpNode[]; moved: (operand: Operand) => Operand } {
  const needed = new Set(roots.filter(isUse).map(({ node }) => node));
  nodes.forEach(({ op }, node) => op === 'store' && needed.add(node));
  for (const node of needed)
    for (const use of nodes[node].operands.filter(isUse)) needed.add(use.node);
  const kept = [...needed].sort((left, right) => left - right);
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
function uniqueNames(separator: string): (stem: string) => string {
  const [taken, counts] = [new Set<string>(), new Map<string, number>()];
  return (stem) => {
    let [name, count] = [stem, counts.get(stem) ?? 1];
    while (taken.has(name)) name = `${stem}${separator}${++count}`;
    taken.add(name);
    counts.set(stem, count);
    return name;
  };
}
