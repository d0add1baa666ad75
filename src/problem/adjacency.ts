import { NONE, type Network } from './problem.js';

/** Longer than any real distance, yet safe to add to. */
export const FAR = 1 << 28;

/** A network's arcs in typed arrays, grouped by the point at which a search meets them. */
export interface Adjacency {
  /** 1 along the arcs, -1 against them. */
  readonly sign: 1 | -1;
  /** The entries of point p are first[p] up to first[p + 1], in order of rising delay. */
  readonly first: Int32Array;
  readonly arc: Int32Array;
  readonly next: Int32Array;
  readonly delay: Int32Array;
  /** An arc without a resource has the index one past the last. */
  readonly resource: Int32Array;
  readonly longestDelay: number;
  /** The least delay from (forward) or to (backward) one point, for every point. Cached. */
  distances(point: number): Int32Array;
}

export interface Adjacencies {
  readonly forward: Adjacency;
  readonly backward: Adjacency;
}

/** Lowers each entry to the least that any other entry plus a path can give. */
export function spread({ first, next, delay }: Adjacency, times: Int32Array): Int32Array {
  const queue: number[] = [];
  for (let point = 0; point < times.length; point++) if (times[point] < FAR) queue.push(point);
  for (let head = 0; head < queue.length; head++) {
    const point = queue[head];
    for (let entry = first[point]; entry < first[point + 1]; entry++) {
      if (times[point] + delay[entry] >= times[next[entry]]) continue;
      times[next[entry]] = times[point] + delay[entry];
      queue.push(next[entry]);
    }
  }
  return times;
}

function compile({ points, resources, arcs }: Network, sign: 1 | -1): Adjacency {
  const [near, far] = sign === 1 ? (['from', 'to'] as const) : (['to', 'from'] as const);
  const order = arcs
    .map((_, index) => index)
    .sort(
      (left, right) => arcs[left][near] - arcs[right][near] || arcs[left].delay - arcs[right].delay,
    );
  const first = new Int32Array(points.length + 1);
  for (const arc of arcs) first[arc[near] + 1]++;
  for (let point = 0; point < points.length; point++) first[point + 1] += first[point];
  const arc = new Int32Array(order);
  const cache: Int32Array[] = new Array(points.length);
  const adjacency: Adjacency = {
    sign,
    first,
    arc,
    next: arc.map((index) => arcs[index][far]),
    delay: arc.map((index) => arcs[index].delay),
    resource: arc.map((index) =>
      arcs[index].resource === NONE ? resources.length : arcs[index].resource,
    ),
    longestDelay: arcs.reduce((most, { delay }) => Math.max(most, delay), 0),
    distances: (point) =>
      (cache[point] ??= spread(
        adjacency,
        new Int32Array(points.length).fill(FAR).fill(0, point, point + 1),
      )),
  };
  return adjacency;
}

const compiled = new WeakMap<Network, Adjacencies>();

export function adjacenciesOf(network: Network): Adjacencies {
  if (!compiled.has(network))
    compiled.set(network, { forward: compile(network, 1), backward: compile(network, -1) });
  return compiled.get(network)!;
}
