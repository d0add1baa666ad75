// The dependence graph that Garp schedules, and its bounds on II.
import { range } from '../../base/lists.js';
import { isMemoryAccess, isUse, type Kernel } from '../../kernel/kernel.js';
import type { GarpFabric } from '../../machines/garp/fabric.js';
import {
  inputsOf,
  latencyOf,
  moduleName,
  usesBus,
  type GarpModule,
} from '../../machines/garp/modules.js';
import type { Witness } from '../../machines/witness.js';
import { recurrenceAmong, type IntervalBound } from '../least-ii.js';
import type { Precedence } from '../problem.js';
import { modulesWith, spareCounters, streamsOf, thriftiestQueues } from './queues.js';

export interface Link extends Precedence {
  /** The input of `to` that a data or liveness edge feeds. A precedence edge has none. */
  readonly input?: number;
  /** It brings the address of an access that may yet get a queue. */
  readonly unlessQueued?: boolean;
}

export interface Vertex extends Pick<GarpModule, 'node' | 'queued'> {
  readonly name: string;
  readonly latency: number;
  readonly onBus: boolean;
  /** It competes for the queues, and leaves the bus if it gets one. */
  readonly mayQueue: boolean;
  /** A counter that is dropped if all the accesses that it addresses get queues. */
  readonly mayDrop: boolean;
  readonly inputs: number;
  readonly incoming: Link[];
  readonly outgoing: Link[];
}

export interface ModuleGraph {
  readonly kernel: Kernel;
  readonly fabric: GarpFabric;
  readonly vertices: readonly Vertex[];
  readonly links: readonly Link[];
  /** The queues that are still to be given out. */
  readonly openQueues: number;
}

/**
 * The graph for one choice of `queued` nodes or, without it, for every choice. A queue only lifts
 * constraints, so where there are enough for all streams, nothing is left to choose.
 */
export function moduleGraph(
  kernel: Kernel,
  fabric: GarpFabric,
  chosen?: readonly number[],
): ModuleGraph {
  const { nodes, orders = [] } = kernel;
  const streams = chosen ?? streamsOf(kernel);
  const isOpen = !chosen && streams.length > fabric.queues;
  const [queued, openQueues] = isOpen ? [[], fabric.queues] : [streams, 0];
  const rivals = new Set<GarpModule['node']>(openQueues > 0 ? streams : []);
  const spare = new Set<GarpModule['node']>(isOpen ? spareCounters(kernel, openQueues).keys() : []);
  const live = modulesWith(kernel, queued);
  const vertices = [...range(nodes.length), 'exit' as const]
    .filter((node) => live.has(node))
    .map((node): Vertex => {
      const role = { node, queued: queued.includes(node as number) || undefined };
      return {
        ...role,
        name: moduleName(kernel, role),
        latency: latencyOf(kernel, fabric, role),
        onBus: usesBus(kernel, role),
        mayQueue: rivals.has(node),
        mayDrop: spare.has(node),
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
      const unlessQueued =
        vertex.mayQueue && !isUse(inputsOf(kernel, { ...vertex, queued: true })[input]);
      const gap = vertices[from].latency;
      return [{ from, to, distance: operand.distance ?? 0, gap, input, unlessQueued }];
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
  return { kernel, fabric, vertices, links, openQueues };
}

/** The fewest modules that any choice of queues leaves. */
export function fewestModules({ kernel, vertices, openQueues }: ModuleGraph): number {
  return openQueues > 0
    ? modulesWith(kernel, thriftiestQueues(kernel, openQueues)).size
    : vertices.length;
}

/** They hold for every choice of queues that the graph leaves open. */
export function intervalBounds({ vertices, links, openQueues }: ModuleGraph): {
  resource: number;
  recurrence: number;
  least: IntervalBound & { witness: Witness };
} {
  const accesses = vertices.filter(({ onBus }) => onBus).map(({ node }) => node);
  const resource = accesses.length - openQueues;
  const recurrence = recurrenceAmong(
    vertices.map(({ name }) => name),
    links.filter(
      ({ from, to, unlessQueued }) =>
        !unlessQueued && !vertices[from].mayDrop && !vertices[to].mayDrop,
    ),
  );
  const whichever = openQueues > 0 ? ', however the queues are given out' : '';
  const reason =
    resource > 1
      ? `the address bus serves ${resource} accesses${whichever}`
      : 'no loop starts more than one iteration a cycle';
  const cycle = recurrence?.cycle.map(({ from, distance }) => ({
    node: vertices[from].node,
    distance,
  }));
  const least =
    recurrence && recurrence.ii >= resource
      ? { ii: recurrence.ii, reason: recurrence.reason, witness: { kind: 'recurrence', cycle } }
      : { ii: Math.max(1, resource), reason, witness: { kind: 'bus', nodes: accesses } };
  return { resource, recurrence: recurrence?.ii ?? 1, least };
}
