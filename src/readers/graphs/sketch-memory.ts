import { groupBy, obtain } from '../../base/lists.js';
import { DEFAULT_ARRAY } from '../../kernel/memory.js';
import type { Sketch } from './sketch.js';

export interface MemoryUse {
  readonly arrays: readonly string[];
  /** By sketch node; absent means set 0. */
  readonly sets: ReadonlyMap<number, number>;
  readonly assumptions: readonly string[];
}

/**
 * A file that does not order two accesses says that they never meet, though its made-up addresses
 * may. So accesses share an alias set only where ordering edges join them.
 */
export function aliasSets({ nodes, wires, arraysAlias }: Sketch): MemoryUse {
  const accesses = [...nodes.keys()].filter(
    (index) => nodes[index].op === 'load' || nodes[index].op === 'store',
  );
  const byArray = groupBy(accesses, (index) => nodes[index].array ?? DEFAULT_ARRAY);
  const leaders = nodes.map((_, index) => index);
  const leaderOf = (start: number): number => {
    let node = start;
    for (; leaders[node] !== node; node = leaders[node]) leaders[node] = leaders[leaders[node]];
    return node;
  };
  for (const { from, to, slot, control } of wires)
    if (slot === 'order' && !control) leaders[leaderOf(from)] = leaderOf(to);

  const sets = new Map<number, number>();
  let separated = false;
  for (const members of byArray.values()) {
    const declared = members.some((index) => nodes[index].aliasSet !== undefined);
    const together =
      (arraysAlias && nodes[members[0]].array !== undefined) ||
      members.every((index) => nodes[index].op === 'load');
    const parts = new Map<number, number>();
    for (const index of members) {
      const part = obtain(parts, leaderOf(index), () => parts.size);
      const set = declared ? (nodes[index].aliasSet ?? 0) : together ? 0 : part;
      if (set > 0) sets.set(index, set);
      separated ||= set > 0 && !declared;
    }
  }
  const assumptions = separated
    ? ['loads and stores that no ordering edge joins are taken never to touch the same cell']
    : [];
  return { arrays: [...byArray.keys()], sets, assumptions };
}
