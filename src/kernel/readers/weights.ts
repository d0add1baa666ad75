// Reads a weight matrix as a matrix-vector product: a row for each output, a column for each input.
import { readCsv } from '../../base/csv.js';
import { InputError, quote, type Place } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';
import { jsonError, parseJson } from '../../base/json.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { listed, range } from '../../base/lists.js';
import type { Kernel, KernelNode } from '../kernel.js';
import { wrap } from '../words.js';

interface Matrix {
  readonly weights: readonly (readonly number[])[];
  readonly inputs?: readonly string[];
  readonly outputs?: readonly string[];
}

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** Fractional weights are scaled to at most this, which leaves room for 16-bit inputs. */
const LARGEST_SCALED = 2 ** 15 - 1;

function numberIn(cell: string, decimalComma: boolean): number | undefined {
  const text = cell.replace('\u2212', '-').replace(',', decimalComma ? '.' : ',');
  if (/^(true|false)$/i.test(text)) return Number(/^t/i.test(text));
  return NUMBER.test(text) ? Number(text) : undefined;
}

function matrixInCsv({ file, text }: Source): Matrix {
  // Such a row would otherwise pass for a comment.
  const broken = /^#(N\/A|[A-Z/0]+[!?])/m.exec(text);
  if (broken)
    throw new InputError(
      `${quote(broken[0])} is not a number`,
      placeAt({ file, text }, broken.index),
    );
  // numpy's savetxt separates with spaces.
  const spaced = !/[,;\t"]/.test(text.replace(/^#.*/gm, ''));
  const { rows, delimiter } = readCsv({
    file,
    text: spaced ? text.replace(/(?<=\S) +(?=\S)/g, ',') : text,
  });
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

/** The power of ten that makes the weights whole, or as near to whole as their range allows. */
function scaleOf(weights: readonly number[], place: Place): { scale: number; exact: boolean } {
  const largest = Math.max(...weights.map(Math.abs));
  if (largest >= 2 ** 31)
    throw new InputError(`the weight ${largest} does not fit in 32 bits`, place);
  for (let scale = 1; ; scale *= 10) {
    const exact = weights.every(
      (weight) => Math.abs(Math.round(weight * scale) / (weight * scale) - 1) < 1e-12,
    );
    if (exact || largest * scale * 10 > LARGEST_SCALED || scale > 1e300) return { scale, exact };
  }
}

/** A multiply for each weight that is not zero, and a balanced tree of additions for each row. */
function weightsKernel(matrix: Matrix, name: string, place: Place): Kernel {
  const { weights } = matrix;
  const present = weights.flat().filter((weight) => weight !== 0);
  if (present.length === 0)
    throw new InputError('every weight is zero, so there is nothing to compute', place);
  const inputs = matrix.inputs ?? range(weights[0].length).map((column) => `x${column}`);
  const outputs = matrix.outputs ?? range(weights.length).map((row) => `y${row}`);
  checkLimit('nodes', 2 * present.length + inputs.length, LIMITS.nodes, place);
  for (const names of [inputs, outputs]) {
    const repeated = names.find((each, at) => names.indexOf(each) < at);
    if (repeated) throw new InputError(`the name ${quote(repeated)} is used twice`, place);
  }
  const { scale, exact } = scaleOf(present, place);
  const nodes: KernelNode[] = [];
  const add = (node: KernelNode): number => nodes.push(node) - 1;
  const reads = inputs.map((input, column) =>
    weights.some((row) => row[column] !== 0)
      ? add({ kind: 'input', name: input, lane: 0, operands: [] })
      : -1,
  );
  weights.forEach((row, index) => {
    const terms = row.flatMap((weight, column) => {
      if (weight === 0) return [];
      const whole = Math.sign(weight) * Math.max(1, Math.round(Math.abs(weight) * scale));
      const operands = [{ node: reads[column] }, { constant: String(wrap(BigInt(whole), 32)) }];
      return [add({ kind: 'op', name: `m${index}_${column}`, op: 'i32.mul', operands })];
    });
    for (let adder = 0; terms.length > 1; adder++) {
      const operands = terms.splice(0, 2).map((node) => ({ node }));
      terms.push(add({ kind: 'op', name: `s${index}_${adder}`, op: 'i32.add', operands }));
    }
    if (terms.length > 0)
      add({ kind: 'output', name: outputs[index], lane: 0, operands: [{ node: terms[0] }] });
  });
  const dropped = [
    ...inputs.filter((_, column) => reads[column] < 0),
    ...outputs.filter((_, row) => weights[row].every((weight) => weight === 0)),
  ];
  const assumptions = [
    ...(scale > 1 || !exact
      ? [
          `the weights are multiplied by ${scale}${exact ? '' : ' and rounded'} to make them whole, so the outputs are ${scale} times the product`,
        ]
      : []),
    ...(dropped.length > 0
      ? [`left out, because all their weights are zero: ${listed(dropped)}`]
      : []),
  ];
  const total = outputs.find((output) => /^(grand )?(total|sum)$/i.test(output));
  if (total) assumptions.push(`the row ${quote(total)} is read as an output like the others`);
  const ports = nodes.filter(({ kind }) => kind !== 'op');
  return {
    name,
    nodes,
    types: Object.fromEntries(ports.map((port) => [port.name, 'i32'])),
    ...(assumptions.length > 0 && { assumptions }),
    defaultFabric: 'streaming',
  };
}

export function readWeights(source: Source, name: string): Kernel {
  const isJson = /\.json$/i.test(source.file) || /^\s*[[{]/.test(source.text);
  return weightsKernel(isJson ? matrixInJson(source) : matrixInCsv(source), name, {
    file: source.file,
  });
}
