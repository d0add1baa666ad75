import { parse } from 'csv-parse/sync';
import { InputError, messageOf, quote } from './errors.js';
import { placeAt, type Source } from './files.js';
import { LIMITS, checkLimit } from './limits.js';

export interface CsvRow {
  readonly line: number;
  /** Trimmed, without the empty cells that spreadsheets leave at the end. */
  readonly cells: readonly string[];
}

export interface CsvTable {
  readonly rows: readonly CsvRow[];
  /** A cell that should be a number, with a point as its decimal mark. */
  readonly withPoint: (cell: string, line: number) => string;
  /** A note on the first number that `withPoint` has read whose mark may separate thousands. */
  readonly doubts: readonly string[];
}

/** What a spreadsheet writes for a failed formula. At the start of a row, it is no comment. */
export const ERROR_CELL = /^#(N\/A|\p{Lu}[\p{Lu}\d/]{0,20}[!?])(?=[,;\t]|$)/gmu;
/** The delimiter is judged from this many characters. */
const SAMPLE_LENGTH = 200_000;

/** Where semicolons or tabs separate cells, commas are decimal marks. */
function delimiterOf(text: string): string {
  const unquoted = text.replace(/"[^"]*"/g, '""').replace(/^#.*\n?/gm, '');
  const sample = unquoted.trimStart().slice(0, SAMPLE_LENGTH).split('\n');
  const commasIn = (row: string): number => row.length - row.replaceAll(',', '').length;
  const separates = (mark: string): boolean => {
    const marked = sample.filter((row) => row.includes(mark));
    // A mark in a note leaves its row with as many commas as a row without the mark.
    const usual = new Set(sample.filter((row) => !row.includes(mark)).map(commasIn));
    const inNotes = marked.every((row) => commasIn(row) > 0 && usual.has(commasIn(row)));
    return !inNotes && marked.some((row) => new RegExp(`[^,]${mark} *[^,\\s]`).test(row));
  };
  return ['\t', ';'].find(separates) ?? ',';
}

function checkSize(source: Source, delimiter: string): void {
  const { text } = source;
  let at = -1;
  for (let cells = 1; (at = text.indexOf(delimiter, at + 1)) >= 0;)
    checkLimit('cells', ++cells, LIMITS.values, () => placeAt(source, at));
}

const GROUPED = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

/** The mark of numbers such as 1.200, if neither the delimiter nor another number explains it. */
function doubtfulMark(
  rows: readonly CsvRow[],
  delimiter: string,
  commas: boolean,
): string | undefined {
  const mark = commas ? ',' : '.';
  if (delimiter === ',' || (delimiter === ';' && commas)) return undefined;
  const isDecimal = (cell: string): boolean =>
    cell.includes(mark) && /^[+-]?\d*[.,]\d/.test(cell) && !GROUPED.test(cell);
  return rows.some(({ cells }) => cells.some(isDecimal)) ? undefined : mark;
}

/** The rows of a table separated by commas, semicolons or tabs. Blank and # rows are left out. */
export function readCsv(source: Source, mostRows: number): CsvTable {
  const { file, text } = source;
  const declared = /^sep=(.)$/im.exec(text);
  const body = (declared ? text.replace(declared[0], '') : text).replace(ERROR_CELL, '"$&"');
  const delimiter = declared?.[1] ?? delimiterOf(body);
  checkSize(source, delimiter);
  const rows: CsvRow[] = [];
  const addRow = (record: string[], { lines: line }: { lines: number }): null => {
    const cells = record.map((cell) => cell.trim());
    const width = cells.findLastIndex(Boolean) + 1;
    if (width > 0 && !cells[0].startsWith('```')) rows.push({ line, cells: cells.slice(0, width) });
    checkLimit('rows', rows.length, mostRows, { file, line });
    return null;
  };
  try {
    parse(body, {
      delimiter,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      comment: '#',
      comment_no_infix: true,
      trim: delimiter !== '\t',
      on_record: addRow,
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { lines: line } = error as { lines?: number };
    throw new InputError(`not valid CSV: ${messageOf(error)}`, { file, line });
  }
  const decimalCommas =
    delimiter !== ',' &&
    rows.some(({ cells }) => cells.some((cell) => /^\W?[\d.]*\d,\d+(e\W?\d+)?$/i.test(cell)));
  const doubts: string[] = [];
  const doubtful = doubtfulMark(rows, delimiter, decimalCommas);
  const withPoint = (cell: string, line: number): string => {
    if (decimalCommas && /\d\.\d/.test(cell)) {
      const problem = `${quote(cell)} has a point where other cells have a decimal comma`;
      throw new InputError(`${problem}; save without thousands separators`, { file, line });
    }
    const read = decimalCommas ? cell.replace(',', '.') : cell;
    if (doubtful && doubts.length === 0 && cell.includes(doubtful) && GROUPED.test(cell))
      doubts.push(
        `${quote(cell)} in line ${line} is read as ${Number(read)}; if it means ` +
          `${cell.replace(doubtful, '')}, save the file without thousands separators`,
      );
    return read;
  };
  return { rows, withPoint, doubts };
}
