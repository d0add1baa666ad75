// What a kernel may need that some machines have no hardware for. Each gives a reason, or nothing.
import { groupBy } from '../base/lists.js';
import { reachable } from '../base/walks.js';
import { edgesOf, isMemoryAccess, isUse, labelOf } from '../kernel/kernel.js';
import type { Kernel, Order } from '../kernel/kernel.js';
import type { Fabric } from './machine.js';

export function carriedValue(kernel: Kernel, { name }: Fabric): string | undefined {
  const edge = edgesOf(kernel).find(({ distance }) => distance > 0);
  if (!edge) return undefined;
  const [from, to] = [edge.from, edge.to].map((node) => labelOf(kernel.nodes[node]));
  return `${to} reads ${from} from an earlier iteration, and ${name} carries no values between iterations`;
}

/**
 * The ordering edges that ask for something. Where a chain of operands leads from one end to the
 * other, any machine that starts its iterations in order keeps the edge by moving the data.
 */
export function openOrders(kernel: Kernel): Order[] {
  if (!kernel.orders) return [];
  const leaving = groupBy(
    edgesOf(kernel).filter(({ distance }) => distance === 0),
    ({ from }) => from,
  );
  return [...groupBy(kernel.orders, ({ from }) => from)].flatMap(([from, orders]) => {
    const waiting = reachable([from], (node) => leaving.get(node)?.map(({ to }) => to) ?? []);
    return orders.filter(({ to }) => !waiting.has(to));
  });
}

/** "b must follow a", for messages. */
export function orderDemand({ nodes }: Kernel, { from, to, distance }: Order): string {
  const earlier = distance > 0 ? ' of an earlier iteration' : '';
  return `${labelOf(nodes[to])} must follow ${labelOf(nodes[from])}${earlier}`;
}

/** For a machine whose values all come from ports and PEs, within one iteration. */
export function beyondPorts(kernel: Kernel, fabric: Fabric): string | undefined {
  const access = kernel.nodes.find(isMemoryAccess);
  if (access) return `${access.name} is a ${access.op}, and ${fabric.name} has no memory ports`;
  const constant = kernel.nodes.find((node) => node.kind === 'output' && !isUse(node.operands[0]));
  if (constant) return `output ${labelOf(constant)} is a constant, and only a PE can hold one`;
  return carriedValue(kernel, fabric);
}

/** For such a machine whose PEs, besides, wait for nothing but their operands. */
export function beyondStreams(kernel: Kernel, fabric: Fabric): string | undefined {
  const beyond = beyondPorts(kernel, fabric);
  if (beyond) return beyond;
  const [order] = openOrders(kernel);
  return (
    order &&
    `${orderDemand(kernel, order)} though no data passes, and ${fabric.name} cannot enforce ordering edges`
  );
}
