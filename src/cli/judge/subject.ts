// The function that is judged: as it was mapped, or with its loops cut short.
import { listLoops } from '../../compiler/loops/choice.js';
import type { Kernel } from '../../kernel/kernel.js';
import { headerAsRead, programAsRead } from '../../kernel/program/directives.js';
import type { Program } from '../../kernel/program/program.js';
import { lowerFunction } from '../../readers/c/functions.js';
import { readUnit } from '../../readers/c/parser/unit.js';
import { preprocess, type Token } from '../../readers/c/preprocessor/index.js';
import type { KernelSource, ReadOptions } from '../../readers/options.js';

export interface Subject {
  readonly program: Program;
  /** That of the mapped loop. */
  readonly header?: number;
  readonly options: ReadOptions;
  /** Names that are only used as `name->`, and so point at one struct. */
  readonly singles: readonly string[];
  /** Set if each `for` loop is left after this many iterations. */
  readonly cutAfter?: number;
}

/** The reader and the compiler both get this macro, so they still read the same program. */
const cutting = (most: number): string =>
  'for(...)=for (int cgra_turn = 0, cgra_once = 1; cgra_once; cgra_once = 0) ' +
  `for (__VA_ARGS__) if (cgra_turn++ == ${most}) break; else`;

function singlesIn(body: readonly Token[]): string[] {
  const names = (arrow: boolean): Set<string> =>
    new Set(body.flatMap(({ text }, at) => ((body[at + 1]?.text === '->') === arrow ? text : [])));
  const others = names(false);
  return [...names(true)].filter((name) => !others.has(name));
}

export function subjectOf(source: KernelSource, kernel: Kernel, cutAfter?: number): Subject {
  const [whole, header] = [programAsRead(kernel), headerAsRead(kernel)];
  const given = kernel.readWith ?? {};
  const options = cutAfter
    ? { ...given, define: [...(given.define ?? []), cutting(cutAfter)] }
    : given;
  const { tokens, cplusplus } = preprocess(source, options);
  const unit = readUnit(tokens, cplusplus);
  const singles = singlesIn(tokens.slice(...unit.functions.get(whole.name)![0].rows));
  if (!cutAfter) return { program: whole, header, options, singles };
  const program = { ...lowerFunction(unit, whole.name).program, sample: whole.sample };
  const [loop] = listLoops(program)
    .filter(({ line }) => line === whole.blocks[header].line)
    .sort((one, other) => other.depth - one.depth);
  return { program, header: loop?.header, options, singles, cutAfter };
}
