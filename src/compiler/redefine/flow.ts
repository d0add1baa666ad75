// The compiler's view of any kernel: acyclic regions of dataflow, which run one at a time.
import { evaluationOrder } from '../../kernel/graph.js';
import { isUse, type Kernel, type OpNode, type Operand } from '../../kernel/kernel.js';
import type { Write } from '../../kernel/program/program.js';
import {
  invariantVariable,
  laneVariable,
  resultVariable,
  type Copy,
  type Exit,
} from '../../machines/redefine/hyperop.js';

/** `{ invariant: name }` reads what a variable held when the region began. */
export interface Region {
  readonly name: string;
  /** Each after those that it depends on. `node` is its index in a dataflow graph. */
  readonly nodes: readonly (OpNode & { readonly node?: number })[];
  readonly orders: readonly { readonly from: number; readonly to: number }[];
  readonly writes: readonly Write[];
  readonly exits: readonly Exit[];
}

export interface Flow {
  readonly regions: readonly Region[];
  readonly presets: readonly Copy[];
}

/** A plain kernel is one region that repeats. A carried value waits in a chain of variables. */
export function kernelFlow(kernel: Kernel): Flow {
  const order = evaluationOrder(kernel).filter((node) => kernel.nodes[node].kind === 'op');
  const positions = new Map(order.map((node, position) => [node, position]));
  const [writes, presets] = [[] as Write[], [] as Copy[]];
  const chains = new Map<string, string>();
  const read = (operand: Operand): Operand => {
    if (!isUse(operand))
      return 'constant' in operand ? operand : { invariant: invariantVariable(operand.invariant) };
    const { node, distance = 0, init = [] } = operand;
    const value = positions.has(node)
      ? { node: positions.get(node)! }
      : { invariant: laneVariable(node) };
    if (distance === 0) return value;
    const key = JSON.stringify([node, distance, init]);
    if (!chains.has(key)) {
      const chain = `carried ${chains.size}`;
      chains.set(key, chain);
      for (let wait = 0; wait < distance; wait++) {
        const variable = `${chain} ${wait}`;
        writes.push({
          variable,
          value: wait + 1 < distance ? { invariant: `${chain} ${wait + 1}` } : value,
        });
        if (init[wait]) presets.push({ variable, value: init[wait] });
      }
    }
    return { invariant: `${chains.get(key)} 0` };
  };
  const nodes = order.map((node) => ({
    ...(kernel.nodes[node] as OpNode),
    node,
    operands: kernel.nodes[node].operands.map(read),
  }));
  kernel.nodes.forEach(({ kind, operands }, node) => {
    if (kind === 'output') writes.push({ variable: laneVariable(node), value: read(operands[0]) });
  });
  for (const { name, value } of kernel.results ?? [])
    writes.push({ variable: resultVariable(name), value: read(value) });
  // Iterations do not overlap, so only the orders within one need keeping.
  const orders = (kernel.orders ?? [])
    .filter(({ from, to, distance }) => distance === 0 && positions.has(from) && positions.has(to))
    .map(({ from, to }) => ({ from: positions.get(from)!, to: positions.get(to)! }));
  return { regions: [{ name: kernel.name, nodes, orders, writes, exits: [{ to: 0 }] }], presets };
}
