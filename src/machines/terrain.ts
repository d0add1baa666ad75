// Witnesses about when nodes can fire, for machines that place nodes and route their values.
import { z } from 'zod';
import { groupBy, sum } from '../base/lists.js';
import { counted } from '../base/wording.js';
import { edgesOf, type Kernel } from '../kernel/kernel.js';
import { LAST_CYCLE } from './rules.js';
import { demand, listedNodes } from './witness.js';

/** A place where a node may sit, and where its operands and its result meet the wires. */
export interface Spot {
  readonly place: string;
  readonly latency: number;
  readonly inlet: string;
  readonly outlet: string;
}

export interface Wire {
  readonly from: string;
  readonly to: string;
  readonly cycles: number;
}

/** A kernel on an empty fabric. */
export interface Terrain {
  readonly kernel: Kernel;
  /** By node. */
  readonly spots: readonly (readonly Spot[])[];
  readonly wires: readonly Wire[];
  /** A place holds this many nodes: the II, 1 for a dedicated PE, Infinity if the loop runs once. */
  readonly period: number;
  /** Whether the node's finish counts toward the length of the schedule. */
  counts(node: number): boolean;
}

type Times = number[][];

/** Gives the least time at each end of a wire, from the times at some of them. */
export function traveller(
  wires: readonly Wire[],
  backward = false,
): (starts: Iterable<readonly [string, number]>) => Map<string, number> {
  const leaving = groupBy(wires, (wire) => (backward ? wire.to : wire.from));
  return (starts) => {
    const times = new Map<string, number>();
    const queue = [...starts];
    for (const [end, time] of queue) {
      if (time >= (times.get(end) ?? Infinity)) continue;
      times.set(end, time);
      for (const { from, to, cycles } of leaving.get(end) ?? [])
        queue.push([backward ? from : to, time + cycles]);
    }
    return times;
  };
}

/**
 * For each node at each spot, the fewest cycles before it fires or, going `backward`, from then to
 * the end. A time past the horizon becomes Infinity, which also ends a recurrence that never closes.
 */
function leastTimes(terrain: Terrain, horizon: number, backward: boolean): Times {
  const { kernel, spots, period } = terrain;
  const travel = traveller(terrain.wires, backward);
  const times = spots.map((list, node) =>
    list.map(({ latency }): number => (!backward ? 0 : terrain.counts(node) ? latency : -Infinity)),
  );
  const links = [
    ...edgesOf(kernel).map((edge) => ({ ...edge, routed: true })),
    ...(kernel.orders ?? []).map((order) => ({ ...order, routed: false })),
  ].filter(({ distance }) => distance === 0 || period < Infinity);
  const bySource = groupBy(links, ({ from, to }) => (backward ? to : from));
  const pending = new Set(backward ? [...spots.keys()].reverse() : spots.keys());
  for (const known of pending) {
    pending.delete(known);
    const reached = travel(
      spots[known].map(({ inlet, outlet, latency }, at) =>
        backward ? [inlet, times[known][at]] : [outlet, times[known][at] + latency],
      ),
    );
    const soonest = Math.min(...times[known]);
    for (const { from, to, distance, routed } of bySource.get(known) ?? []) {
      const other = backward ? from : to;
      spots[other].forEach(({ inlet, outlet, latency }, at) => {
        const wired =
          (reached.get(backward ? outlet : inlet) ?? Infinity) + (backward ? latency : 0);
        const time = (routed ? wired : soonest + 1) - (distance && distance * period);
        const late = time > horizon && (backward || terrain.counts(other));
        // With no horizon, only what cannot be reached at all matters.
        if (time <= times[other][at] || (horizon === Infinity && time < Infinity)) return;
        times[other][at] = late ? Infinity : time;
        pending.add(other);
      });
    }
  }
  return times;
}

const nodeList = z.array(z.int().min(0)).min(1);

/** Nodes with too few places to fire in a schedule of at most `horizon` cycles, or of any length. */
export const crowdingSchema = z.object({
  nodes: nodeList,
  horizon: z.int().min(0).max(LAST_CYCLE).optional(),
});

/** The last node of a critical path has no place at all. */
export function checkCrowding(
  terrain: Terrain,
  { nodes, horizon = Infinity }: z.infer<typeof crowdingSchema>,
): void {
  const [heads, tails] = [false, true].map((backward) => leastTimes(terrain, horizon, backward));
  const usable = listedNodes(terrain.kernel, nodes).map((node) =>
    terrain.spots[node].filter((_, at) => {
      const [head, tail] = [heads[node][at], tails[node][at]];
      return head < Infinity && tail < Infinity && head + tail <= horizon;
    }),
  );
  const places = new Set(usable.flat().map(({ place }) => place));
  demand(
    usable.some(({ length }) => length === 0) || nodes.length > places.size * terrain.period,
    `${counted(places.size, 'place')} can hold these ${counted(nodes.length, 'node')} in time`,
  );
}

/** Nodes that must queue for their places, each of which starts one a cycle. */
export const workloadSchema = z.object({ nodes: nodeList });

/** The least length of a schedule, going by these nodes. */
export function workloadLength(terrain: Terrain, nodes: readonly number[]): number {
  listedNodes(terrain.kernel, nodes);
  // A head and a tail through every node, each across the whole fabric, end by this cycle. Only a
  // recurrence that never closes goes further, and is not followed there.
  const across = new Set(terrain.wires.map(({ to }) => to)).size;
  const slowest = terrain.spots.map((list) => Math.max(0, ...list.map(({ latency }) => latency)));
  const horizon = 2 * sum(slowest.map((latency) => latency + across));
  const [head, tail] = [false, true].map((backward) => {
    const times = leastTimes(terrain, horizon, backward);
    return Math.min(...nodes.map((node) => Math.min(...times[node])));
  });
  const places = new Set(nodes.flatMap((node) => terrain.spots[node].map(({ place }) => place)));
  return Math.min(horizon + 1, head + Math.ceil(nodes.length / places.size) - 1 + tail);
}
