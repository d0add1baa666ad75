import { edgesOf, uniqueLabels, type Kernel } from '../../kernel/kernel.js';
import { carriedValue } from '../datapath.js';
import { matchPlacements, type Placement, type Verdict, type Violation } from '../machine.js';
import { Tally } from '../tally.js';
import { channelBetween, hasMemory, needsMemory, peNames } from './fabric.js';
import type { RelayFabric, RelayMapping } from './fabric.js';

/** Far longer than any schedule of a kernel that loads; it keeps a damaged file from hanging us. */
const LAST_CYCLE = 100_000;

interface Subject {
  readonly kernel: Kernel;
  readonly fabric: RelayFabric;
  readonly placed: readonly Placement[];
  readonly routes: RelayMapping['routes'];
  readonly labels: readonly string[];
}

function placement({ kernel, fabric, placed, labels }: Subject): Violation[] {
  const pes = new Set(peNames(fabric));
  return placed.flatMap(({ resource, time }, node) => {
    const fault = !pes.has(resource)
      ? `is on ${resource}, which does not exist`
      : time < 0 || time > LAST_CYCLE
        ? `fires in cycle ${time}, outside 0 to ${LAST_CYCLE}`
        : needsMemory(kernel.nodes[node]) &&
          !hasMemory(fabric, resource) &&
          `needs memory, which ${resource} cannot reach`;
    return fault ? [{ rule: 'placement', message: `${labels[node]} ${fault}` }] : [];
  });
}

function flow({ kernel, fabric, placed, routes, labels }: Subject): Violation[] {
  const edges = edgesOf(kernel);
  const pes = new Set(peNames(fabric));
  if (routes.length !== edges.length)
    return [{ rule: 'flow', message: `${edges.length} edges have ${routes.length} routes` }];
  return edges.flatMap(({ from, to }, edge) => {
    const { path, times } = routes[edge];
    const broken = (rule: string, fault: string): Violation[] => [
      { rule, message: `the route from ${labels[from]} to ${labels[to]} ${fault}` },
    ];
    if (path[0] !== placed[from].resource || path.at(-1) !== placed[to].resource)
      return broken('flow', 'does not join their PEs');
    if (times.length !== path.length - 1) return broken('flow', 'needs one time for each hop');
    for (const [hop, time] of times.entries()) {
      if (!pes.has(path[hop + 1]) || !channelBetween(fabric, path[hop], path[hop + 1]))
        return broken('flow', `finds no channel from ${path[hop]} to ${path[hop + 1]}`);
      if (time <= (times[hop - 1] ?? placed[from].time))
        return broken('flow', `leaves ${path[hop]} in cycle ${time}, before the value is there`);
    }
    const arrives = times.at(-1) ?? placed[from].time + 1;
    return arrives > placed[to].time
      ? broken('arrival', `ends in cycle ${arrives}, after its use in cycle ${placed[to].time}`)
      : [];
  });
}

function order({ kernel, placed, labels }: Subject): Violation[] {
  return (kernel.orders ?? [])
    .filter(({ from, to, distance }) => distance === 0 && placed[to].time <= placed[from].time)
    .map(({ from, to }) => ({
      rule: 'order',
      message: `${labels[to]} must fire after ${labels[from]}`,
    }));
}

function capacity({ kernel, fabric, placed, routes, labels }: Subject): Verdict {
  const tally = (what: string, limit = Infinity): Tally => new Tally('capacity', what, limit);
  const tallies = {
    alu: tally('operations', 1),
    channel: tally('values', 1),
    reads: tally('reads', fabric.readPorts),
    writes: tally('writes', fabric.writePorts),
    local: tally('values in local registers', fabric.localRegisters),
    bypass: tally('values in bypass registers', fabric.bypassRegisters),
  };
  const use = (kind: keyof typeof tallies, place: string, cycle: number, user: string): void =>
    tallies[kind].add(`${place} in cycle ${cycle}`, user);
  placed.forEach(({ resource, time }, node) => use('alu', resource, time, labels[node]));
  edgesOf(kernel).forEach(({ from, to }, edge) => {
    const { path, times } = routes[edge];
    const value = labels[from];
    path.forEach((pe, stop) => {
      const store = stop === 0 ? 'local' : 'bypass';
      const [arrives, leaves] = [
        times[stop - 1] ?? placed[from].time + 1,
        times[stop] ?? placed[to].time,
      ];
      for (let cycle = arrives; cycle < leaves; cycle++) use(store, pe, cycle, value);
      const sends = stop < times.length;
      if (sends || (stop > 0 && leaves > arrives)) use('reads', pe, leaves, `${store} ${value}`);
      if (!sends) return;
      use('channel', channelBetween(fabric, pe, path[stop + 1])!, leaves, value);
      use('writes', path[stop + 1], leaves, `${value} from ${pe}`);
    });
  });
  const violations = Object.values(tallies).flatMap((each) => each.violations());
  if (violations.length > 0) return { violations };
  const cycles = 1 + Math.max(...placed.map(({ time }) => time));
  const metrics = {
    cycles,
    ipc: placed.length / cycles,
    links: tallies.writes.total,
    localRegisters: tallies.local.peak,
    bypassRegisters: tallies.bypass.peak,
  };
  return { violations, metrics };
}

export function verifyRelay(kernel: Kernel, fabric: RelayFabric, mapping: RelayMapping): Verdict {
  const carried = carriedValue(kernel, fabric.name);
  if (carried) return { violations: [{ rule: 'kernel', message: carried }] };
  const { placed, violations: unmatched } = matchPlacements(kernel, mapping.placement);
  if (unmatched.length > 0) return { violations: unmatched };
  const subject = { kernel, fabric, placed, routes: mapping.routes, labels: uniqueLabels(kernel) };
  // Each rule relies on those before it.
  for (const rule of [placement, flow, order]) {
    const violations = rule(subject);
    if (violations.length > 0) return { violations };
  }
  return capacity(subject);
}
