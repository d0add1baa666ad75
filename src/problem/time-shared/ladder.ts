import { obtain, range, sum } from '../../base/lists.js';
import { componentsOf, graphOf } from '../../kernel/graph.js';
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
import type { Ladder } from '../ladder.js';
import { recurrenceBound, resourceBound } from '../least-ii.js';
import type { Problem, Site, Task } from '../problem.js';
import { decodeTimeShared } from './decode.js';
import { resultPoint, timeSharedNetwork } from './network.js';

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
  const builder = timeSharedNetwork(fabric, pes, slow);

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
 * cycles, so nodes joined by data lie within that many cycles, their latencies and their carried
 * distances of each other. Parts not so joined can be moved together by whole periods until
 * they overlap or an ordering edge binds.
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
  return (
    latencies +
    ii * (storage + parts + sum([...edges, ...precedences].map(({ distance }) => distance)))
  );
}

/** A time-shared array is the general case, with the II as its level. */
export function timeSharedLadder(
  kernel: Kernel,
  fabric: TimeSharedFabric,
  pins: Pins = {},
): Ladder<TimeSharedMapping> | Refusal {
  const base = lower(kernel, fabric, pins);
  const homeless = kernel.nodes.filter((_, task) => base.tasks[task].sites.length === 0);
  if (homeless.length > 0) {
    const operations = [...new Set(homeless.map(operationName))];
    return {
      infeasible: `no PE can run ${listed(operations.map((op) => `${op} (needed by ${homeless.find((node) => operationName(node) === op)!.name})`))}`,
    };
  }
  const [resources, recurrence] = [resourceBound(base), recurrenceBound(base)];
  const { ii: lowest, reason } =
    recurrence && recurrence.ii >= resources.ii ? recurrence : resources;
  if (lowest > fabric.contexts)
    return {
      infeasible: `the II must be at least ${lowest}, since ${reason}, but the fabric has ${counted(fabric.contexts, 'context')}`,
    };
  const storage =
    sum([...pesOf(fabric).values()].map(({ registers }) => 1 + registers)) +
    (fabric.sharedRegisters?.count ?? 0);
  const problems = new Map<number, Problem>();
  return {
    level: 'ii',
    length: 'latency',
    lowest,
    lowestReason: reason,
    highest: fabric.contexts,
    nested: false,
    problemAt: (ii) =>
      obtain(problems, ii, () => ({ ...base, period: ii, ceiling: ceilingAt(base, storage, ii) })),
    decode: (problem, solution) => decodeTimeShared(kernel, problem, solution),
  };
}
