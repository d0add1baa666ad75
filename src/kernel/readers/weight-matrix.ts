// Finds a matrix of numbers in a CSV or JSON file.
import { ERROR_CELL, readCsv } from '../../base/csv.js';
import { InputError, quote } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';
import { jsonError, parseJson } from '../../base/json.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { range } from '../../base/lists.js';

export interface Matrix {
  readonly weights: readonly (readonly number[])[];
  readonly inputs?: readonly string[];
  readonly outputs?: readonly string[];
}

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

function numberIn(cell: string, decimalComma: boolean): number | undefined {
  const text = cell.replace('\u2212', '-').replace(',', decimalComma ? '.' : ',');
  if (/^(true|false)$/i.test(text)) return Number(/^t/i.test(text));
  return NUMBER.test(text) ? Number(text) : undefined;
}

function matrixInCsv({ file, text }: Source): Matrix {
  // Such a cell would otherwise pass for a label.
  const [broken] = text.matchAll(ERROR_CELL);
  if (broken)
    throw new InputError(
      `${quote(broken[0])} is not a number`,
      placeAt({ file, text }, broken.index),
    );
  // numpy's savetxt separates with spaces.
  const spaced = !/[,;\t"]/.test(text.replace(/^#.*/gm, ''));
  const separated = spaced ? text.replace(/(?<=\S) +(?=\S)/g, ',') : text;
  const { rows, delimiter } = readCsv({ file, text: separated }, LIMITS.nodes);
  for (const { line, cells } of rows)
    checkLimit('columns', cells.length, LIMITS.nodes, { file, line });
  const valueOf = (cell: string): number | undefined => numberIn(cell, delimiter !== ',');
  const decimalCommas =
    delimiter !== ',' && rows.some(({ cells }) => cells.some((cell) => /\d,\d/.test(cell)));
  const isText = (cell: string): boolean => cell !== '' && valueOf(cell) === undefined;
  const counts = (cells: readonly string[]): boolean =>
    cells.length > 1 && cells.every((cell, at) => cell === String(at));
  let start = rows.findIndex(({ cells }) =>
    cells.slice(isText(cells[0]) ? 1 : 0).some((cell) => valueOf(cell) !== undefined),
  );
  if (start < 0)
    throw new InputError('there are no numbers here; a weight matrix has a row for each output', {
      file,
    });
  // pandas heads unnamed columns 0, 1, 2, ..., after an empty corner if it also numbers the rows.
  const [corner, ...heads] = rows[start].cells;
  const indexed =
    corner === '' && counts(heads) && rows.slice(start + 1).every(({ cells }) => cells[0] !== '');
  if (indexed && start + 1 < rows.length) start++;
  const body = rows.slice(start);
  const width = body.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  checkLimit('cells', width * body.length, LIMITS.values, { file });
  const above = rows[start - 1]?.cells;
  const margin = Math.min(
    ...[...body.map(({ cells }) => cells), above ?? body[0].cells].map((cells) =>
      cells.findIndex(Boolean),
    ),
  );
  const labelled =
    body.every(({ cells }) => isText(cells[margin])) ||
    (above?.[margin] === '' && above.length >= width);
  const first = margin + Number(labelled);
  const header = above && above.length >= width ? above.slice(first) : undefined;
  const weights = body.map(({ line, cells }) =>
    range(header?.length ?? width - first).map((column) => {
      const cell = cells[first + column] ?? '';
      if (decimalCommas && /\d\.\d/.test(cell))
        throw new InputError(
          `${quote(cell)} has a point where other cells have a decimal comma; save without thousands separators`,
          { file, line },
        );
      const weight = cell === '' ? 0 : valueOf(cell);
      if (weight === undefined)
        throw new InputError(`${quote(cell)} in column ${first + column + 1} is not a number`, {
          file,
          line,
        });
      return weight;
    }),
  );
  const names = (cells: readonly string[] | undefined): readonly string[] | undefined =>
    cells?.every(isText) ? cells : undefined;
  return {
    weights,
    inputs: names(header),
    outputs: names(labelled ? body.map(({ cells }) => cells[margin]) : undefined),
  };
}

function matrixInJson(source: Source): Matrix {
  const data = parseJson(source) as Record<string, unknown> | null;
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
      const weight = numberIn(String(cell).trim(), false);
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
  return { weights };
}

export function readMatrix(source: Source): Matrix {
  const isJson = /\.json$/i.test(source.file) || /^\s*[[{]/.test(source.text);
  return isJson ? matrixInJson(source) : matrixInCsv(source);
}
