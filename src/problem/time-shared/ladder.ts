import { obtain, range, sum } from '../../base/lists.js';
import { componentsOf, evaluationOrder, graphOf } from '../../kernel/graph.js';
import { counted, listed } from '../../base/wording.js';
import { edgesOf, uniqueLabels, type Kernel } from '../../kernel/kernel.js';
import type { Refusal } from '../../machines/machine.js';
import { checkPinnedResources, resolvePins, type Pins } from '../../machines/pins.js';
import type { TimeSharedFabric } from '../../machines/time-shared/fabric.js';
import { outputRegister, type TimeSharedMapping } from '../../machines/time-shared/mapping.js';
import {
  operationName,
  pesOf,
  timingOf,
  typeRuns,
  usesMemoryPort,
  type Pe,
} from '../../machines/time-shared/pes.js';
import type { Ladder, Objection } from '../ladder.js';
import { recurrenceBound, resourceBound } from '../least-ii.js';
import type { Problem, Site, Task } from '../problem.js';
import { decodeTimeShared } from './decode.js';
import { movesObjection, neighbourhoodBounds, neighbourhoodsOf } from './moves.js';
import { isPe, resultPoint, timeSharedNetwork } from './network.js';

/** The problem apart from its period. Task i is node i of the kernel. */
function lower(kernel: Kernel, fabric: TimeSharedFabric, pins: Pins): Problem {
  const all = pesOf(fabric);
  checkPinnedResources(pins, [...all.keys()]);
  const pes = [...all.values()].filter(({ name }) => !pins.forbid?.includes(name));
  const operations = [...new Set(kernel.nodes.map(operationName))];
  const runs = (type: string): string[] => operations.filter((op) => typeRuns(fabric, type, op));
  const slowTypes = Object.keys(fabric.peTypes).filter((type) =>
    runs(type).some((op) => timingOf(fabric, type, op).latency > 1),
  );
  const slow = (pe: Pe): boolean => slowTypes.includes(pe.type);
  const builder = timeSharedNetwork(fabric, [...all.values()], pins.forbid ?? [], slow);

  const sites: Site[] = [];
  const known = new Map<string, number>();
  const siteFor = (pe: Pe, op: string): number => {
    const { latency, occupancy, unit, stages } = timingOf(fabric, pe.type, op);
    const claim = (
      name: string,
      offset: number,
      capacity = 1,
      cost = 1,
    ): Site['claims'][number] => ({ resource: builder.resource(name, capacity, cost), offset });
    const claims = [
      ...range(occupancy).map((offset) => claim(pe.name, offset)),
      ...(slow(pe) ? [claim(outputRegister(pe.name), latency - 1)] : []),
      ...stages.flatMap((busy, stage) =>
        busy.map((offset) => claim(`stage ${stage} of ${unit} on ${pe.name}`, offset)),
      ),
      ...(usesMemoryPort(op) && pe.memoryGroup >= 0
        ? [claim(`memory ports ${pe.memoryGroup}`, 0, fabric.memoryPorts![pe.memoryGroup].ports)]
        : []),
    ];
    const site = {
      name: pe.name,
      reads: builder.point(pe.name),
      writes: builder.point(resultPoint(pe.name, slow(pe))),
      latency,
      claims,
    };
    return obtain(known, JSON.stringify(site), () => sites.push(site) - 1);
  };
  const sitesByOperation = new Map(
    operations.map((op) => [
      op,
      pes.filter(({ type }) => typeRuns(fabric, type, op)).map((pe) => siteFor(pe, op)),
    ]),
  );
  const pinned = resolvePins(kernel, pins);
  const tasks = uniqueLabels(kernel).map((name, node): Task => {
    const candidates = sitesByOperation.get(operationName(kernel.nodes[node]))!;
    return {
      name,
      sites: pinned.has(node)
        ? candidates.filter((site) => sites[site].name === pinned.get(node))
        : candidates,
      starts: false,
      ends: true,
      wait: 0,
      lag: 0,
    };
  });
  return {
    network: builder.network,
    period: 1,
    sites,
    tasks,
    units: tasks.map(({ name }, task) => ({ name, tasks: [task] })),
    edges: edgesOf(kernel),
    precedences: (kernel.orders ?? []).map((order) => ({ ...order, gap: 1 })),
    ceiling: 0,
  };
}

/**
 * No schedule needs to be longer than this. Values wait in registers, each of which serves II
 * cycles, and every result takes one of those before it waits at all. So nodes joined by data lie
 * within the cycles that are left, their latencies and their carried distances of each other. Parts
 * not so joined can be moved together by whole periods until they overlap or an ordering edge binds.
 */
function ceilingAt(
  { tasks, sites, edges, precedences }: Problem,
  storage: number,
  ii: number,
): number {
  const latencies = sum(
    tasks.map((task) => Math.max(...task.sites.map((site) => sites[site].latency))),
  );
  const parts = componentsOf(graphOf(tasks.length, edges)).length;
  const carried = [...edges, ...precedences].filter(({ from, to }) => from !== to);
  const periods = storage + parts + sum(carried.map(({ distance }) => distance));
  return latencies + ii * periods - tasks.length;
}

/** The tasks without the sites at which they would meet themselves of another iteration. */
function withoutCollisions({ tasks, sites }: Problem, ii: number): readonly Task[] {
  const fits = sites.map(
    ({ claims }) =>
      new Set(claims.map(({ resource, offset }) => `${resource} ${offset % ii}`)).size ===
      claims.length,
  );
  if (fits.every(Boolean)) return tasks;
  const kept = new Map<readonly number[], number[]>();
  return tasks.map((task) => ({
    ...task,
    sites: obtain(kept, task.sites, () => task.sites.filter((site) => fits[site])),
  }));
}

/** At II 1 a PE has one instruction, so only a node that reads itself can use what its PE kept. */
function withoutLocalRegisters({ edges, network: { arcs, points } }: Problem): Problem['edges'] {
  const open = [...arcs.keys()].filter((arc) => {
    const [from, to] = [points[arcs[arc].from], points[arcs[arc].to]];
    return !to.startsWith('reg:') && !(isPe(to) && from === outputRegister(to));
  });
  return edges.map((edge) => (edge.from === edge.to ? edge : { ...edge, arcs: open }));
}

function collision({ tasks, period }: Problem): Objection | undefined {
  const task = tasks.findIndex(({ sites }) => sites.length === 0);
  if (task < 0) return undefined;
  return {
    reason: `at II ${period}, ${tasks[task].name} would need a part of its PE for two iterations at once`,
    witness: { kind: 'crowding', nodes: [task] },
  };
}

/** A time-shared array is the general case, with the II as its level. */
export function timeSharedLadder(
  kernel: Kernel,
  fabric: TimeSharedFabric,
  pins: Pins = {},
): Ladder<TimeSharedMapping> | Refusal {
  const lowered = lower(kernel, fabric, pins);
  const homeless = kernel.nodes.filter((_, task) => lowered.tasks[task].sites.length === 0);
  if (homeless.length > 0) {
    const operations = [...new Set(homeless.map(operationName))];
    return {
      infeasible: `no PE can run ${listed(operations.map((op) => `${op} (needed by ${homeless.find((node) => operationName(node) === op)!.name})`))}`,
      witness: { kind: 'slots', nodes: [kernel.nodes.indexOf(homeless[0])], resources: [] },
    };
  }
  const base = { ...lowered, crowds: neighbourhoodsOf(lowered) };
  const [{ ii: lowest, reason, witness }] = [
    recurrenceBound(base),
    resourceBound(base),
    ...neighbourhoodBounds(base),
  ]
    .filter((bound) => bound !== undefined)
    .sort((left, right) => right.ii - left.ii);
  if (lowest > fabric.contexts)
    return {
      infeasible: `the II must be at least ${lowest}, since ${reason}, but the fabric has ${counted(fabric.contexts, 'context')}`,
      witness,
    };
  const pes = [...pesOf(fabric).values()];
  const storageAt = (ii: number): number =>
    sum(pes.map(({ registers }) => 1 + (ii > 1 ? registers : 0))) +
    (fabric.sharedRegisters?.count ?? 0);
  const problems = new Map<number, Problem>();
  const problemAt = (ii: number): Problem =>
    obtain(problems, ii, () => ({
      ...base,
      tasks: withoutCollisions(base, ii),
      edges: ii === 1 ? withoutLocalRegisters(base) : base.edges,
      period: ii,
      ceiling: ceilingAt(base, storageAt(ii), ii),
    }));
  return {
    level: 'ii',
    length: 'latency',
    lowest,
    lowestReason: reason,
    lowestWitness: witness,
    highest: fabric.contexts,
    nested: false,
    problemAt,
    objection: (ii) =>
      collision(problemAt(ii)) ??
      movesObjection({ ...base, period: ii }, () => evaluationOrder(kernel)),
    decode: (problem, solution) => decodeTimeShared(kernel, problem, solution),
  };
}
