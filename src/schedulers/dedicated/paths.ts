import { adjacenciesOf, type Adjacency } from '../../problem/adjacency.js';
import { NONE, type Network } from '../../problem/problem.js';

export interface Path {
  readonly arcs: number[];
  readonly cost: number;
}

/** Cheapest paths over one-cycle arcs whose resources are not taken, ignoring time. */
export class PathFinder {
  /** By resource: something holds it. */
  readonly taken: Uint8Array;
  private readonly forward: Adjacency;
  private readonly backward: Adjacency;
  private readonly cost: Float32Array;
  private readonly arcInto: Int32Array;
  private readonly queue: number[] = [];

  constructor(private readonly network: Network) {
    ({ forward: this.forward, backward: this.backward } = adjacenciesOf(network));
    this.taken = new Uint8Array(network.resources.length + 1);
    this.cost = new Float32Array(network.points.length);
    this.arcInto = new Int32Array(network.points.length);
  }

  /** The cheapest new arcs from any of `sources` to `target`, if they cost less than `limit`. */
  find(
    sources: Iterable<number>,
    target: number,
    prices: Float32Array,
    limit: number,
  ): Path | undefined {
    const { cost, arcInto } = this;
    this.spread(sources, prices, target, limit);
    if (cost[target] >= limit) return undefined;
    const arcs: number[] = [];
    for (let point = target; arcInto[point] >= 0; point = this.network.arcs[arcInto[point]].from)
      arcs.unshift(arcInto[point]);
    return { arcs, cost: cost[target] };
  }

  /** By point, the cost of getting there. Valid until the next call. */
  costsFrom(source: number, prices: Float32Array): Float32Array {
    this.spread([source], prices, NONE, Infinity);
    return this.cost;
  }

  /** `prices` are by resource, and at least 1 wherever an arc has one. */
  private spread(
    sources: Iterable<number>,
    prices: Float32Array,
    target: number,
    limit: number,
  ): void {
    const { cost, arcInto, queue, taken } = this;
    const { first, arc, next, delay, resource } = this.forward;
    const remaining = target === NONE ? undefined : this.backward.distances(target);
    cost.fill(Infinity);
    queue.length = 0;
    for (const source of sources) {
      cost[source] = 0;
      arcInto[source] = NONE;
      queue.push(source);
    }
    for (let head = 0; head < queue.length; head++) {
      const point = queue[head];
      if (remaining && cost[point] + remaining[point] >= Math.min(limit, cost[target])) continue;
      for (let entry = first[point]; entry < first[point + 1] && delay[entry] === 1; entry++) {
        const total = Math.fround(cost[point] + prices[resource[entry]]);
        if (taken[resource[entry]] || total >= cost[next[entry]]) continue;
        cost[next[entry]] = total;
        arcInto[next[entry]] = arc[entry];
        queue.push(next[entry]);
      }
    }
  }
}
