import { adjacenciesOf, type Adjacency } from '../../problem/adjacency.js';
import type { Network } from '../../problem/problem.js';

/** Shortest paths over the links and passthroughs that are still free, ignoring time. */
export class PathFinder {
  /** By resource: something holds it. */
  readonly taken: Uint8Array;
  private readonly forward: Adjacency;
  private readonly backward: Adjacency;
  private readonly isPe: Uint8Array;
  private readonly cost: Float32Array;
  private readonly arcInto: Int32Array;
  private readonly queue: number[] = [];

  constructor(private readonly network: Network) {
    ({ forward: this.forward, backward: this.backward } = adjacenciesOf(network));
    this.taken = new Uint8Array(network.resources.length + 1);
    this.isPe = new Uint8Array(network.resources.map(({ name }) => Number(name.startsWith('pe:'))));
    this.cost = new Float32Array(network.points.length);
    this.arcInto = new Int32Array(network.points.length);
  }

  passesThrough(arc: number): boolean {
    return this.isPe[this.network.arcs[arc].resource] === 1;
  }

  /** The cheapest new arcs from any of `sources` to `target`, if they cost less than `limit`. */
  find(
    sources: Iterable<number>,
    target: number,
    passthroughCost: number,
    limit: number,
  ): { arcs: number[]; cost: number } | undefined {
    const { cost, arcInto, queue, taken, isPe } = this;
    const { first, arc, next, delay, resource } = this.forward;
    const remaining = this.backward.distances(target);
    cost.fill(Infinity);
    queue.length = 0;
    for (const source of sources) {
      cost[source] = 0;
      arcInto[source] = -1;
      queue.push(source);
    }
    for (let head = 0; head < queue.length; head++) {
      const point = queue[head];
      if (cost[point] + remaining[point] >= Math.min(limit, cost[target])) continue;
      for (let entry = first[point]; entry < first[point + 1] && delay[entry] === 1; entry++) {
        const total = cost[point] + (isPe[resource[entry]] ? passthroughCost : 1);
        if (taken[resource[entry]] || total >= cost[next[entry]]) continue;
        cost[next[entry]] = total;
        arcInto[next[entry]] = arc[entry];
        queue.push(next[entry]);
      }
    }
    if (cost[target] >= limit) return undefined;
    const arcs: number[] = [];
    for (let point = target; arcInto[point] >= 0; point = this.network.arcs[arcInto[point]].from)
      arcs.unshift(arcInto[point]);
    return { arcs, cost: cost[target] };
  }
}
