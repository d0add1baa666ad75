// Turns a schedule into one configuration per cycle, with every register chosen.
import { obtain, range } from '../../base/lists.js';
import { edgesOf, isUse, type Kernel } from '../../kernel/kernel.js';
import { matchPlacements } from '../placement.js';
import { channelBetween, type RelayFabric, type RelayMapping } from './fabric.js';

/** The ALU's result of the cycle before, a register, or a channel that delivers in this cycle. */
export type Tap =
  | { readonly kind: 'result'; readonly pe: string }
  | { readonly kind: 'local' | 'bypass'; readonly pe: string; readonly register: number }
  | { readonly kind: 'channel'; readonly pe: string; readonly channel: string };

export interface Context {
  readonly sends: { channel: string; from: Tap }[];
  readonly operations: { pe: string; node: number; operands: Tap[] }[];
  /** At the end of the cycle, registers are freed and then written. */
  readonly frees: Tap[];
  readonly writes: { from: Tap; to: Tap }[];
}

export interface RelayConfiguration {
  readonly contexts: readonly Context[];
  /** Copies in bypass registers, and how many of them outlive their first use. */
  readonly copies: { readonly all: number; readonly nonTransient: number };
}

/** A value at one PE, from the cycle in which it arrives to the cycle in which it is needed. */
interface Stay {
  readonly source: Tap;
  readonly arrives: number;
  readonly leaves: number;
  /** Where it is read when it leaves. */
  tap: Tap;
}

/** Overlapping stays of one value share a register. */
function joinStays(stays: readonly Stay[]): Stay[][] {
  const runs: Stay[][] = [];
  let end = -1;
  for (const stay of stays.toSorted((left, right) => left.arrives - right.arrives)) {
    if (stay.arrives >= end) runs.push([]);
    runs.at(-1)!.push(stay);
    end = Math.max(end, stay.leaves);
  }
  return runs;
}

function allocate(runs: readonly Stay[][], contexts: readonly Context[]): void {
  const files = new Map<string, number[]>();
  for (const run of runs.toSorted(([left], [right]) => left.arrives - right.arrives)) {
    const [{ source, arrives }] = run;
    const kind = source.kind === 'result' ? 'local' : 'bypass';
    const busyUntil = obtain(files, `${source.pe} ${kind}`, () => []);
    const register = [...busyUntil, 0].findIndex((cycle) => cycle <= arrives);
    const to: Tap = { kind, pe: source.pe, register };
    busyUntil[register] = Math.max(...run.map(({ leaves }) => leaves));
    contexts[arrives].writes.push({ from: source, to });
    contexts[busyUntil[register]].frees.push(to);
    for (const stay of run) stay.tap = to;
  }
}

export function configureRelay(
  kernel: Kernel,
  fabric: RelayFabric,
  { placement, routes }: RelayMapping,
): RelayConfiguration {
  const { placed } = matchPlacements(kernel, placement);
  const contexts = range(1 + Math.max(...placed.map(({ time }) => time))).map((): Context => ({
    sends: [],
    operations: [],
    frees: [],
    writes: [],
  }));
  const edges = edgesOf(kernel);
  const waiting = new Map<string, Stay[]>();
  const journeys = edges.map(({ from, to }, edge) => {
    const { path, times } = routes[edge];
    return path.map((pe, stop): Stay => {
      const source: Tap =
        stop === 0
          ? { kind: 'result', pe }
          : { kind: 'channel', pe, channel: channelBetween(fabric, path[stop - 1], pe)! };
      const arrives = times[stop - 1] ?? placed[from].time + 1;
      const stay = { source, arrives, leaves: times[stop] ?? placed[to].time, tap: source };
      if (stay.leaves > arrives)
        obtain(waiting, `${from} ${pe} ${source.kind}`, () => []).push(stay);
      return stay;
    });
  });
  const runs = [...waiting.values()].flatMap(joinStays);
  allocate(runs, contexts);

  const sent = new Set<string>();
  const delivered = new Map<string, Tap>();
  journeys.forEach((stays, edge) => {
    const { from, to } = edges[edge];
    delivered.set(`${from} ${to}`, stays.at(-1)!.tap);
    stays.slice(1).forEach(({ source, arrives }, hop) => {
      if (source.kind !== 'channel') return;
      const key = `${from} ${source.channel} ${arrives}`;
      if (!sent.has(key))
        contexts[arrives].sends.push({ channel: source.channel, from: stays[hop].tap });
      sent.add(key);
    });
  });
  placed.forEach(({ resource: pe, time }, node) => {
    const uses = kernel.nodes[node].operands.filter(isUse);
    const operands = uses.map((use) => delivered.get(`${use.node} ${node}`)!);
    contexts[time].operations.push({ pe, node, operands });
  });
  const copies = runs.filter(([{ source }]) => source.kind === 'channel');
  const kept = copies.filter((run) => run.some(({ leaves }) => leaves !== run[0].leaves));
  return { contexts, copies: { all: copies.length, nonTransient: kept.length } };
}
