// Turns routed paths into a full schedule: sets the sink FIFOs and derives every firing time.
import { sum } from '../../base/lists.js';
import { evaluationOrder } from '../../kernel/graph.js';
import { operationsOf, type Kernel } from '../../kernel/kernel.js';
import type { DedicatedFabric } from '../../machines/dedicated/fabric.js';
import type { DedicatedMapping, Route } from '../../machines/dedicated/mapping.js';
import { timingOf } from '../../machines/dedicated/operations.js';
import { nodeReference } from '../../machines/placement.js';
import type { Candidate } from '../ladder.js';
import {
  NONE,
  dependencesBy,
  type Firing,
  type Problem,
  type Solution,
  type Step,
} from '../problem.js';

/** A placement with routes. Firing times are wishes: a node waits for one as far as its FIFOs allow. */
export interface Routing extends Omit<Solution, 'routes'> {
  readonly routes: readonly (readonly { readonly arc: number }[])[];
}

export function timeRouting(
  kernel: Kernel,
  fabric: DedicatedFabric,
  problem: Problem,
  { firings, racks, routes }: Routing,
): Candidate<DedicatedMapping> {
  const { network, sites, tasks, edges, units } = problem;
  const siteOf = (task: number): Problem['sites'][number] => sites[firings[task].site];
  const incoming = dependencesBy('to', problem, edges);
  const times: number[] = [];
  const sinkDelays: number[] = [];
  let mismatch = 0;
  for (const task of evaluationOrder(kernel)) {
    const arrivals = incoming[task].map((edge) => {
      const { from } = edges[edge];
      return (
        times[from] +
        siteOf(from).latency +
        sum(routes[edge].map(({ arc }) => network.arcs[arc].delay))
      );
    });
    const [last, { wait }] = [Math.max(0, ...arrivals), tasks[task]];
    times[task] =
      arrivals.length > 0 ? Math.max(last, Math.min(firings[task].time, last + wait)) : 0;
    incoming[task].forEach((edge, operand) => {
      sinkDelays[edge] = Math.min(wait, times[task] - arrivals[operand]);
      mismatch = Math.max(mismatch, times[task] - arrivals[operand] - wait);
    });
  }

  const portOf: (number | undefined)[] = [];
  const together: Firing[] = [];
  units.forEach((unit, index) => {
    const cycles = unit.tasks.map((task) => times[task]);
    mismatch = Math.max(mismatch, Math.max(...cycles) - Math.min(...cycles));
    for (const task of unit.tasks)
      together[task] = { site: firings[task].site, time: Math.max(...cycles) };
    if (racks[index] === NONE) return;
    const { name } = network.resources[unit.racks![racks[index]].resource];
    for (const task of unit.tasks) portOf[task] = Number(name.split(' ').at(-1));
  });

  const routeOf = (edge: number): Route => {
    const [source, sink] = [siteOf(edges[edge].from), siteOf(edges[edge].to)];
    const arcs = routes[edge].map(({ arc }) => network.arcs[arc]);
    return {
      path: [source.name, ...arcs.map((arc) => network.points[arc.from]), sink.name],
      delays: [0, ...arcs.map((arc) => arc.delay - 1), sinkDelays[edge]],
    };
  };
  const stepsOf = (edge: number): Step[] => {
    let cycle = times[edges[edge].from] + siteOf(edges[edge].from).latency;
    return routes[edge].map(({ arc }) => ({
      arc,
      cycle: (cycle += network.arcs[arc].delay) - network.arcs[arc].delay,
    }));
  };
  const slots = Math.max(1, fabric.fifo);
  const rates = operationsOf(kernel).map(({ op }) => 1 / timingOf(fabric, op).interval);
  return {
    mapping: {
      placement: kernel.nodes.map((node, task) => ({
        ...nodeReference(node),
        ...(portOf[task] !== undefined && { port: portOf[task] }),
        resource: siteOf(task).name,
        time: times[task],
      })),
      routes: edges.map((_, edge) => routeOf(edge)),
    },
    solution: { firings: together, racks, routes: edges.map((_, edge) => stepsOf(edge)) },
    metrics: {
      mismatch,
      latency: Math.max(0, ...times.filter((_, task) => tasks[task].ends)),
      throughput: Math.min(slots / (slots + mismatch), ...rates),
    },
  };
}
