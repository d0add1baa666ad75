// Finds a matrix of numbers in a CSV or JSON file.
import { ERROR_CELL, readCsv, type CsvRow, type CsvTable } from '../../base/csv.js';
import { InputError, quote } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';
import { jsonError, parseJsonWithWarnings } from '../../base/json.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { range } from '../../base/lists.js';

export interface Matrix {
  readonly weights: readonly (readonly number[])[];
  readonly inputs?: readonly string[];
  readonly outputs?: readonly string[];
  /** The titles of columns that were passed over because they hold only words. */
  readonly notes?: readonly string[];
  /** The other fields of a JSON file, such as a bias. */
  readonly unread?: readonly string[];
  readonly doubts?: readonly string[];
}

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** What tools write for a number that is missing. */
const NO_NUMBER = /^(nan|inf|infinity|n\/?a|null|none)$/i;

function numberIn(cell: string): number | undefined {
  const text = cell.replace('\u2212', '-');
  if (/^(true|false)$/i.test(text)) return Number(/^t/i.test(text));
  return NUMBER.test(text) ? Number(text) : undefined;
}

const isNumber = (cell: string): boolean => numberIn(cell.replace(',', '.')) !== undefined;
const isText = (cell: string): boolean => cell !== '' && !isNumber(cell);
const isWords = (cell: string): boolean =>
  /^\p{L}/u.test(cell) && isText(cell) && !NO_NUMBER.test(cell);

function tableIn(source: Source): CsvTable {
  const { file, text } = source;
  // Such a cell would otherwise pass for a label.
  const [broken] = text.matchAll(ERROR_CELL);
  if (broken)
    throw new InputError(`${quote(broken[0])} is not a number`, placeAt(source, broken.index));
  // numpy's savetxt separates with spaces.
  const spaced = !/^(?!#).*[,;\t"]/m.test(text);
  const table = readCsv(
    spaced ? { file, text: text.replace(/(?<=\S) +(?=\S)/g, ',') } : source,
    LIMITS.nodes,
  );
  for (const { line, cells } of table.rows)
    checkLimit('columns', cells.length, LIMITS.nodes, { file, line });
  return table;
}

/** The index of the first row of weights, below any titles and header. */
function firstRowOf(rows: readonly CsvRow[], file: string): number {
  const start = rows.findIndex(({ cells }) => cells.some(isNumber));
  if (start < 0)
    throw new InputError(
      'there are no numbers here; a weight matrix has a row for each output, ' +
        'and a list of edges needs the header "source,target" or --read-as edges',
      {
        file,
      },
    );
  // pandas heads unnamed columns 0, 1, 2, ..., after an empty corner if it also numbers the rows.
  const [corner, ...heads] = rows[start].cells;
  const below = rows.slice(start + 1);
  const isNumbering =
    corner === '' && heads.length > 1 && heads.every((cell, at) => cell === String(at));
  return (
    start + Number(isNumbering && below.length > 0 && below.every(({ cells }) => cells[0] !== ''))
  );
}

function matrixInCsv(source: Source): Matrix {
  const { file } = source;
  const { rows, withPoint, doubts } = tableIn(source);
  const start = firstRowOf(rows, file);
  const body = rows.slice(start);
  const width = body.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  checkLimit('cells', width * body.length, LIMITS.values, { file });
  const above = rows[start - 1]?.cells;
  const header = above && above.length >= width ? above : undefined;
  const margin = Math.min(
    ...rows.slice(Math.max(0, start - 1)).map(({ cells }) => cells.findIndex(Boolean)),
  );
  const cellsAt = (column: number): string[] => body.map(({ cells }) => cells[column] ?? '');
  const all = range(header?.length ?? width).slice(margin);
  const wordy = all.filter((column) => {
    const filled = header?.[column] ? cellsAt(column).filter(Boolean) : [];
    return filled.length > 0 && filled.every(isWords);
  });
  const labels =
    cellsAt(margin).every(isText) || header?.[margin] === ''
      ? margin
      : wordy.find(
          (column) =>
            cellsAt(column).every(Boolean) && new Set(cellsAt(column)).size === body.length,
        );
  const columns = all.filter((column) => column !== labels && !wordy.includes(column));
  const weights = body.map(({ line, cells }) =>
    columns.map((column) => {
      const weight = cells[column] ? numberIn(withPoint(cells[column], line)) : 0;
      if (weight !== undefined) return weight;
      throw new InputError(`${quote(cells[column])} in column ${column + 1} is not a number`, {
        file,
        line,
      });
    }),
  );
  const names = (cells?: string[]): string[] | undefined =>
    cells?.every(isText) ? cells : undefined;
  return {
    weights,
    doubts,
    inputs: names(header && columns.map((column) => header[column])),
    outputs: labels === undefined ? undefined : names(cellsAt(labels)),
    notes: wordy.filter((column) => column !== labels).map((column) => header![column]),
  };
}

function matrixInJson(source: Source): Matrix {
  const data = parseJsonWithWarnings(source) as Record<string, unknown> | null;
  if (typeof data?.format === 'string')
    throw jsonError(source, ['format'], `this is a ${data.format} file, not a kernel`);
  const key = Array.isArray(data)
    ? undefined
    : ['weights', 'weight', 'data'].find((name) => data?.[name]);
  const [rows, path] = key ? [data![key], [key]] : [data, []];
  if (!Array.isArray(rows))
    throw jsonError(
      source,
      path,
      'expected a weight matrix: a list of rows, or an object with one under "weights"',
    );
  checkLimit('rows', rows.length, LIMITS.nodes, { file: source.file });
  const weights = rows.map((row: unknown, index) => {
    if (!Array.isArray(row))
      throw jsonError(source, [...path, index], 'expected a row: a list of numbers');
    // A convolution's weights come as [outputs][channels][height][width].
    return row.flat(Infinity).map((cell: unknown, column) => {
      const weight = numberIn(String(cell).trim());
      if (weight === undefined)
        throw jsonError(
          source,
          [...path, index, column],
          `${JSON.stringify(cell).slice(0, 40)} is not a number`,
        );
      return weight;
    });
  });
  const ragged = weights.findIndex(({ length }) => length !== weights[0].length);
  if (ragged >= 0)
    throw jsonError(
      source,
      [...path, ragged],
      `this row has ${weights[ragged].length} weights, and the first has ${weights[0].length}`,
    );
  return { weights, unread: key ? Object.keys(data!).filter((other) => other !== key) : [] };
}

export function readMatrix(source: Source): Matrix {
  const isJson = /\.json$/i.test(source.file) || /^\s*[[{]/.test(source.text);
  return isJson ? matrixInJson(source) : matrixInCsv(source);
}
