// Finds the rows and columns of a table as a student types or saves it.
import { InputError, quote } from '../../base/errors.js';
import { fraction } from '../../base/fraction.js';
import { checkLimit } from '../../base/limits.js';
import { range } from '../../base/lists.js';
import { counted } from '../../base/wording.js';
import { FREE, isMarks, type Cell, type Line } from './lines.js';
import { TABLE_LIMITS } from '../../machines/pipeline/table.js';

export interface Row {
  readonly source: Line;
  readonly label: string;
  readonly cells: readonly Cell[];
}

export interface Grid {
  readonly rows: readonly Row[];
  readonly width: number;
  /** The header, or else the line above the first row. */
  readonly above?: Line;
  /** The lines before the rows that are no header of numbers. */
  readonly titles: readonly Line[];
  readonly notes: readonly string[];
}

export const filled = ({ cells }: Line): Cell[] => cells.filter(({ text }) => text !== '');

/** The cells that number the columns, as `1 2 3` or `t0 t1 t2`, if the line is a header. */
function headerCells(line: Line): Cell[] | undefined {
  const cells = filled(line);
  const numbers = cells.map(({ text }) => Number(/^[^\d.]*(\d+)$/.exec(text)?.[1]));
  let first = numbers.length - 1;
  while (first > 0 && numbers[first - 1] === numbers[first] - 1) first--;
  const run = cells.slice(first);
  const isRow = cells.slice(1).every(({ text }) => /^[01]$/.test(text));
  const stray = cells.slice(1, first).some(({ text }) => isMarks(text));
  return run.length >= 2 && !isRow && !stray ? run : undefined;
}

/** Also true of a row with a typing mistake, which must be reported and not taken as a title. */
function looksLikeRow(line: Line, next?: Line): boolean {
  const cells = filled(line);
  const marks = cells.filter(
    ({ text }) =>
      isMarks(text) ||
      (/^[xX.01]/.test(text) && 2 * text.replace(/[xX.01]/g, '').length < text.length),
  );
  // "Table 1" and "Function X" are titles.
  const titled = /^\s*"?(table|fig|function|example|exercise|problem|question|reservation)/i;
  if (marks.length <= 1 && titled.test(line.text) && marks.every(({ text }) => text.length < 3))
    return false;
  return (
    marks.length > 0 &&
    (2 * marks.length >= cells.length - 1 || cells.length === (next && filled(next).length))
  );
}

/** How many cells at the start of each line are its label. */
function labelSizes(lines: readonly Line[]): number[] {
  const sizes = lines.map(({ cells, delimited }) => {
    const colon = cells.findIndex(({ text }) => text.endsWith(':'));
    if (colon >= 0) return colon + 1;
    const first = cells.findIndex(({ text }) => isMarks(text));
    return Math.min(first < 0 ? Number(cells.length > 1) : first, delimited ? 1 : Infinity);
  });
  const longest = Math.max(...sizes);
  if (lines[0].delimited && longest === 1)
    return lines.map(({ cells }, row) =>
      cells.length < lines[sizes.indexOf(1)].cells.length && cells[0].text !== '' ? sizes[row] : 1,
    );
  // The 1 of "Stage 1" looks like a mark, but stands where the other rows have their numbers.
  const isNumbered = (at: number): boolean =>
    lines.every(
      ({ cells }, row) =>
        /^\d+:?$/.test(cells[at]?.text) &&
        parseInt(cells[at].text) === parseInt(lines[0].cells[at].text) + row,
    );
  const usesLetters = lines.some(({ cells }) => cells.some(({ text }) => /^[x.]+$/i.test(text)));
  if (longest > Math.min(...sizes) && isNumbered(longest - 1)) return sizes.map(() => longest);
  return usesLetters &&
    isNumbered(longest) &&
    lines.every(({ cells }) => cells.length > longest + 1)
    ? sizes.map(() => longest + 1)
    : sizes;
}

function rowOf(source: Line, size: number, file: string): Row {
  const label = source.cells.slice(0, size).map(({ text }) => text);
  const cells = source.cells.slice(size).flatMap((cell) => {
    if (!isMarks(cell.text)) {
      const cause = `${quote(cell.text)} is not a mark; write X or 1 for busy, and . or 0 for free`;
      throw new InputError(cause, { file, line: source.line, column: cell.column });
    }
    const marks = [...cell.text].map((text, at) => ({
      text,
      column: cell.column + at,
      functions: cell.functions?.slice(at, at + 1),
    }));
    return cell.text === '' ? [cell] : marks.filter(({ text }) => text !== ' ');
  });
  return { source, label: label.join(' ').replace(/\s*:$/, ''), cells };
}

/** Spaced text that leaves free cycles blank: a mark belongs to the column that it stands under. */
function alignByPosition(
  rows: readonly Row[],
  header: readonly Cell[] | undefined,
  file: string,
): Row[] {
  const starts = rows.flatMap(({ cells }) => cells.map(({ column }) => column));
  const left = Math.min(...starts);
  const pitch =
    starts.reduce(
      (step, at) => (at === left ? step : (at - left) / fraction(at - left, step)[0]),
      0,
    ) || 1;
  const centres =
    header?.map(({ column, text }) => column + (text.length - 1) / 2) ??
    range((Math.max(...starts) - left) / pitch + 1).map((index) => left + index * pitch);
  checkLimit('columns', centres.length, TABLE_LIMITS.columns, { file, line: rows[0].source.line });
  return rows.map((row) => {
    const cells = centres.map((column) => ({ text: '', column }));
    for (const cell of row.cells) {
      const gaps = centres.map((centre) => Math.abs(centre - cell.column));
      const least = Math.min(...gaps);
      const index = gaps.indexOf(least);
      const spaced = row.cells.some(({ column }) => Math.abs(column - cell.column) === 1);
      if (
        least > 1 ||
        gaps.lastIndexOf(least) !== index ||
        cells[index].text ||
        (!header && pitch === 1 && !spaced && row.cells.length > 1)
      ) {
        const cause = 'cannot tell which column this mark is in; write . for each free cycle';
        throw new InputError(cause, { file, line: row.source.line, column: cell.column });
      }
      cells[index] = cell;
    }
    return { ...row, cells };
  });
}

function widthOf(rows: readonly Row[], header: readonly Cell[] | undefined, file: string): number {
  const used = rows.map(({ cells }) => cells.findLastIndex(({ text }) => text !== '') + 1);
  const lengths = rows.map(({ cells }) => cells.length);
  const votes = (width: number): number =>
    used.filter((count, row) => count <= width && lengths[row] >= width).length;
  const width =
    header?.length ?? used.reduce((best, count) => (votes(count) > votes(best) ? count : best));
  const ragged = rows.findIndex((_, row) => used[row] > width || lengths[row] < width);
  if (ragged < 0) return width;
  const { source, label } = rows[ragged];
  const found = counted(used[ragged] > width ? used[ragged] : lengths[ragged], 'column');
  const other = header ? 'the header' : `line ${rows[used.indexOf(width)].source.line}`;
  const subject = label ? quote(label) : 'this row';
  const cause = `the table is ragged: ${subject} has ${found}, but ${other} has ${width}`;
  throw new InputError(cause, { file, line: source.line });
}

export function gridOf(lines: readonly Line[], file: string): Grid {
  const first = lines.findIndex(
    (line, index) => !headerCells(line) && looksLikeRow(line, lines[index + 1]),
  );
  if (first < 0) {
    const cause = 'the table is empty; write one row per stage, such as "S1 X . . X"';
    throw new InputError(cause, { file, line: lines.at(-1)?.line ?? 1 });
  }
  const headerAt = lines.slice(0, first).findLastIndex(headerCells);
  const header = headerAt < 0 ? undefined : headerCells(lines[headerAt]);
  // Below a header everything is a row, so that a mistyped one is reported and not skipped.
  const below = lines.slice(headerAt < 0 ? first : headerAt + 1);
  const titles = lines.slice(0, headerAt < 0 ? first : headerAt);
  const notes: string[] = [];
  checkLimit('stages', below.length, TABLE_LIMITS.stages, {
    file,
    line: below[TABLE_LIMITS.stages]?.line,
  });
  const sizes = labelSizes(below);
  if (header && below.every(({ cells }) => cells.length === header.length + 1)) sizes.fill(1);
  let rows = below.map((line, index) => rowOf(line, sizes[index], file));
  for (const { cells, source } of rows)
    checkLimit(
      'columns',
      cells.findLastIndex(({ text }) => text !== '') + 1,
      TABLE_LIMITS.columns,
      { file, line: source.line },
    );
  const blanksAreFree = rows.every(
    ({ cells, source }) => !source.delimited && !cells.some(({ text }) => FREE.test(text)),
  );
  const gaps = rows.flatMap(({ cells }) =>
    cells.slice(1).map(({ column }, at) => column - cells[at].column),
  );
  const isFull = rows.every(
    ({ cells }) =>
      cells.length === (header ?? rows[0].cells).length &&
      cells[0]?.column === rows[0].cells[0]?.column,
  );
  if (blanksAreFree && !(isFull && new Set(gaps).size <= 1)) {
    rows = alignByPosition(rows, header, file);
    if (!header) notes.push('blanks are taken as free cycles, by how the marks line up');
  }
  const length = widthOf(rows, header, file);
  checkLimit('columns', length, TABLE_LIMITS.columns, { file, line: below[0].line });
  return { rows, width: length, above: lines[headerAt < 0 ? first - 1 : headerAt], titles, notes };
}
