// Reads a weight matrix as a matrix-vector product: a row for each output, a column for each input.
import { InputError, quote, type Place } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { range } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import type { Kernel, KernelNode } from '../../kernel/kernel.js';
import { wrap } from '../../kernel/words.js';
import { readMatrix, type Matrix } from './matrix.js';

/** Fractional weights are scaled to at most this, which leaves room for 16-bit inputs. */
const LARGEST_SCALED = 2 ** 15 - 1;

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
  checkLimit('nodes', 2 * present.length + weights[0].length, LIMITS.nodes, place);
  const inputs = matrix.inputs ?? range(weights[0].length).map((column) => `x${column}`);
  const outputs = matrix.outputs ?? range(weights.length).map((row) => `y${row}`);
  for (const names of [inputs, outputs]) {
    const seen = new Set<string>();
    const repeated = names.find((each) => seen.has(each) || !seen.add(each));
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
          `the weights are multiplied by ${scale}${exact ? '' : ' and rounded'} to make them whole, ` +
            `so the outputs are ${scale} times the product`,
        ]
      : []),
    ...(dropped.length > 0
      ? [`left out, because all their weights are zero: ${listed(dropped)}`]
      : []),
  ];
  if (matrix.notes?.length)
    assumptions.push(`left out, because they hold words and no weights: ${listed(matrix.notes)}`);
  if (matrix.unread?.length)
    assumptions.push(`left out, because only the weights are read: ${listed(matrix.unread)}`);
  assumptions.push(...(matrix.doubts ?? []));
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

/** Rows of from, to and perhaps more, whose ends are numbered from 0 or 1 without a gap. */
function couldBeEdges({ weights, outputs }: Matrix): boolean {
  const [{ length: width }, cells] = [weights[0], weights.flat()];
  if (outputs || weights.length < 2 || width < 2 || width > 4) return false;
  if (!cells.every((cell) => Number.isInteger(cell) && cell >= 0)) return false;
  const ends = new Set(weights.flatMap((row) => row.slice(0, 2)));
  const last = Math.max(...ends);
  return ends.size > 2 && ends.size === last + Number(ends.has(0));
}

/** `chosen` is set if the user has said that the file holds weights. */
export function readWeights(source: Source, name: string, chosen: boolean): Kernel {
  const matrix = readMatrix(source);
  const kernel = weightsKernel(matrix, name, { file: source.file });
  if (chosen || /^\s*[[{]/.test(source.text) || !couldBeEdges(matrix)) return kernel;
  const doubt =
    'this is read as a weight matrix, but could be a list of edges; ' +
    '--read-as edges or --read-as weights decides';
  return { ...kernel, assumptions: [doubt, ...(kernel.assumptions ?? [])] };
}
