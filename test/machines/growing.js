// What the enumerations of the grid, streaming and relay machines share. Each grows a schedule one
// node and one route at a time, and asks the verifier about the part of the kernel placed so far.
import { range } from '../../dist/src/base/lists.js';
import { below, pick } from '../../dist/src/base/random.js';

/** The distinct nodes that a node reads. */
export function sourcesOf({ operands }) {
  return [...new Set(operands.flatMap((operand) => operand.node ?? []))];
}

/** The nodes up to `last`, of which `last` reads only its first `wired` sources. */
export function partOf(kernel, last, wired) {
  const node = kernel.nodes[last];
  const kept = sourcesOf(node).slice(0, wired);
  const operands = node.operands.filter((each) => !('node' in each) || kept.includes(each.node));
  return { name: kernel.name, nodes: [...kernel.nodes.slice(0, last), { ...node, operands }] };
}

/** The length of the longest chain of readers after a node. */
export function chainAfter(nodes, node) {
  const chains = nodes.map((each, reader) =>
    sourcesOf(each).includes(node) ? 1 + chainAfter(nodes, reader) : 0,
  );
  return Math.max(...chains);
}

export function placementOf({ kind, name, lane }, resource, time) {
  return { kind, name, lane, resource, time };
}

/** Inputs, then operations on any earlier values, then outputs. Nodes follow what they read. */
export function tinyKernel(random, { inputs, operations, outputs, orders = 0 }) {
  const values = inputs + operations;
  const port = (kind, index, operands) => ({ kind, name: `${kind}${index}`, lane: 0, operands });
  const operation = (index) => {
    const use = () => ({ node: below(random, inputs + index) });
    const operands = [use(), random() < 0.25 ? { constant: '3' } : use()];
    return { kind: 'op', name: `v${index}`, op: pick(random, ['Sub', 'Mul']), operands };
  };
  const nodes = [
    ...range(inputs).map((index) => port('input', index, [])),
    ...range(operations).map(operation),
    ...range(outputs).map((index) =>
      port('output', index, [{ node: index === 0 ? values - 1 : below(random, values) }]),
    ),
  ];
  const order = () => {
    const [from, to] = [below(random, values), below(random, values)];
    return { from, to, distance: from < to ? 0 : 1 };
  };
  return { name: 'tiny', nodes, orders: range(orders).map(order) };
}
