// The dependence graph that Garp schedules, its bounds on II, and the registers that times imply.
import { range, sum } from '../../base/lists.js';
import { isMemoryAccess, isUse, type Kernel } from '../../kernel/kernel.js';
import type { GarpFabric } from '../../machines/garp/fabric.js';
import { garpMapping, type GarpMapping } from '../../machines/garp/mapping.js';
import {
  canQueue,
  effectsOf,
  inputsOf,
  latencyOf,
  moduleName,
  rowsOf,
  usesBus,
  type GarpModule,
} from '../../machines/garp/modules.js';
import type { Candidate } from '../ladder.js';
import type { Precedence } from '../problem.js';
import { recurrenceBound, type IntervalBound } from '../time-shared/least-ii.js';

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
  const tasks = vertices.map(({ name }) => ({
    name,
    sites: [],
    starts: false,
    ends: false,
    wait: 0,
    lag: 0,
  }));
  // Nothing is routed on Garp, so its problem is precedences alone.
  const unrouted = {
    network: { points: [], resources: [], arcs: [] },
    sites: [],
    units: [],
    edges: [],
  };
  const recurrence = recurrenceBound({
    ...unrouted,
    tasks,
    precedences: links,
    period: 1,
    ceiling: Infinity,
  });
  const reason =
    resource > 1
      ? `the address bus serves ${resource} accesses`
      : 'no loop starts more than one iteration a cycle';
  const least =
    recurrence && recurrence.ii >= resource ? recurrence : { ii: Math.max(1, resource), reason };
  return { resource, recurrence: recurrence?.ii ?? 1, least };
}

export function slackOf(
  { from, to, distance, gap }: Link,
  times: readonly number[],
  ii: number,
): number {
  return times[to] + ii * distance - times[from] - gap;
}

/** How long a module's result waits for its last consumer. All its consumers share one chain. */
export function longestWait({ outgoing }: Vertex, times: readonly number[], ii: number): number {
  return outgoing.reduce(
    (most, link) => (link.input === undefined ? most : Math.max(most, slackOf(link, times, ii))),
    0,
  );
}

/** Register insertion. A Hold takes a row and a register half of one, so Holds can pay when II > 2. */
export function insertRegisters(
  { kernel, vertices }: ModuleGraph,
  ii: number,
  given: readonly number[],
): Candidate<GarpMapping> {
  const times = given.map((time) => time - Math.min(...given));
  const waits = vertices.map((vertex) => longestWait(vertex, times, ii));
  const holds = waits.map((wait) => 2 * Math.ceil(wait / ii) < wait);
  const steps = (producer: number, wait: number): number =>
    holds[producer] ? Math.ceil(wait / ii) : wait;
  const modules = vertices.map(({ node, queued, inputs, incoming }, index): GarpModule => {
    const taps = new Array<number | null>(inputs).fill(null);
    for (const link of incoming)
      if (link.input !== undefined) taps[link.input] = steps(link.from, slackOf(link, times, ii));
    return {
      node,
      time: times[index],
      queued,
      chain: steps(index, waits[index]),
      holds: holds[index] || undefined,
      taps,
    };
  });
  const latency = Math.max(0, ...vertices.map((vertex, index) => times[index] + vertex.latency));
  return {
    mapping: garpMapping(kernel, { ii, modules }),
    metrics: { ii, registers: sum(waits), latency, rows: rowsOf(modules) },
  };
}
