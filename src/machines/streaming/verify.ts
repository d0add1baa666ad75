import { range } from '../../base/lists.js';
import { isUse, type Kernel } from '../../kernel/kernel.js';
import type { Verdict } from '../machine.js';
import type { Metrics } from '../metrics.js';
import { matchPlacements } from '../placement.js';
import { judge, LAST_CYCLE, preliminaries, Tally } from '../rules.js';
import { beyondPorts, openOrders, orderDemand } from '../support.js';
import type { StreamingFabric, StreamingMapping, Via } from './fabric.js';
import { sumsOf } from './sums.js';
import { originOf, tasksOf, type PlacedTask } from './tasks.js';

interface Subject extends StreamingMapping {
  readonly kernel: Kernel;
  readonly fabric: StreamingFabric;
  readonly tasks: readonly PlacedTask[];
}

const onPe = ({ kind }: PlacedTask): boolean => kind === 'op' || kind === 'route';

function placement({ kernel, fabric, tasks, ii }: Subject): string[] {
  const faults = tasks.flatMap(({ kind, label, resource, time, column, row, node }) => {
    const expected =
      kind === 'input'
        ? `column:${column}`
        : kind === 'output'
          ? `row:${row}`
          : `pe:${column},${row}`;
    const exists =
      (kind === 'output' || column < fabric.width) && (kind === 'input' || row < fabric.height);
    if (resource !== expected || !exists) return [`${label} cannot sit on ${resource}`];
    if (time < 0 || time > LAST_CYCLE) return [`${label} cannot fire in cycle ${time}`];
    const stray =
      kind === 'input' && (kernel.nodes[node!]?.kind !== 'input' || tasks[node!].time !== time);
    return stray ? [`${label} is not in the cycle in which an input is read`] : [];
  });
  if (ii < 1) return ['the II must be at least 1'];
  return ii > fabric.contexts
    ? [`II ${ii} needs more than the ${fabric.contexts} contexts`]
    : faults;
}

/** Whether a way of travel can join two tasks that are `wait` cycles apart. */
function carries(via: Via, from: PlacedTask, to: PlacedTask, wait: number): boolean {
  const [across, down] = [Math.abs(from.column - to.column), Math.abs(from.row - to.row)];
  if (via === 'input') return from.kind === 'input' && onPe(to) && wait === 0 && across === 0;
  if (via === 'output') return onPe(from) && to.kind === 'output' && wait === 1 && down === 0;
  const allowed = {
    direct: wait === 1 && across + down <= 1,
    row: wait === 1 && down === 0,
    column: wait === 1 && across === 0,
    local: wait >= 1 && across + down === 0,
    global: wait >= 1,
  };
  return onPe(from) && onPe(to) && allowed[via];
}

function arrival({ tasks, routes }: Subject): string[] {
  const describe = ({ label, resource, time }: PlacedTask): string =>
    `${label} (${resource}, cycle ${time})`;
  return routes.flatMap(({ from, to, via }) => {
    const [source, sink] = [tasks[from], tasks[to]];
    if (!source || !sink) return [`there is no task ${Math.max(from, to)}`];
    return carries(via, source, sink, sink.time - source.time)
      ? []
      : [`${describe(source)} cannot reach ${describe(sink)} via "${via}"`];
  });
}

/** Every cycle is fixed, so an ordering edge needs no hardware, only times that keep it. */
function order({ kernel, tasks, ii }: Subject): string[] {
  return openOrders(kernel)
    .filter(({ from, to, distance }) => tasks[to].time + distance * ii <= tasks[from].time)
    .map((broken) => orderDemand(kernel, broken));
}

/** Each node gets its own operands, except that a sum need only add each of its terms once. */
function operands({ kernel, tasks }: Subject): string[] {
  const idle = tasks.filter(({ kind, incoming }) => kind === 'route' && incoming.length !== 1);
  if (idle.length > 0) return idle.map(({ label }) => `${label} must pass on exactly one value`);
  const given = (node: number): number[] =>
    tasks[node].incoming.map(({ from }) => originOf(tasks, from));
  const same = (left: readonly number[], right: readonly number[]): boolean =>
    left.toSorted().join() === right.toSorted().join();
  const sums = sumsOf(kernel);
  const inSums = new Set(sums.flatMap(({ adders }) => adders));
  const wrongSums = sums.filter(
    ({ adders, terms }) =>
      adders.some((adder) => given(adder).length !== 2) ||
      !same(adders.flatMap(given), [...terms, ...adders.slice(0, -1)]),
  );
  const wrongNodes = [...kernel.nodes.keys()].filter((node) => {
    const needed = new Set(kernel.nodes[node].operands.filter(isUse).map((use) => use.node));
    return !inSums.has(node) && !same(given(node), [...needed]);
  });
  return [
    ...wrongSums.map(
      ({ adders }) => `the tree of ${tasks[adders.at(-1)!].label} does not add each term once`,
    ),
    ...wrongNodes.map((node) => `${tasks[node].label} does not get exactly its operands`),
  ];
}

function capacity({ fabric, tasks, routes, ii }: Subject): string[] {
  const slots = new Tally('users', 1);
  const local = new Tally('registers in use', fabric.localRegisters);
  const global = new Tally('registers in use', fabric.globalRegisters);
  const take = (resource: string, time: number, user: string): void =>
    slots.add(`${resource} in layer ${time % ii}`, user);
  for (const { label, resource, time, constants } of tasks) {
    take(resource, time, label);
    for (const index of range(constants)) local.add(resource, `constant ${index} of ${label}`);
  }
  for (const { from, to, via } of routes) {
    const source = tasks[from];
    if (via === 'row' || via === 'column')
      take(`${via}:${source[via]}`, source.time + 1, `the value of ${source.label}`);
    if (via !== 'local' && via !== 'global') continue;
    const [file, name] =
      via === 'local' ? [local, source.resource] : [global, 'the global register file'];
    for (const index of range(Math.ceil((tasks[to].time - source.time) / ii)))
      file.add(name, `${source.label}#${index}`);
  }
  return [slots, local, global].flatMap((tally) => [...tally.excesses()]);
}

function metricsOf({ ii, tasks, routes }: Subject): Metrics {
  const times = tasks.map(({ time }) => time);
  return {
    ii,
    cops: tasks.filter(({ kind }) => kind === 'route').length,
    mcids: routes.filter(({ from, to }) => times[to] - times[from] > 1).length,
    latency: Math.max(...times) - Math.min(...times) + 1,
  };
}

export function verifyStreaming(
  kernel: Kernel,
  fabric: StreamingFabric,
  mapping: StreamingMapping,
): Verdict {
  const { faults } = matchPlacements(kernel, mapping.placement);
  const tasks = faults.length === 0 ? tasksOf(kernel, mapping) : [];
  return judge(
    { ...mapping, kernel, fabric, tasks },
    [
      ...preliminaries(beyondPorts(kernel, fabric), faults),
      { placement },
      { arrival, order },
      { operands },
      { capacity },
    ],
    metricsOf,
  );
}
