// What the loops of a program are called, in results and for `--loop`.
import { InputError, quote } from '../base/errors.js';
import { groupBy } from '../base/lists.js';
import { listed } from '../base/wording.js';
import { hottestLoop, listLoops, type ListedLoop } from '../compiler/loops/choice.js';
import type { Program } from '../kernel/program/program.js';

export interface NamedLoop extends ListedLoop {
  /** Its line. Where loops share one, as those of a function that is called twice: `12.1`, `12.2`. */
  readonly name: string;
}

export function namedLoops(program: Program): NamedLoop[] {
  return [...groupBy(listLoops(program), ({ line }) => line)]
    .sort(([left], [right]) => left - right)
    .flatMap(([line, loops]) =>
      loops.map((loop, at) => ({
        ...loop,
        name: `${line}${loops.length > 1 ? `.${at + 1}` : ''}`,
      })),
    );
}

/** The one to map, of the loops that one statement or line became. */
export function likeliest(loops: readonly NamedLoop[]): ListedLoop | undefined {
  return hottestLoop(loops) ?? loops[0];
}

/** The header of the loop with this name or line. `labels` are offered in the error. */
export function loopNamed(
  program: Program,
  wanted: string,
  file: string,
  labels: readonly string[] = [],
): number {
  const loops = namedLoops(program);
  const loop = likeliest(loops.filter(({ name, line }) => wanted === name || wanted === `${line}`));
  if (loop) return loop.header;
  const names = listed([...loops.map(({ name }) => name), ...labels], 40) || 'none';
  const hint = wanted === 'all' ? '; "cgra compare" can run them all' : '';
  throw new InputError(`${program.name} has no loop ${quote(wanted)}: it has ${names}${hint}`, {
    file,
  });
}
