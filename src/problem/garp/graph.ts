// The dependence graph that Garp schedules, and its bounds on II.
import { range } from '../../base/lists.js';
import { isMemoryAccess, isUse, type Kernel } from '../../kernel/kernel.js';
import type { GarpFabric } from '../../machines/garp/fabric.js';
import {
  canQueue,
  effectsOf,
  inputsOf,
  latencyOf,
  moduleName,
  usesBus,
  type GarpModule,
} from '../../machines/garp/modules.js';
import { recurrenceAmong, type IntervalBound } from '../least-ii.js';
import type { Precedence } from '../problem.js';

export interface Link extends Precedence {
  /** The input of `to` that a data or liveness edge feeds. A precedence edge has none. */
  readonly input?: number;
}

export interface Vertex extends Pick<GarpModule, 'node' | 'queued'> {
  readonly name: string;
  readonly latency: number;
  readonly onBus: boolean;
  readonly inputs: number;
  readonly incoming: Link[];
  readonly outgoing: Link[];
}

export interface ModuleGraph {
  readonly kernel: Kernel;
  readonly vertices: readonly Vertex[];
  readonly links: readonly Link[];
  readonly rows: number;
}

/** The first accesses that can stream get the queues. Address arithmetic that only they used is dropped. */
export function moduleGraph(kernel: Kernel, fabric: GarpFabric): ModuleGraph {
  const { nodes, orders = [] } = kernel;
  const reached = (queued: readonly number[]): Set<GarpModule['node']> => {
    const live = new Set<GarpModule['node']>(effectsOf(kernel));
    if (inputsOf(kernel, { node: 'exit' }).length > 0) live.add('exit');
    for (const node of live)
      for (const use of inputsOf(kernel, { node, queued: queued.includes(node as number) }).filter(
        isUse,
      ))
        live.add(use.node);
    return live;
  };
  const needed = reached([]);
  const queued = range(nodes.length)
    .filter((node) => needed.has(node) && canQueue(kernel, node))
    .slice(0, fabric.queues);
  const live = reached(queued);
  const vertices = [...range(nodes.length), 'exit' as const]
    .filter((node) => live.has(node))
    .map((node): Vertex => {
      const role = { node, queued: queued.includes(node as number) || undefined };
      return {
        ...role,
        name: moduleName(kernel, role),
        latency: latencyOf(kernel, fabric, role),
        onBus: usesBus(kernel, role),
        inputs: inputsOf(kernel, role).length,
        incoming: [],
        outgoing: [],
      };
    });
  const indices = new Map(vertices.map(({ node }, index) => [node, index]));
  const data = vertices.flatMap((vertex, to) =>
    inputsOf(kernel, vertex).flatMap((operand, input): Link[] => {
      if (!isUse(operand)) return [];
      const from = indices.get(operand.node)!;
      return [{ from, to, distance: operand.distance ?? 0, gap: vertices[from].latency, input }];
    }),
  );
  const precedences = orders
    .filter(({ from, to }) => live.has(from) && live.has(to))
    .map(({ from, to, distance }) => {
      const node = nodes[from];
      return {
        from: indices.get(from)!,
        to: indices.get(to)!,
        distance,
        gap: Number(!(isMemoryAccess(node) && node.op === 'load')),
      };
    });
  const links = [...data, ...precedences];
  for (const link of links) {
    vertices[link.from].outgoing.push(link);
    vertices[link.to].incoming.push(link);
  }
  return { kernel, vertices, links, rows: fabric.rows };
}

export function intervalBounds({ vertices, links }: ModuleGraph): {
  resource: number;
  recurrence: number;
  least: IntervalBound;
} {
  const resource = vertices.filter(({ onBus }) => onBus).length;
  const recurrence = recurrenceAmong(
    vertices.map(({ name }) => name),
    links,
  );
  const reason =
    resource > 1
      ? `the address bus serves ${resource} accesses`
      : 'no loop starts more than one iteration a cycle';
  const least =
    recurrence && recurrence.ii >= resource ? recurrence : { ii: Math.max(1, resource), reason };
  return { resource, recurrence: recurrence?.ii ?? 1, least };
}
