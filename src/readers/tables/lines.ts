// Cuts the lines of a typed, CSV or Markdown table into cells.
import { parse } from 'csv-parse/sync';
import { linesOf, type Source } from '../../base/files.js';
import { checkLimit } from '../../base/limits.js';
import { TABLE_LIMITS } from '../../machines/pipeline/table.js';

export interface Cell {
  readonly text: string;
  /** Where it starts in its line, from 1. */
  readonly column: number;
  /** Where letters were written for marks: those of each character of `text`. */
  readonly functions?: readonly string[];
}

export interface Line {
  readonly line: number;
  readonly text: string;
  readonly cells: readonly Cell[];
  /** Cells are separated by a delimiter, so that one can be empty. */
  readonly delimited: boolean;
}

export const BUSY = /^[xX1×✗✘✓✔*●■]$/;
export const FREE = /^[.0·_–—-]?$/;

/** A mark, or a run of marks such as `X..X`. */
export function isMarks(text: string): boolean {
  return [...text.replaceAll(' ', '')].every((mark) => BUSY.test(mark) || FREE.test(mark));
}

/** A whole line that is a comment, a code fence or a spreadsheet's `sep=`. */
const COMMENT = /^[\s\u200b\ufeff]*(#|\/\/|```|sep=.$)[^]*/i;

/** A line such as `|---|` or `+===+`. */
const isRule = (text: string): boolean =>
  /^[\s|+:=\u2500-\u257f-]*$/.test(text) && /--|==|:-|-:|──|══|^\|(-\|)+$/.test(text);

function filledLines(source: Source): Pick<Line, 'line' | 'text'>[] {
  const lines = [];
  for (const { line, text: written } of linesOf(source, COMMENT)) {
    const text = written.replace(/[\u200b\ufeff]/g, '');
    if (!/[^\s,;|"]/.test(text) || isRule(text)) continue;
    const plain = text.replace(/[│║]/g, '|').replaceAll('…', '...');
    lines.push({ line, text: plain.replace(/\s(#|\/\/)\s.*/, '') });
    checkLimit('lines', lines.length, 2 * TABLE_LIMITS.stages, { file: source.file, line });
  }
  return lines;
}

function split(text: string, delimiter: string): string[] {
  if (delimiter === '|') return text.replace(/^\s*\||\|\s*$/g, '').split(/(?<!\\)\|/);
  try {
    return parse(text, { delimiter, relax_quotes: true, trim: delimiter !== '\t' })[0];
  } catch {
    // An unbalanced quote is then reported as a cell that is no mark, or is part of a title.
    return text.split(delimiter);
  }
}

function delimitedCells(text: string, delimiter: string): Cell[] {
  let at = 0;
  return split(text, delimiter).map((raw) => {
    const cell = raw.trim().replace(/^(\*\*|`|')(.+)\1$/, '$2');
    at = Math.max(at, text.indexOf(cell, at)) + cell.length;
    return { text: cell, column: at - cell.length + 1 };
  });
}

export function tableLines(source: Source): Line[] {
  const lines = filledLines(source);
  const linesWith = (mark: string): number =>
    lines.filter(({ text }) => text.replace(/"[^"]*"/g, '').includes(mark)).length;
  const [commonest] = ['|', '\t', ';', ','].sort((one, other) => linesWith(other) - linesWith(one));
  // A comma in a title alone does not make a CSV file.
  const delimiter = lines
    .slice(-2)
    .some(
      ({ text }, index, last) =>
        text.includes(commonest) && (index > 0 || last.length === 1 || linesWith(commonest) > 1),
    )
    ? commonest
    : undefined;
  return lines.map(({ line, text }) => {
    if (delimiter && text.includes(delimiter))
      return { line, text, cells: delimitedCells(text, delimiter), delimited: true };
    const words = [...text.matchAll(/[^\s:]+:?/g)];
    const cells = words.map((word) => ({ text: word[0], column: word.index + 1 }));
    return { line, text, cells, delimited: false };
  });
}
