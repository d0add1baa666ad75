// A program on its way through the passes, and what such a pass is.
import type { Directives, LoopPragmas } from '../../kernel/program/directives.js';
import type { Block, Program } from '../../kernel/program/program.js';
import { LoopAccesses, type Knowledge } from '../analysis/accesses.js';
import { listLoops, type ListedLoop } from '../loops/choice.js';

export interface TracedBlock extends Block {
  /** The block that it comes from, in the program as read. */
  readonly origin: number;
  /** Finds the header of the mapped loop again after blocks have moved. */
  readonly mapped?: boolean;
  /** In the mapped loop, once it is unrolled: which copy this is, of which block of `rolled`. */
  readonly copy?: { readonly number: number; readonly block: number };
}

export interface Unit {
  readonly program: Omit<Program, 'blocks'> & { readonly blocks: readonly TracedBlock[] };
  /** Of the mapped loop. */
  readonly header: number;
  readonly directives: Directives;
  readonly off: readonly string[];
  /** The unit before the mapped loop was unrolled, in which dependences are easier to see. */
  readonly rolled?: Unit;
}

/** What a pass has to say. Without `unit`, it has changed nothing. */
export interface Outcome {
  readonly unit?: Unit;
  readonly result: string;
  /** Set if the user asked for just this, so that it stands even where it does not fit. */
  readonly forced?: boolean;
  /** Set if it has made the mapped loop's iterations longer, though nobody asked. */
  readonly unasked?: boolean;
}

export function mappedLoop({ program, header }: Unit): ListedLoop {
  return listLoops(program).find((loop) => loop.header === header)!;
}

export function originOf(unit: Unit, header = unit.header): number {
  return unit.program.blocks[header].origin;
}

export function pragmasOf(unit: Unit, header = unit.header): Omit<LoopPragmas, 'header'> {
  const origin = originOf(unit, header);
  const own = unit.directives.pragmas?.filter((pragma) => pragma.header === origin) ?? [];
  return Object.assign({}, ...own);
}

export function knowledgeOf(unit: Unit): Knowledge {
  const ivdep = !unit.off.includes('ivdep') && pragmasOf(unit).ivdep === true;
  return { bounds: !unit.off.includes('bounds'), ivdep };
}

export function accessesOf(unit: Unit, knowledge = knowledgeOf(unit)): LoopAccesses {
  return new LoopAccesses(unit.program, mappedLoop(unit), knowledge);
}

/** The unit with other blocks, among which the header of the mapped loop is marked. */
export function withMapped(unit: Unit, blocks: readonly TracedBlock[]): Unit {
  const header = blocks.findIndex(({ mapped }) => mapped);
  return { ...unit, program: { ...unit.program, blocks }, header };
}
