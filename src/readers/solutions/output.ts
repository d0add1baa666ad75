// What a solver's file says, before it is held against a model.
import { InputError, quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';

export interface Assignment {
  /** A name, or a number from 1. */
  readonly variable: string | number;
  readonly value: number;
  readonly line?: number;
}

export interface Assignments {
  /** They are read on demand, so that a wrong file is refused at its first stray variable. */
  assignments(): Iterable<Assignment>;
  /** What the variables' numbers count, where they have no names. */
  readonly numbers?: 'columns' | 'literals';
  /** Set if the format may leave out a variable, which is then 0. */
  readonly sparse?: boolean;
}

export interface NoSolution {
  /** The solver's own word for how it ended. */
  readonly status: string;
  readonly infeasible: boolean;
}

export type SolverOutput = Assignments | NoSolution;

export interface Line {
  readonly line: number;
  readonly words: readonly string[];
}

/** No line of a table has more. */
const MOST_WORDS = 12;

/** The lines that are not blank, from an offset up to another. */
export function* linesIn({ text }: Source, from = 0, to = text.length): Generator<Line> {
  for (let [line, start] = [1, 0]; start < to; line++) {
    const end = (text.indexOf('\n', start) + 1 || text.length + 1) - 1;
    const content = start >= from && text.slice(start, end).trim();
    if (content) yield { line, words: content.split(/\s+/, MOST_WORDS) };
    start = end + 1;
  }
}

/** Where the line that `pattern` matches starts, where the next one does, and what it captured. */
export function findLine(
  { text }: Source,
  pattern: RegExp,
): { start: number; end: number; captured: string } | undefined {
  const match = pattern.exec(text);
  if (!match) return undefined;
  const end = text.indexOf('\n', match.index + match[0].length) + 1 || text.length;
  return { start: match.index, end, captured: match[1]?.trim() ?? '' };
}

export function numberAt({ file }: Source, line: number | undefined, word = ''): number {
  if (word.length < 400 && /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(word))
    return Number(word);
  const found = word ? `, not ${quote(word)}` : '; the line may be cut short';
  throw new InputError(`expected a number${found}`, { file, line });
}

export function cutShort({ file }: Source, lacking: string): InputError {
  return new InputError(`the file is cut short: it lacks ${lacking}`, { file });
}

export function noSolution(status: string): NoSolution {
  return { status, infeasible: /infeasible|\bunsat|\bempty/i.test(status) };
}
