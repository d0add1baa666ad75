// What pragmas and other mappers' markers say about a function's loops.
import { InputError, quote } from '../../base/errors.js';
import type { LoopPragmas } from '../../kernel/program/directives.js';
import type { Program } from '../../kernel/program/program.js';
import { likeliest, loopNamed, namedLoops, type NamedLoop } from '../loop-names.js';
import { parseCInteger } from '../tokens.js';
import { loopsFrom, within, type LoopStatement } from './loop-statements.js';
import type { Pragma } from './preprocessor/index.js';

const textOf = ({ words }: Pragma): string => words.join(' ');

const isOwnMarker = (pragma: Pragma): boolean => textOf(pragma) === 'cgra map';

export const isMarker = (pragma: Pragma): boolean =>
  /^cgra (map|acc|DFGLoop|please_map_me)$/.test(textOf(pragma));

export const isSample = (pragma: Pragma): boolean => textOf(pragma).startsWith('cgra sample ');

/** Pragmas of other tools may say anything, but a misspelt one of ours must not pass. */
export function checkPragma(pragma: Pragma, inFunction: boolean): void {
  const { words, place } = pragma;
  if (words[0] !== 'cgra') return;
  if (!isMarker(pragma) && !isSample(pragma))
    throw new InputError(
      `unknown pragma ${quote(words.slice(1).join(' '))}; write "map" or "sample NAME = VALUE"`,
      place,
    );
  if (!inFunction && words[1] !== 'DFGLoop')
    throw new InputError('this pragma belongs inside the body of a function', place);
}

const IVDEP = /^((GCC )?ivdep$|clang loop .*\bvectorize \( assume_safety \))/;
const NO_UNROLL = /^(nounroll$|clang loop .*\bunroll \( disable \))/;
const FULL_UNROLL = /^(unroll$|HLS unroll$|clang loop .*\bunroll \( (full|enable) \))/i;
const UNROLL = /^(?:(?:GCC )?unroll|HLS unroll .*?factor =|clang loop .*\bunroll_count) (.*)/i;

/** What a pragma asks of its loop. `unroll` is NaN where its count is no plain number. */
function requestOf(pragma: Pragma): Omit<LoopPragmas, 'header'> {
  const text = textOf(pragma);
  const [, count] = UNROLL.exec(text) ?? [];
  const [, digits] = /^(?:\( )*(\d\w*?)[uUlL]*(?: \))*(?: [a-z].*)?$/.exec(count ?? '') ?? [];
  return {
    ...(IVDEP.test(text) && { ivdep: true }),
    ...(NO_UNROLL.test(text) && { unroll: 1 }),
    ...(FULL_UNROLL.test(text) && { unroll: 'full' as const }),
    ...(count && { unroll: Math.min(2 ** 31, Math.max(1, Number(parseCInteger(digits ?? '')))) }),
  };
}

/** The loops of the function that is read, and of those that it calls, with the pragmas there. */
export class LoopMarks {
  /** What was written and has no effect. */
  readonly notes: string[] = [];
  private readonly loops: NamedLoop[];

  constructor(
    private readonly program: Program,
    private readonly statements: readonly LoopStatement[],
    private readonly pragmas: readonly Pragma[],
  ) {
    this.loops = namedLoops(program);
  }

  /** The header of the loop that `--loop` names. */
  named(wanted: string, file: string): number {
    const labelled = this.statements.find(({ labels }) => labels.includes(wanted));
    const labels = this.statements.flatMap((statement) => statement.labels);
    return this.headerOf(labelled) ?? loopNamed(this.program, wanted, file, labels);
  }

  /** The header of the loop that a marker chooses. Ours comes before those of other mappers. */
  marked(): number | undefined {
    const [own, second] = this.pragmas.filter(isOwnMarker);
    if (second) throw new InputError('only one loop can be mapped', second.place);
    let chosen: number | undefined = own && this.firstInnermost(own);
    for (const marker of this.pragmas.filter((each) => isMarker(each) && each !== own)) {
      const around = marker.words[1] === 'acc' ? undefined : this.around(marker);
      const header = this.headerOf(around ?? this.after(marker));
      chosen ??= header;
      if (header === undefined) this.ignore(marker, 'the marker', 'it marks no loop');
      else if (header !== chosen)
        this.ignore(marker, 'the marker', 'another loop is marked too; see --loop');
    }
    return chosen;
  }

  /** What the pragmas ask of each loop. */
  requests(): LoopPragmas[] {
    const byHeader = new Map<number, LoopPragmas>();
    for (const pragma of this.pragmas) {
      const request = requestOf(pragma);
      if (Object.keys(request).length === 0) continue;
      const statement = /^HLS$/i.test(pragma.words[0]) ? this.around(pragma) : this.after(pragma);
      const found = statement && loopsFrom(statement, this.statements, this.loops);
      const skip = (why: string): void => this.ignore(pragma, `#pragma ${textOf(pragma)}`, why);
      if (!found) skip('it stands at no loop');
      else if (!found.certain) skip('its loop shares a line with another');
      else if (Number.isNaN(request.unroll)) skip('its count is no plain number');
      else
        for (const { header } of found.loops)
          byHeader.set(header, { ...byHeader.get(header), header, ...request });
    }
    return [...byHeader.values()];
  }

  private ignore({ place }: Pragma, what: string, why: string): void {
    if (this.notes.length < 10)
      this.notes.push(`${what.slice(0, 80)} on line ${place.line} is ignored, since ${why}`);
  }

  private after({ before }: Pragma): LoopStatement | undefined {
    return this.statements.find(({ start, span }) => start <= before && before <= span[0]);
  }

  private around({ before }: Pragma): LoopStatement | undefined {
    return this.statements.findLast(({ span }) => within(before, span));
  }

  private headerOf(statement?: LoopStatement): number | undefined {
    return statement && likeliest(loopsFrom(statement, this.statements, this.loops).loops)?.header;
  }

  private firstInnermost({ before, place }: Pragma): number {
    const first = this.statements
      .filter(({ span }) => span[0] >= before)
      .flatMap((statement) => loopsFrom(statement, this.statements, this.loops).loops)
      .find(({ innermost }) => innermost);
    if (first) return first.header;
    const { file, line } = place;
    throw new InputError(`${this.program.name} has no loop to map below this line`, { file, line });
  }
}
