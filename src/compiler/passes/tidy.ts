// Clears up after a pass has added, copied or rewired blocks.
import type { Operand } from '../../kernel/kernel.js';
import {
  liveVariables,
  loopsOf,
  mapOperands,
  mapTargets,
  predecessorsOf,
  withoutDeadCode,
} from '../../kernel/program/control-flow.js';
import { ZERO, constant, integerOf, same, variable } from '../../kernel/program/operands.js';
import { successorsOf, type Program } from '../../kernel/program/program.js';
import { initialCell } from '../../kernel/program/seeded-call.js';
import { DataflowBuilder } from '../builder.js';
import type { TracedBlock } from './unit.js';

type Known = ReadonlyMap<string, Operand>;

/** The blocks that can be reached from `entry`, renumbered in reverse postorder. */
export function ordered(blocks: readonly TracedBlock[], entry = 0): TracedBlock[] {
  const [seen, finished, path] = [new Set([entry]), [] as number[], [entry]];
  while (path.length > 0) {
    const next = successorsOf(blocks[path.at(-1)!]).findLast((block) => !seen.has(block));
    if (next === undefined) finished.push(path.pop()!);
    else path.push(next);
    seen.add(next ?? entry);
  }
  const places = new Map(finished.reverse().map((old, place) => [old, place]));
  return finished.map((old) => ({
    ...blocks[old],
    end: mapTargets(blocks[old].end, (to) => places.get(to)!),
  }));
}

/** Also knows the cells of tables. */
class FoldingBuilder extends DataflowBuilder {
  override load(array: string, address: Operand): Operand {
    const [table, cell] = [
      this.program.arrays.find(({ name }) => name === array)!,
      integerOf(address),
    ];
    return table.kind === 'table' && cell !== undefined && cell >= 0 && cell < table.length!
      ? constant(initialCell(table, BigInt(cell)))
      : super.load(array, address);
  }
}

/** One block that does what a chain of blocks does, given the variables known to be constant. */
function joined(program: Program, chain: readonly TracedBlock[], known: Known): TracedBlock {
  const builder = new FoldingBuilder(program);
  const written = new Map<string, Operand>();
  const read = (name: string): Operand => written.get(name) ?? known.get(name) ?? variable(name);
  let { end } = chain[0];
  for (const block of chain) {
    const valueOf = builder.inline(block.nodes, read);
    end = mapOperands(block.end, valueOf);
    const values = block.writes.map(({ value }) => valueOf(value));
    block.writes.forEach((write, index) => written.set(write.variable, values[index]));
  }
  if (end.kind === 'branch' && 'constant' in end.condition)
    end = { kind: 'jump', to: same(end.condition, ZERO) ? end.whenFalse : end.whenTrue };
  else if (end.kind === 'branch' && end.whenTrue === end.whenFalse)
    end = { kind: 'jump', to: end.whenTrue };
  const writes = [...written].map(([name, value]) => ({ variable: name, value }));
  const prints = chain.map((block) => block.prints).find(Boolean);
  return { ...chain[0], nodes: builder.nodes, writes, end, ...(prints && { prints }) };
}

/** Propagates constants, and so decides branches. */
function folded(program: Program, given: readonly TracedBlock[]): TracedBlock[] {
  const [blocks, loops, live] = [[...given], loopsOf(given), liveVariables(given)];
  const entries = new Map<number, Known>([[0, new Map()]]);
  for (const [index, block] of given.entries()) {
    if (!entries.has(index)) continue;
    const known = new Map(entries.get(index));
    for (const inner of loops.find(({ header }) => header === index)?.blocks ?? [])
      for (const write of given[inner].writes) known.delete(write.variable);
    blocks[index] = joined(program, [block], known);
    for (const { variable: name, value } of blocks[index].writes)
      if ('constant' in value) known.set(name, value);
      else known.delete(name);
    for (const next of successorsOf(blocks[index]).filter((to) => to > index)) {
      const before = entries.get(next) ?? known;
      const agreed = [...known].filter(
        ([name, value]) => live[next].has(name) && same(value, before.get(name) ?? variable(name)),
      );
      entries.set(next, new Map(agreed));
    }
  }
  return ordered(blocks);
}

/** Joins each block to a predecessor that is its only one and has no other way to go. */
function straightened(program: Program, blocks: readonly TracedBlock[]): TracedBlock[] {
  const [predecessors, absorbed] = [predecessorsOf(blocks), new Set<TracedBlock>()];
  const chains = blocks.map((block) => {
    if (absorbed.has(block)) return block;
    const chain = [block];
    for (const { end } of chain)
      if (end.kind === 'jump' && end.to > 0 && predecessors[end.to].length === 1)
        chain.push(blocks[end.to]);
    chain.forEach((each) => absorbed.add(each));
    return chain.length > 1 ? joined(program, chain, new Map()) : block;
  });
  return ordered(chains);
}

export function tidied(program: Program, given: readonly TracedBlock[], entry = 0): TracedBlock[] {
  const blocks = straightened(program, folded(program, ordered(given, entry)));
  const live = liveVariables(blocks);
  return blocks.map((block) => ({ ...block, ...withoutDeadCode(block, live) }));
}
