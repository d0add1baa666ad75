import { isUse, type Kernel, type KernelNode } from '../kernel/kernel.js';
import type { Pass } from './pass.js';

function withResultsAsOutputs(kernel: Kernel): Kernel {
  const nodes: KernelNode[] = [...kernel.nodes];
  for (const { name, value } of kernel.results ?? []) {
    const source = isUse(value)
      ? value
      : {
          node:
            nodes.push({ kind: 'op', name: `${name}.value`, op: 'move', operands: [value] }) - 1,
        };
    nodes.push({
      kind: 'output',
      name,
      lane: 0,
      group: nodes[source.node].group,
      operands: [source],
    });
  }
  return { ...kernel, nodes, results: [] };
}

/** Makes each result an output of every iteration, where nothing can be read after the last. */
export const streamResults: Pass = {
  name: 'stream-results',
  appliesTo: ({ results = [] }) => results.length > 0,
  run: withResultsAsOutputs,
};
