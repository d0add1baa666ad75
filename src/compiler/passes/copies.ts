// Copies of a loop's blocks, one after another.
import { range } from '../../base/lists.js';
import { mapTargets, type Loop } from '../../kernel/program/control-flow.js';
import type { Terminator } from '../../kernel/program/program.js';
import type { TracedBlock } from './unit.js';

/**
 * Adds `count` copies of a loop to `blocks`, and gives the header of the first. Each goes round
 * into the next, and the last to `then`, or else to the first. `endOf` can change a block's end.
 */
export function addCopies(
  blocks: TracedBlock[],
  loop: Loop,
  count: number,
  endOf: (block: number, copy: number) => Terminator | undefined,
  then = blocks.length,
): number {
  const first = blocks.length;
  const placeOf = (to: number, copy: number): number => {
    if (!loop.blocks.includes(to)) return to;
    const number = copy + Number(to === loop.header);
    return number < count ? first + number * loop.blocks.length + loop.blocks.indexOf(to) : then;
  };
  for (const number of range(count)) {
    for (const block of loop.blocks) {
      const end = mapTargets(endOf(block, number) ?? blocks[block].end, (to) =>
        placeOf(to, number),
      );
      blocks.push({ ...blocks[block], end, mapped: false, copy: { number, block } });
    }
  }
  return first;
}
