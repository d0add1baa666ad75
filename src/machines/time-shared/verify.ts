// The rules of a time-shared array, each checked from the schedule and the fabric alone.
import { groupBy, range } from '../../base/lists.js';
import { edgesOf, labelOf, type Kernel } from '../../kernel/kernel.js';
import type { Verdict } from '../machine.js';
import type { Metrics } from '../metrics.js';
import { pinFaults, type Pins } from '../pins.js';
import { matchPlacements, type Placement } from '../placement.js';
import { judge, LAST_CYCLE, preliminaries } from '../rules.js';
import type { TimeSharedFabric } from './fabric.js';
import {
  outputRegister,
  parseLocation,
  type Location,
  type Route,
  type TimeSharedMapping,
} from './mapping.js';
import {
  operationName,
  pesOf,
  timingOf,
  typeRuns,
  usesMemoryPort,
  type Pe,
  type Timing,
} from './pes.js';

interface Subject extends Pick<TimeSharedMapping, 'ii' | 'routes'> {
  readonly kernel: Kernel;
  readonly fabric: TimeSharedFabric;
  readonly pes: ReadonlyMap<string, Pe>;
  /** By node index. */
  readonly placed: readonly Placement[];
}

const nameOf = ({ kernel }: Subject, node: number): string => labelOf(kernel.nodes[node]);
const routeName = (subject: Subject, { from, to }: Route): string =>
  `the route from ${nameOf(subject, from)} to ${nameOf(subject, to)}`;

function timingAt({ kernel, fabric, pes, placed }: Subject, node: number): Timing {
  return timingOf(fabric, pes.get(placed[node].resource)!.type, operationName(kernel.nodes[node]));
}

/** The II fits the context memory, and each node sits on a PE that can run it. */
function* placement(subject: Subject): Iterable<string> {
  const { kernel, fabric, pes, placed, ii } = subject;
  if (ii < 1) yield 'the II must be at least 1';
  if (ii > fabric.contexts) yield `II ${ii} needs more than the ${fabric.contexts} contexts`;
  for (const [node, { resource, time }] of placed.entries()) {
    const [pe, op] = [pes.get(resource), operationName(kernel.nodes[node])];
    if (!pe) yield `${nameOf(subject, node)} cannot sit on ${resource}`;
    else if (!typeRuns(fabric, pe.type, op))
      yield `${resource} cannot run ${op}, which ${nameOf(subject, node)} needs`;
    if (time < 0 || time > LAST_CYCLE)
      yield `${nameOf(subject, node)} cannot fire in cycle ${time}`;
  }
}

/** Each edge has one route, which leaves as its producer fires and arrives as its consumer does. */
function* arrival(subject: Subject): Iterable<string> {
  const { kernel, placed, routes, ii } = subject;
  const keyOf = ({ from, to, distance }: Pick<Route, 'from' | 'to' | 'distance'>): string =>
    `${from} ${to} ${distance}`;
  const unclaimed = groupBy(routes, keyOf);
  for (const edge of edgesOf(kernel)) {
    const route = unclaimed.get(keyOf(edge))?.pop();
    if (!route) {
      yield `there is no route from ${nameOf(subject, edge.from)} to ${nameOf(subject, edge.to)}`;
      continue;
    }
    const [source, sink, { path, cycles }] = [placed[edge.from], placed[edge.to], route];
    const due = sink.time + edge.distance * ii;
    if (path.length !== cycles.length)
      yield `${routeName(subject, route)} needs one cycle per location`;
    if (path[0] !== source.resource || cycles[0] !== source.time)
      yield `${routeName(subject, route)} must leave ${source.resource} in cycle ${source.time}`;
    if (path.at(-1) !== sink.resource || cycles.at(-1) !== due)
      yield `${routeName(subject, route)} must reach ${sink.resource} in cycle ${due}`;
  }
  for (const [, [left]] of unclaimed)
    if (left)
      yield `the route from node ${left.from} to node ${left.to} serves no edge of the kernel`;
}

function* order(subject: Subject): Iterable<string> {
  const { kernel, placed, ii } = subject;
  for (const { from, to, distance } of kernel.orders ?? []) {
    if (placed[to].time + distance * ii <= placed[from].time)
      yield `${nameOf(subject, to)} must fire after ${nameOf(subject, from)} at distance ${distance}`;
  }
}

/** How many registers the file of a location has, as seen from a PE; 0 if it cannot reach it. */
function fileSize({ fabric }: Subject, { kind, pe: owner }: Location, pe: Pe): number {
  if (kind === 'shared') return pe.sharesRegisters ? fabric.sharedRegisters!.count : 0;
  return kind === 'reg' && owner === pe.name ? pe.registers : 0;
}

/** Whether a value at `here` in cycle `now` can be at `next` in cycle `then`. */
function canStep(
  subject: Subject,
  here: Location,
  now: number,
  next: Location,
  then: number,
  latency: number,
): boolean {
  const { fabric, pes, ii } = subject;
  const [from, to] = [pes.get(here.pe ?? ''), pes.get(next.pe ?? '')];
  if ((here.pe && !from) || (next.pe && !to)) return false;
  if (here.kind === 'pe') {
    return (
      then === now + latency &&
      (next.kind === 'out' ? to === from : next.register! < fileSize(subject, next, from!))
    );
  }
  if (next.kind === 'link') {
    return (
      then === now &&
      fabric.hops !== undefined &&
      here.kind !== 'reg' &&
      next.from === here.pe &&
      to!.neighbours.includes(next.from!)
    );
  }
  if (next.kind === 'pe') {
    const overLink =
      here.kind === 'out' && fabric.hops === undefined && to!.neighbours.includes(here.pe!);
    return (
      then === now &&
      (here.register === undefined ? from === to || overLink : fileSize(subject, here, to!) > 0)
    );
  }
  if (then !== now + 1 || next.kind !== here.kind || from !== to) return false;
  // A rotating file renumbers its registers as the contexts start over.
  const size = from?.registers ?? fabric.sharedRegisters?.count ?? 0;
  return here.kind === 'out' || next.register === (here.register! + Number(then % ii === 0)) % size;
}

/** Each step of a route is one that the hardware has. */
function* flow(subject: Subject): Iterable<string> {
  for (const route of subject.routes) {
    const { path, cycles } = route;
    const locations = path.map(parseLocation);
    let hops = 0;
    for (let step = 1; step < path.length; step++) {
      const [here, next] = [locations[step - 1], locations[step]];
      const latency = step === 1 ? timingAt(subject, route.from).latency : 1;
      hops = next?.kind === 'link' ? hops + 1 : 0;
      if (
        here &&
        next &&
        canStep(subject, here, cycles[step - 1], next, cycles[step], latency) &&
        hops <= (subject.fabric.hops ?? 0)
      )
        continue;
      yield `${routeName(subject, route)} cannot go from ${path[step - 1]} in cycle ${cycles[step - 1]} to ${path[step]} in cycle ${cycles[step]}`;
      break;
    }
  }
}

interface Use {
  readonly resource: string;
  readonly cycle: number;
  /** Uses with the same user in the same cycle are one use. */
  readonly user: string;
  readonly capacity?: number;
}

function* firingUses(subject: Subject, node: number): Iterable<Use> {
  const { resource, time } = subject.placed[node];
  const { latency, occupancy, unit, stages } = timingAt(subject, node);
  const { memoryGroup } = subject.pes.get(resource)!;
  const user = `${nameOf(subject, node)} (node ${node})`;
  for (const offset of range(occupancy)) yield { resource, cycle: time + offset, user };
  yield { resource: outputRegister(resource), cycle: time + latency, user: `the value of ${user}` };
  for (const [stage, busy] of stages.entries()) {
    for (const offset of busy)
      yield { resource: `stage ${stage} of ${unit} on ${resource}`, cycle: time + offset, user };
  }
  if (memoryGroup >= 0 && usesMemoryPort(operationName(subject.kernel.nodes[node]))) {
    yield {
      resource: `memory ports ${memoryGroup}`,
      cycle: time,
      user,
      capacity: subject.fabric.memoryPorts![memoryGroup].ports,
    };
  }
}

function* routeUses(subject: Subject, { from, path, cycles }: Route): Iterable<Use> {
  const { readPorts, writePorts } = subject.fabric.sharedRegisters ?? {};
  const value = `the value of ${nameOf(subject, from)} (node ${from})`;
  for (let step = 1; step < path.length; step++) {
    const [before, resource, cycle] = [path[step - 1], path[step], cycles[step]];
    const [was, is] = [parseLocation(before)!.kind, parseLocation(resource)!.kind];
    if (is === 'pe' && step < path.length - 1) {
      yield { resource, cycle, user: `a move of ${value}` };
      yield { resource: outputRegister(resource), cycle: cycle + 1, user: value };
    } else if (is !== 'pe') {
      yield { resource, cycle, user: is === 'link' ? `${value} from ${before}` : value };
    }
    if (was === 'pe' && is !== 'out')
      yield { resource: `the write to a ${is} register by ${before}`, cycle, user: resource };
    if (was === 'pe' && is === 'shared')
      yield { resource: 'the shared write ports', cycle, user: before, capacity: writePorts };
    if (was === 'shared' && is === 'pe')
      yield {
        resource: 'the shared read ports',
        cycle,
        user: `${resource} reading ${before}`,
        capacity: readPorts,
      };
  }
}

/** No PE, register, link, port or pipeline stage has more users in a context than it can serve. */
function* capacity(subject: Subject): Iterable<string> {
  const uses = [
    ...subject.placed.flatMap((_, node) => [...firingUses(subject, node)]),
    ...subject.routes.flatMap((route) => [...routeUses(subject, route)]),
  ];
  for (const [slot, all] of groupBy(
    uses,
    ({ resource, cycle }) => `${resource} in context ${cycle % subject.ii}`,
  )) {
    const users = [...new Set(all.map(({ user, cycle }) => `${user} in cycle ${cycle}`))];
    if (users.length > (all[0].capacity ?? 1)) yield `${slot} is wanted by ${users.join(' and ')}`;
  }
}

function metricsOf(subject: Subject): Metrics {
  const finishes = subject.placed.map(({ time }, node) => time + timingAt(subject, node).latency);
  return { ii: subject.ii, latency: Math.max(...finishes) };
}

export function verifyTimeShared(
  kernel: Kernel,
  fabric: TimeSharedFabric,
  mapping: TimeSharedMapping,
  pins: Pins = {},
): Verdict {
  const { placed, faults } = matchPlacements(kernel, mapping.placement);
  const { ii, routes } = mapping;
  const touched = routes.flatMap(({ path }) => path);
  return judge(
    { ii, routes, kernel, fabric, pes: pesOf(fabric), placed },
    [
      ...preliminaries(undefined, faults),
      { placement },
      { arrival, order },
      { flow },
      { capacity },
      { pins: () => pinFaults(kernel, pins, placed, touched) },
    ],
    metricsOf,
  );
}
