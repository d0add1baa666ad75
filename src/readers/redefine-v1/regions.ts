// Chooses the basic blocks of a function that run together.
import { loopsOf, operandsOf, predecessorsOf } from './control-flow.js';
import { variablesIn } from './operands.js';
import type { Block, Program } from '../../kernel/program/program.js';

/** Few enough that the halving of path weights in if-conversion stays exact. */
const MOST_BLOCKS = 32;

export interface MergeLimits {
  readonly operations: number;
  readonly inputs: number;
}

function variablesRead({ nodes, writes, end }: Block): string[] {
  return variablesIn([
    ...nodes.flatMap((node) => node.operands),
    ...writes.map(({ value }) => value),
    ...operandsOf(end),
  ]);
}

/**
 * A block joins the region that holds all its predecessors, if it is in the same loop and the
 * limits allow. So each region has one entry, its first block, and no cycle but a return to that.
 */
export function groupBlocks({ blocks }: Program, limits: MergeLimits): number[][] {
  const predecessors = predecessorsOf(blocks);
  // An inner loop comes after the outer one, and so overwrites it.
  const loops = new Map(
    loopsOf(blocks).flatMap((loop) => loop.blocks.map((block) => [block, loop] as const)),
  );
  const groups: number[][] = [];
  const groupOf: number[][] = [];
  const fits = (members: readonly number[]): boolean => {
    const [inputs, written] = [new Set<string>(), new Set<string>()];
    for (const member of members) {
      for (const variable of variablesRead(blocks[member]))
        if (!written.has(variable)) inputs.add(variable);
      for (const { variable } of blocks[member].writes) written.add(variable);
    }
    const operations = members.reduce((total, member) => total + blocks[member].nodes.length, 0);
    return (
      members.length <= MOST_BLOCKS &&
      inputs.size <= limits.inputs &&
      operations <= limits.operations
    );
  };
  predecessors.forEach((sources, block) => {
    const group = groupOf[sources[0]];
    const joins =
      group &&
      sources.every((source) => source < block && groupOf[source] === group) &&
      loops.get(block) === loops.get(group[0]) &&
      fits([...group, block]);
    if (joins) group.push(block);
    groupOf[block] = joins ? group : groups[groups.push([block]) - 1];
  });
  return groups;
}
