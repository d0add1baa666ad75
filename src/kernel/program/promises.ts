// Whether a call keeps what the user promised about a program's accesses.
import { append } from '../../base/lists.js';
import type { OpNode } from '../kernel.js';
import { signed } from '../words.js';
import { loopsOf } from './control-flow.js';
import { Host } from './host.js';
import { addressOf } from './operands.js';
import type { Call, Program } from './program.js';

interface Touch {
  readonly node: OpNode;
  readonly block: number;
  readonly index: number;
  /** The cell as the access names it, such as `a[3]`. */
  readonly name: string;
}

/** Runs a call on the host, and shows each access with the one cell that it really is. */
function watchAccesses(
  program: Program,
  call: Call,
  most: number,
  see: (cell: string, touch: Touch) => void,
  enter?: (block: number) => void,
): void {
  const host = new Host(program, call);
  host.watch = (block, read) => {
    enter?.(block);
    for (const [index, node] of program.blocks[block].nodes.entries()) {
      if (node.array === undefined) continue;
      const address = read(addressOf(node));
      const cell = (call.memory.locate?.(node.array, address) ?? [node.array, address]).join(' ');
      see(cell, { node, block, index, name: `${node.array}[${signed(address, 32)}]` });
    }
  };
  host.proceed(most);
}

const writes = ({ node }: Touch): boolean => node.op === 'store';

/** Describes a written cell that the call reaches through two arrays, if there is one. */
export function sharedCell(program: Program, call: Call, most: number): string | undefined {
  const seen = new Map<string, Touch[]>();
  let found: string | undefined;
  watchAccesses(program, call, most, (cell, touch) => {
    const earlier = seen.get(cell) ?? [];
    const isOwn = ({ node }: Touch): boolean => node.array === touch.node.array;
    const other = earlier.find((each) => !isOwn(each) && (writes(each) || writes(touch)));
    if (other) found ??= `${other.name} and ${touch.name} are one cell, which is written`;
    if (!earlier.some((each) => isOwn(each) && writes(each) === writes(touch)))
      append(seen, cell, touch);
  });
  return found;
}

export interface CarriedDependence {
  readonly text: string;
  /** It leads back to an earlier place in the loop's body, or the same, which `ivdep` denies. */
  readonly backward: boolean;
  readonly betweenArrays: boolean;
}

/** The plainest case of one iteration of a loop depending on another, if the call has any. */
export function carriedDependence(
  program: Program,
  call: Call,
  header: number,
  most: number,
): CarriedDependence | undefined {
  const { blocks } = loopsOf(program.blocks).find((loop) => loop.header === header)!;
  const seen = new Map<string, (Touch & { iteration: number })[]>();
  let [iteration, found] = [-1, undefined as CarriedDependence | undefined];
  const gravity = ({ backward, betweenArrays }: Omit<CarriedDependence, 'text'>): number =>
    2 * Number(backward) + Number(betweenArrays);
  const enter = (block: number): void => {
    if (block === header) iteration++;
    if (blocks.includes(block) || iteration < 0) return;
    iteration = -1;
    seen.clear();
  };
  const see = (cell: string, touch: Touch): void => {
    if (iteration < 0) return;
    const earlier = seen.get(cell) ?? [];
    for (const other of earlier) {
      if (other.iteration === iteration || !(writes(other) || writes(touch))) continue;
      const backward = (other.block - touch.block || other.index - touch.index) >= 0;
      const kind = { backward, betweenArrays: other.node.array !== touch.node.array };
      if (found && gravity(found) >= gravity(kind)) continue;
      const [first, then] = [other, touch].map(
        (each) => `${writes(each) ? 'writes' : 'reads'} ${each.name}`,
      );
      const text = `iteration ${other.iteration} ${first} and iteration ${iteration} ${then}, the same cell`;
      found = { ...kind, text };
    }
    if (!earlier.some(({ node }) => node === touch.node))
      append(seen, cell, { ...touch, iteration });
  };
  watchAccesses(program, call, most, see, enter);
  return found;
}
