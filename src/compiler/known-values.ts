// Which of some variables hold one constant on every path to a block.
import type { Fixed, Operand } from '../kernel/kernel.js';
import { same } from '../kernel/program/operands.js';
import { successorsOf, type Block } from '../kernel/program/program.js';

/** Per block, the constants that `names` hold on entry. */
export function knownOnEntry(
  blocks: readonly Block[],
  names: ReadonlySet<string>,
): Map<string, Fixed>[] {
  const known = [new Map<string, Fixed>()];
  const pending = new Set([0]);
  for (const index of pending) {
    pending.delete(index);
    const [before, after] = [known[index], new Map(known[index])];
    const valueOf = (value: Operand): Fixed | undefined =>
      'constant' in value ? value : 'invariant' in value ? before.get(value.invariant) : undefined;
    for (const { variable, value } of blocks[index].writes) {
      if (names.has(variable) && valueOf(value)) after.set(variable, valueOf(value)!);
      else after.delete(variable);
    }
    for (const next of successorsOf(blocks[index])) {
      const agreed = [...(known[next] ?? after)].filter(
        ([name, value]) => after.has(name) && same(after.get(name)!, value),
      );
      if (agreed.length !== known[next]?.size) pending.add(next);
      known[next] = new Map(agreed);
    }
  }
  return known;
}
