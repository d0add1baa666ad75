// The rules of a dedicated-PE array, each checked from the schedule and the fabric alone.
import { groupBy, sum } from '../../base/lists.js';
import { counted } from '../../base/wording.js';
import { evaluationOrder } from '../../kernel/graph.js';
import {
  edgesOf,
  labelOf,
  operationsOf,
  portsOf,
  type Edge,
  type Kernel,
} from '../../kernel/kernel.js';
import type { Verdict } from '../machine.js';
import type { Metrics } from '../metrics.js';
import { pinFaults, type Pins } from '../pins.js';
import { matchPlacements, type Placement } from '../placement.js';
import { judge, preliminaries } from '../rules.js';
import { beyondStreams } from '../support.js';
import type { DedicatedFabric } from './fabric.js';
import { linksOf } from './geometry.js';
import { coordinates, linkName } from '../layout.js';
import type { DedicatedMapping, Route } from './mapping.js';
import { peRuns, timingOf } from './operations.js';

interface Subject {
  readonly kernel: Kernel;
  readonly fabric: DedicatedFabric;
  /** By node index. */
  readonly placed: readonly Placement[];
  readonly routes: readonly Route[];
  readonly links: ReadonlySet<string>;
}

const isPe = (resource: string): boolean => resource.startsWith('pe:');
const endsOf = ({ path }: Route): string => linkName(path[0], path.at(-1)!);
const hopsOf = ({ path }: Route): string[] =>
  path.slice(1).map((to, hop) => linkName(path[hop], to));
const endsOfEdge = ({ placed }: Subject, { from, to }: Edge): string =>
  linkName(placed[from].resource, placed[to].resource);

/** Each node sits on a resource that exists and suits it. */
function* placement({ kernel, fabric, placed, links }: Subject): Iterable<string> {
  const resources = new Set([...links].flatMap((link) => link.split('>')));
  for (const [index, node] of kernel.nodes.entries()) {
    const { resource } = placed[index];
    const prefix = { input: 'in:', op: 'pe:', output: 'out:' }[node.kind];
    if (!resources.has(resource) || !resource.startsWith(prefix)) {
      yield `${node.kind} ${labelOf(node)} cannot sit on ${resource}`;
    } else if (
      node.kind === 'op' &&
      !peRuns(fabric, coordinates(resource) as [number, number], node.op)
    ) {
      yield `${resource} cannot run ${node.op}, which ${node.name} needs`;
    }
  }
}

/** A kernel port has one hardware port to itself, and takes its lanes in order. */
function* ports({ kernel, fabric, placed }: Subject): Iterable<string> {
  const owners = new Map<string, string>();
  for (const { kind, name, nodes } of portsOf(kernel)) {
    const available = kind === 'input' ? fabric.inputPorts : fabric.outputPorts;
    if (!available) continue;
    const { port } = placed[nodes[0]];
    const hardware = available.find(({ id }) => id === port);
    if (!hardware || nodes.some((node) => placed[node].port !== port)) {
      yield `${kind} ${name} is not on one ${kind} port of the fabric`;
      continue;
    }
    const owner = owners.get(`${kind} ${port}`);
    if (owner !== undefined) yield `${kind} port ${port} is taken by both ${owner} and ${name}`;
    owners.set(`${kind} ${port}`, name);
    let position = -1;
    for (const node of nodes) {
      position = hardware.lanes.indexOf(coordinates(placed[node].resource)[0], position + 1);
      if (position >= 0) continue;
      yield `${labelOf(kernel.nodes[node])} is on ${placed[node].resource}, which is not a later lane of ${kind} port ${port}`;
      break;
    }
  }
}

/** Each edge has one route, along links, from its producer to its consumer. */
function* flow(subject: Subject): Iterable<string> {
  const { kernel, routes, links } = subject;
  const unclaimed = groupBy(routes, endsOf);
  for (const edge of edgesOf(kernel)) {
    const [from, to] = [edge.from, edge.to].map((node) => labelOf(kernel.nodes[node]));
    if (!unclaimed.get(endsOfEdge(subject, edge))?.pop())
      yield `there is no route from ${from} to ${to}`;
  }
  for (const [ends, left] of unclaimed)
    if (left.length > 0) yield `the route ${ends} serves no edge of the kernel`;
  for (const hop of routes.flatMap(hopsOf)) if (!links.has(hop)) yield `there is no link ${hop}`;
}

/** Only a PE's input can delay, and by at most the FIFO length. */
function* fifo({ fabric, routes }: Subject): Iterable<string> {
  for (const route of routes) {
    if (route.delays.length !== route.path.length)
      yield `the route ${endsOf(route)} needs one delay per resource`;
    for (const [index, resource] of route.path.entries()) {
      const [delay, most] = [route.delays[index], index > 0 && isPe(resource) ? fabric.fifo : 0];
      if (delay < 0 || delay > most)
        yield `${resource} cannot delay by ${delay}; the most is ${most}`;
    }
  }
}

/** A lane or PE has one occupant, and a link carries one value of one age. */
function* capacity({ kernel, placed, routes }: Subject): Iterable<string> {
  const uses: [resource: string, use: string][] = placed.map(({ resource }, index) => [
    resource,
    `${kernel.nodes[index].kind} ${labelOf(kernel.nodes[index])}`,
  ]);
  for (const { path, delays } of routes) {
    let age = 0;
    for (let hop = 1; hop < path.length; hop++) {
      const value = `the value that left ${path[0]} ${counted(age, 'cycle')} ago`;
      uses.push([linkName(path[hop - 1], path[hop]), value]);
      if (isPe(path[hop]) && hop < path.length - 1)
        uses.push([
          path[hop],
          `a passthrough from ${path[hop - 1]} of ${value}, delayed ${delays[hop]}`,
        ]);
      age += 1 + delays[hop];
    }
  }
  for (const [resource, all] of groupBy(uses, ([name]) => name)) {
    const [first, second] = new Set(all.map(([, use]) => use));
    if (second) yield `${resource} holds both ${first} and ${second}`;
  }
}

/** When each node really fires, and the widest spread of arrivals. */
function timeline(subject: Subject): { times: number[]; mismatch: number } {
  const { kernel, fabric } = subject;
  const routes = new Map(subject.routes.map((route) => [endsOf(route), route]));
  const incoming = groupBy(edgesOf(kernel), (edge) => edge.to);
  const spread = (cycles: number[]): number => Math.max(...cycles) - Math.min(...cycles);
  const times: number[] = [];
  let mismatch = 0;
  for (const node of evaluationOrder(kernel)) {
    const arrivals = (incoming.get(node) ?? []).map((edge) => {
      const producer = kernel.nodes[edge.from];
      const { path, delays } = routes.get(endsOfEdge(subject, edge))!;
      const latency = producer.kind === 'op' ? timingOf(fabric, producer.op).latency : 0;
      return times[edge.from] + latency + path.length - 2 + sum(delays);
    });
    times[node] = Math.max(0, ...arrivals);
    mismatch = Math.max(mismatch, spread(arrivals));
  }
  for (const port of portsOf(kernel, 'output'))
    mismatch = Math.max(mismatch, spread(port.nodes.map((node) => times[node])));
  return { times, mismatch };
}

/** A node fires when its last operand arrives, and an input at cycle 0. */
function* arrival(subject: Subject): Iterable<string> {
  for (const [node, time] of timeline(subject).times.entries()) {
    const claimed = subject.placed[node].time;
    if (claimed !== time)
      yield `${labelOf(subject.kernel.nodes[node])} fires at cycle ${time}, not ${claimed}`;
  }
}

function metricsOf(subject: Subject): Metrics {
  const { kernel, fabric } = subject;
  const { times, mismatch } = timeline(subject);
  const slots = Math.max(fabric.fifo, 1);
  const interval = Math.max(
    1,
    ...operationsOf(kernel).map(({ op }) => timingOf(fabric, op).interval),
  );
  return {
    mismatch,
    latency: Math.max(0, ...times.filter((_, node) => kernel.nodes[node].kind === 'output')),
    throughput: Math.min(slots / (slots + mismatch), 1 / interval),
  };
}

export function verifyDedicated(
  kernel: Kernel,
  fabric: DedicatedFabric,
  mapping: DedicatedMapping,
  pins: Pins = {},
): Verdict {
  const { placed, faults } = matchPlacements(kernel, mapping.placement);
  const { routes } = mapping;
  const links = new Set(linksOf(fabric).map((ends) => linkName(...ends)));
  const touched = routes.flatMap((route) => [...route.path, ...hopsOf(route)]);
  return judge(
    { kernel, fabric, placed, routes, links },
    [
      ...preliminaries(beyondStreams(kernel, fabric), faults),
      { placement },
      { ports, flow, fifo },
      { capacity, arrival },
      { pins: () => pinFaults(kernel, pins, placed, touched) },
    ],
    metricsOf,
  );
}
