import { range } from '../../base/lists.js';
import type { Operand } from '../../kernel/kernel.js';
import type { Block, Terminator } from '../../kernel/program/program.js';
import { prune, variablesIn } from './operands.js';

function successorsOf({ end }: Pick<Block, 'end'>): number[] {
  if (end.kind === 'return') return [];
  return end.kind === 'jump' ? [end.to] : [end.whenTrue, end.whenFalse];
}

export function operandsOf(end: Terminator): Operand[] {
  if (end.kind === 'branch') return [end.condition];
  return end.kind === 'return' && end.value ? [end.value] : [];
}

function mapOperands(end: Terminator, change: (operand: Operand) => Operand): Terminator {
  if (end.kind === 'branch') return { ...end, condition: change(end.condition) };
  return end.kind === 'return' && end.value ? { ...end, value: change(end.value) } : end;
}

export function predecessorsOf(blocks: readonly Pick<Block, 'end'>[]): number[][] {
  const predecessors = blocks.map((): number[] => []);
  blocks.forEach((block, from) => successorsOf(block).forEach((to) => predecessors[to].push(from)));
  return predecessors;
}

/** A block without the writes that no successor reads, and without what only they needed. */
function withoutDeadCode(block: Block, live: readonly ReadonlySet<string>[]): Block {
  const after = successorsOf(block).map((next) => live[next]);
  const writes = block.writes.filter(({ variable }) => after.some((names) => names.has(variable)));
  const roots = [...writes.map(({ value }) => value), ...operandsOf(block.end)];
  const { nodes, moved } = prune(block.nodes, roots);
  return {
    ...block,
    nodes,
    writes: writes.map(({ variable, value }) => ({ variable, value: moved(value) })),
    end: mapOperands(block.end, moved),
  };
}

/** Per block, the variables whose values on entry can reach a store, a branch or the result. */
export function liveVariables(blocks: readonly Block[]): Set<string>[] {
  const live = blocks.map(() => new Set<string>());
  const predecessors = predecessorsOf(blocks);
  const pending = new Set(range(blocks.length).reverse());
  for (const index of pending) {
    pending.delete(index);
    const { nodes, writes, end } = withoutDeadCode(blocks[index], live);
    const written = new Set(writes.map(({ variable }) => variable));
    const passing = successorsOf({ end }).flatMap((next) => [...live[next]]);
    const read = [
      ...nodes.flatMap((node) => node.operands),
      ...writes.map(({ value }) => value),
      ...operandsOf(end),
    ];
    const names = new Set([...passing.filter((name) => !written.has(name)), ...variablesIn(read)]);
    if (names.size > live[index].size) predecessors[index].forEach((from) => pending.add(from));
    live[index] = names;
  }
  return live;
}

/** The blocks of each natural loop, by header. */
export function loopsOf(blocks: readonly Block[]): { blocks: number[] }[] {
  const predecessors = predecessorsOf(blocks);
  return predecessors.flatMap((sources, header) => {
    const body = new Set(sources.filter((from) => from >= header));
    for (const block of body)
      if (block !== header) predecessors[block].forEach((from) => body.add(from));
    return body.size > 0 ? [{ blocks: [...body] }] : [];
  });
}
