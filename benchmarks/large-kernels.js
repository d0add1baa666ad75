// Kernels of about 200 operations, each wired in another way, as .dfg text.
import { range } from '../dist/src/base/lists.js';
import { below, seededRandom } from '../dist/src/base/random.js';

/** `build` gets the means to declare inputs, operations and sums. Unused values become outputs. */
function kernel(name, build) {
  const lines = [];
  const unused = new Set();
  const input = (port, lanes) => {
    lines.push(`Input: ${port} [${lanes}]`);
    return range(lanes).map((lane) => `${port}${lane}`);
  };
  const op = (kind, ...operands) => {
    const value = `t${lines.length}`;
    lines.push(`${value} = ${kind}64(${operands})`);
    for (const operand of operands) unused.delete(operand);
    unused.add(value);
    return value;
  };
  const sum = (terms) => {
    const half = terms.length >> 1;
    return half === 0 ? terms[0] : op('Add', sum(terms.slice(0, half)), sum(terms.slice(half)));
  };
  build({ input, op, sum });
  const outputs = [...unused].map((value) => `Output: ${value}`);
  return { file: `${name}.dfg`, text: [...lines, ...outputs].join('\n') };
}

export const LARGE_KERNELS = [
  kernel('distance', ({ input, op, sum }) => {
    const [left, right] = [input('a', 64), input('b', 64)];
    const gaps = left.map((value, lane) => op('Sub', value, right[lane]));
    sum(gaps.map((gap) => op('Mul', gap, gap)));
  }),
  kernel('matrix-vector', ({ input, op, sum }) => {
    const vector = input('x', 10);
    for (const row of range(10)) sum(vector.map((value, at) => op('Mul', value, row + at + 2)));
  }),
  kernel('convolution', ({ input, op, sum }) => {
    const pixels = input('x', 30);
    for (const corner of range(12).map((at) => 6 * (at >> 2) + (at & 3)))
      sum(
        range(9).map((tap) =>
          op('Mul', pixels[corner + 6 * Math.floor(tap / 3) + (tap % 3)], tap + 2),
        ),
      );
  }),
  kernel('butterflies', ({ input, op }) => {
    const values = input('x', 32);
    for (const span of [1, 2, 4, 8, 16])
      for (const low of range(32).filter((lane) => !(lane & span))) {
        const twisted = span >= 8 ? op('Mul', values[low + span], 3) : values[low + span];
        [values[low], values[low + span]] = ['Add', 'Sub'].map((kind) =>
          op(kind, values[low], twisted),
        );
      }
  }),
  kernel('horner', ({ input, op }) => {
    for (const x of input('x', 10))
      range(10).reduce((total) => op('Add', op('Mul', total, x), 3), x);
  }),
  kernel('random', ({ input, op }) => {
    const [random, values] = [seededRandom(2), input('x', 16)];
    const recent = () => values.at(-1 - below(random, Math.min(20, values.length)));
    while (values.length < 216) values.push(op('Add', recent(), recent()));
  }),
  kernel('matrix-matrix', ({ input, op, sum }) => {
    const [left, right] = [input('a', 20), input('b', 20)];
    for (const cell of range(25))
      sum(
        range(4).map((k) =>
          op('Mul', left[4 * Math.floor(cell / 5) + k], right[4 * (cell % 5) + k]),
        ),
      );
  }),
];
