// The compiler's view of any kernel: acyclic regions of dataflow, which run one at a time.
import type { Fixed, Kernel, OpNode, Operand } from '../../kernel/kernel.js';
import { isUse } from './operands.js';
import type { Write } from '../../kernel/program/program.js';

/** Where control goes when a region is done. The last exit has no condition. */
export interface Exit {
  readonly when?: { readonly variable: string; readonly negated: boolean };
  /** A region, or RETURN. */
  readonly to: number;
}

export const RETURN = -1;
/** The variable that takes a function's result. */
export const RETURNED = 'return';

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
  /** Variables that do not start at zero. */
  readonly presets: ReadonlyMap<string, Fixed>;
}

const laneVariable = (node: number): string => `lane ${node}`;
const resultVariable = (name: string): string => `result ${name}`;
const invariantVariable = (name: string): string => `invariant ${name}`;

/** Breadth first from the sources, and among a node's successors by index. */
function evaluationOrder({ nodes, orders = [] }: Kernel): number[] {
  const later = nodes.map(() => new Set<number>());
  nodes.forEach(({ operands }, to) => {
    for (const { node, distance } of operands.filter(isUse)) if (!distance) later[node].add(to);
  });
  for (const { from, to, distance } of orders) if (distance === 0) later[from].add(to);
  const waits = nodes.map(() => 0);
  for (const successors of later) for (const to of successors) waits[to]++;
  const order = [...nodes.keys()].filter((node) => waits[node] === 0);
  for (const node of order)
    for (const to of [...later[node]].sort((left, right) => left - right))
      if (--waits[to] === 0) order.push(to);
  return order;
}

/** A plain kernel is one region that repeats. A carried value waits in a chain of variables. */
export function kernelFlow(kernel: Kernel): Flow {
  const order = evaluationOrder(kernel).filter((node) => kernel.nodes[node].kind === 'op');
  const positions = new Map(order.map((node, position) => [node, position]));
  const [writes, presets] = [[] as Write[], new Map<string, Fixed>()];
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
        if (init[wait]) presets.set(variable, init[wait]);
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
