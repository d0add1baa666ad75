// The loops of a program, and which of them becomes the kernel.
import { InputError } from '../../base/errors.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { sum } from '../../base/lists.js';
import type { Kernel } from '../../kernel/kernel.js';
import { loopsOf, type Loop } from '../../kernel/program/control-flow.js';
import type { Directives } from '../../kernel/program/directives.js';
import type { Block, Program } from '../../kernel/program/program.js';
import { loopKernel } from './loop-kernel.js';

export const LOOP_LIMITS = { operations: LIMITS.nodes / 10, blocks: LIMITS.nodes / 50 } as const;

export interface ListedLoop extends Loop {
  readonly line: number;
  /** Those of the loops inside it included. */
  readonly operations: number;
  /** Set if it cannot be mapped, because it prints. */
  readonly prints?: Block['prints'];
}

/** A loop comes before those inside it. */
export function listLoops({ blocks }: Pick<Program, 'blocks'>): ListedLoop[] {
  return loopsOf(blocks).map((loop) => ({
    ...loop,
    line: blocks[loop.header].line,
    operations: sum(loop.blocks.map((block) => blocks[block].nodes.length)),
    prints: loop.blocks.map((block) => blocks[block].prints).find(Boolean),
  }));
}

/**
 * The most deeply nested loop with the most operations, of all or of those in one loop. One that
 * prints comes last.
 */
export function hottestLoop(loops: readonly ListedLoop[], within?: number): ListedLoop | undefined {
  const outer = loops.find(({ header }) => header === within);
  return loops
    .filter(({ header, innermost }) => innermost && (outer?.blocks.includes(header) ?? true))
    .sort(
      (left, right) =>
        Number(!!left.prints) - Number(!!right.prints) ||
        right.depth - left.depth ||
        right.operations - left.operations,
    )[0];
}

/**
 * The kernel of a program's hot loop, as written. It carries the directives to the passes, which
 * run once the fabric is known.
 */
export function programKernel(
  name: string,
  program: Program,
  file: string,
  given: Directives = {},
): Kernel {
  const loops = listLoops(program);
  const tangled = loops.find(({ header, blocks }) => blocks[0] !== header);
  if (tangled)
    throw new InputError('a jump enters this loop in the middle', { file, line: tangled.line });
  const hot = hottestLoop(loops, given.loop);
  if (!hot)
    throw new InputError(`${program.name} has no loop to map`, {
      file,
      line: program.blocks[0].line,
    });
  if (hot.prints)
    throw new InputError(`${hot.prints.name} is not supported inside the mapped loop`, {
      file,
      line: hot.prints.line,
    });
  const place = { file, line: hot.line };
  checkLimit('operations in one loop', hot.operations, LOOP_LIMITS.operations, place);
  checkLimit('blocks in one loop', hot.blocks.length, LOOP_LIMITS.blocks, place);
  const { kernel } = loopKernel(name, program, hot);
  const loop = kernel.loop!;
  if (!loop.trips && !loop.exit) throw new InputError('this loop never ends', place);
  const marked = given.loop === undefined ? kernel : { ...kernel, loop: { ...loop, marked: true } };
  return withDirectives(marked, given);
}

/** A loaded kernel with further directives. Those that say nothing are left out. */
export function withDirectives(kernel: Kernel, more: Directives): Kernel {
  const said = Object.entries(more).filter(
    ([, value]) => value !== undefined && value !== false && value.length !== 0,
  );
  if (said.length === 0) return kernel;
  return { ...kernel, directives: { ...kernel.directives, ...Object.fromEntries(said) } };
}
