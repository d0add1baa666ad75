import { isUse, type Kernel, type KernelNode } from './kernel.js';

/** The kernel with each result as an output on every iteration, for machines that only stream. */
export function streamResults(kernel: Kernel): Kernel {
  const nodes: KernelNode[] = [...kernel.nodes];
  for (const { name, value } of kernel.results ?? []) {
    const source = isUse(value) ? value : { node: nodes.push({ kind: 'op', name: `${name}.value`, op: 'move', operands: [value] }) - 1 };
    nodes.push({ kind: 'output', name, lane: 0, group: nodes[source.node].group, operands: [source] });
  }
  return { ...kernel, nodes, results: [] };
}
