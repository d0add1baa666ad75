import { parse } from 'csv-parse/sync';
import { InputError, messageOf } from './errors.js';
import type { Source } from './files.js';

export interface CsvRow {
  readonly line: number;
  /** Trimmed, without the empty cells that spreadsheets leave at the end. */
  readonly cells: readonly string[];
}

/** What a spreadsheet writes for a failed formula. At the start of a row, it is no comment. */
const ERROR_CELL = /^#(N\/A|\p{Lu}[\p{Lu}\d/]*[!?])(?=[,;\t]|$)/gmu;

/** The rows of a table separated by commas, semicolons or tabs. Blank and # rows are left out. */
export function readCsv({ file, text }: Source): { rows: CsvRow[]; delimiter: string } {
  const declared = /^sep=(.)$/im.exec(text);
  const body = (declared ? text.replace(declared[0], '') : text).replace(ERROR_CELL, '"$&"');
  const unquoted = body.replace(/"[^"]*"/g, '').replace(/^#.*/gm, '');
  // Where semicolons or tabs separate cells, commas are decimal marks.
  const delimiter =
    declared?.[1] ??
    ['\t', ';'].find((mark) => new RegExp(`[^,\\n]${mark}[^,\\s]`).test(unquoted)) ??
    ',';
  try {
    const options = {
      delimiter,
      info: true,
      relax_column_count: true,
      comment: '#',
      comment_no_infix: true,
      trim: delimiter !== '\t',
    };
    const records = parse(body, options) as unknown as {
      record: string[];
      info: { lines: number };
    }[];
    const rows = records.map(({ record, info }) => {
      const cells = record.map((cell) => cell.trim());
      return { line: info.lines, cells: cells.slice(0, cells.findLastIndex(Boolean) + 1) };
    });
    return { rows: rows.filter(({ cells }) => cells.length > 0), delimiter };
  } catch (error) {
    throw new InputError(`not valid CSV: ${messageOf(error)}`, {
      file,
      line: (error as { lines?: number }).lines,
    });
  }
}
