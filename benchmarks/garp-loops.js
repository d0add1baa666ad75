// The nine loops of Callahan and Wawrzynek's wavelet compression. Their bodies are not published.
import { range } from '../dist/src/base/lists.js';

export const PUBLISHED_LOOPS = [
  ['entropy encode 544', 1, 1, 0, 5],
  ['entropy encode 557', 5, 5, 2, 17],
  ['forward wavelet 647', 2, 1, 2, 20],
  ['forward wavelet 674', 1, 1, 1, 13],
  ['forward wavelet 696', 2, 1, 2, 20],
  ['forward wavelet 711', 2, 1, 2, 14],
  ['init image 354', 1, 1, 0, 8],
  ['RLE encode 509', 1, 1, 1, 11],
  ['block quantize 411', 2, 2, 1, 11],
].map(([name, ii, recurrence, resource, operations]) => ({
  name,
  ii,
  recurrence,
  resource,
  operations,
}));

/** A chain with the loop's number of operations, its recurrence and its loads from the bus. */
export function lookAlike({ name, recurrence, resource, operations }) {
  const nodes = range(operations - 1).map((index) => {
    const before = index === 0 ? { node: recurrence - 1, distance: 1 } : { node: index - 1 };
    const loads = index > recurrence && index <= recurrence + resource;
    return {
      kind: 'op',
      name: `n${index}`,
      op: loads ? 'load' : 'i32.add',
      operands: loads ? [before] : [before, { constant: '3' }],
    };
  });
  return {
    name,
    nodes: [...nodes, { kind: 'output', name: 'y', lane: 0, operands: [{ node: operations - 2 }] }],
  };
}
