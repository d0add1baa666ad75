import { edgesOf, uniqueLabels, type Edge, type Kernel } from '../../kernel/kernel.js';
import type { Verdict } from '../machine.js';
import type { Metrics } from '../metrics.js';
import { matchPlacements, misordered, type Placement } from '../placement.js';
import { judge, LAST_CYCLE, preliminaries, Tally } from '../rules.js';
import { carriedValue } from '../support.js';
import { channelBetween, hasMemory, needsMemory, peNames } from './fabric.js';
import type { RelayFabric, RelayMapping } from './fabric.js';

interface Subject {
  readonly kernel: Kernel;
  readonly fabric: RelayFabric;
  readonly placed: readonly Placement[];
  readonly routes: RelayMapping['routes'];
  readonly labels: readonly string[];
}

/** Each node sits on a PE that exists and, if it needs memory, reaches it. */
function* placement({ kernel, fabric, placed, labels }: Subject): Iterable<string> {
  const pes = new Set(peNames(fabric));
  for (const [node, { resource, time }] of placed.entries()) {
    if (!pes.has(resource)) yield `${labels[node]} cannot sit on ${resource}`;
    else if (time < 0 || time > LAST_CYCLE) yield `${labels[node]} cannot fire in cycle ${time}`;
    else if (needsMemory(kernel.nodes[node]) && !hasMemory(fabric, resource))
      yield `${labels[node]} needs memory, which ${resource} cannot reach`;
  }
}

/** Each edge has a route over channels, which takes each hop after the one before. */
function* flow({ kernel, fabric, placed, routes, labels }: Subject): Iterable<string> {
  const edges = edgesOf(kernel);
  const pes = new Set(peNames(fabric));
  const disorder = misordered(edges, routes);
  if (disorder) return yield disorder;
  const faultOf = ({ from, to }: Edge, { path, times }: Subject['routes'][number]): string => {
    if (path[0] !== placed[from].resource || path.at(-1) !== placed[to].resource)
      return 'does not join their PEs';
    if (times.length !== path.length - 1) return 'needs one time for each hop';
    for (const [hop, time] of times.entries()) {
      if (!pes.has(path[hop + 1]) || !channelBetween(fabric, path[hop], path[hop + 1]))
        return `finds no channel from ${path[hop]} to ${path[hop + 1]}`;
      if (time <= (times[hop - 1] ?? placed[from].time))
        return `leaves ${path[hop]} in cycle ${time}, before the value is there`;
    }
    return '';
  };
  for (const [index, edge] of edges.entries()) {
    const fault = faultOf(edge, routes[index]);
    if (fault) yield `the route from ${labels[edge.from]} to ${labels[edge.to]} ${fault}`;
  }
}

/** A value is there by the cycle of its use. */
function* arrival({ kernel, placed, routes, labels }: Subject): Iterable<string> {
  for (const [edge, { from, to }] of edgesOf(kernel).entries()) {
    const arrives = routes[edge].times.at(-1) ?? placed[from].time + 1;
    if (arrives > placed[to].time)
      yield `the route from ${labels[from]} to ${labels[to]} ends in cycle ${arrives}, after its use in cycle ${placed[to].time}`;
  }
}

function* order({ kernel, placed, labels }: Subject): Iterable<string> {
  for (const { from, to, distance } of kernel.orders ?? [])
    if (distance === 0 && placed[to].time <= placed[from].time)
      yield `${labels[to]} must fire after ${labels[from]}`;
}

type Part = 'alu' | 'channel' | 'reads' | 'writes' | 'local' | 'bypass';

/** Who uses each part of each PE in each cycle. */
function usage({ kernel, fabric, placed, routes, labels }: Subject): Record<Part, Tally> {
  const tallies = {
    alu: new Tally('operations', 1),
    channel: new Tally('values', 1),
    reads: new Tally('reads', fabric.readPorts),
    writes: new Tally('writes', fabric.writePorts),
    local: new Tally('values in local registers', fabric.localRegisters),
    bypass: new Tally('values in bypass registers', fabric.bypassRegisters),
  };
  const use = (part: Part, place: string, cycle: number, user: string): void =>
    tallies[part].add(`${place} in cycle ${cycle}`, user);
  placed.forEach(({ resource, time }, node) => use('alu', resource, time, labels[node]));
  edgesOf(kernel).forEach(({ from, to }, edge) => {
    const { path, times } = routes[edge];
    const value = labels[from];
    path.forEach((pe, stop) => {
      const store = stop === 0 ? 'local' : 'bypass';
      const arrives = times[stop - 1] ?? placed[from].time + 1;
      const leaves = times[stop] ?? placed[to].time;
      for (let cycle = arrives; cycle < leaves; cycle++) use(store, pe, cycle, value);
      const sends = stop < times.length;
      if (sends || (stop > 0 && leaves > arrives)) use('reads', pe, leaves, `${store} ${value}`);
      if (!sends) return;
      use('channel', channelBetween(fabric, pe, path[stop + 1])!, leaves, value);
      use('writes', path[stop + 1], leaves, `${value} from ${pe}`);
    });
  });
  return tallies;
}

function* capacity(subject: Subject): Iterable<string> {
  for (const tally of Object.values(usage(subject))) yield* tally.excesses();
}

function metricsOf(subject: Subject): Metrics {
  const { writes, local, bypass } = usage(subject);
  const cycles = 1 + Math.max(...subject.placed.map(({ time }) => time));
  return {
    cycles,
    ipc: subject.placed.length / cycles,
    links: writes.total,
    localRegisters: local.peak,
    bypassRegisters: bypass.peak,
  };
}

export function verifyRelay(kernel: Kernel, fabric: RelayFabric, mapping: RelayMapping): Verdict {
  const { placed, faults } = matchPlacements(kernel, mapping.placement);
  return judge(
    { kernel, fabric, placed, routes: mapping.routes, labels: uniqueLabels(kernel) },
    [
      ...preliminaries(carriedValue(kernel, fabric), faults),
      { placement },
      { flow },
      { arrival, order },
      { capacity },
    ],
    metricsOf,
  );
}
