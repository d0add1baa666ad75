import { adjacenciesOf, type Adjacency } from '../../problem/adjacency.js';
import type { Network, Step } from '../../problem/problem.js';
import type { Congestion } from './congestion.js';
import { TUNING } from './tuning.js';

export const UNREACHED = 1e30;

/**
 * Cheapest paths over states (cycle, point), forward or backward in time. Time only moves one
 * way, so visiting the states in order needs no heap.
 */
export class Sweep {
  readonly points: number;
  /** By state: cycle * points + point. Valid from cycle `first` to cycle `last`. */
  readonly cost: Float32Array;
  private readonly arcInto: Int32Array;
  private readonly stateBefore: Int32Array;
  private readonly slotInto: Int32Array;
  /** A 32-bit digest of the slots on each state's path, to notice a path that meets itself. */
  private readonly digest: Int32Array;
  private readonly forward: Adjacency;
  private readonly backward: Adjacency;
  first = 0;
  last = -1;
  private seededFirst = 0;
  private seededLast = 0;

  constructor(
    network: Network,
    private readonly congestion: Congestion,
    readonly cycles: number,
  ) {
    ({ forward: this.forward, backward: this.backward } = adjacenciesOf(network));
    this.points = network.points.length;
    this.cost = new Float32Array(cycles * this.points);
    this.arcInto = new Int32Array(this.cost.length);
    this.stateBefore = new Int32Array(this.cost.length);
    this.slotInto = new Int32Array(this.cost.length);
    this.digest = new Int32Array(this.cost.length);
  }

  /** Starts afresh over the given cycles. */
  open(first: number, last: number): void {
    this.first = Math.max(0, first);
    this.last = Math.min(this.cycles - 1, last);
    this.seededFirst = this.cycles;
    this.seededLast = -1;
    if (this.first <= this.last)
      this.cost.fill(UNREACHED, this.first * this.points, (this.last + 1) * this.points);
  }

  seed(point: number, cycle: number, cost: number): void {
    const state = cycle * this.points + point;
    if (cycle < this.first || cycle > this.last || cost >= this.cost[state]) return;
    this.cost[state] = cost;
    this.stateBefore[state] = -1;
    this.digest[state] = 0;
    this.seededFirst = Math.min(this.seededFirst, cycle);
    this.seededLast = Math.max(this.seededLast, cycle);
  }

  /**
   * Spreads from the seeds, but not from states that cost `limit` or more. With `distances` to
   * one target, it also skips states from which the target is out of reach in the time left.
   */
  run(sign: 1 | -1, limit: number, distances: Int32Array | null): void {
    const { cost, arcInto, stateBefore, slotInto, digest, points } = this;
    const { first, arc, next, delay, resource } = sign === 1 ? this.forward : this.backward;
    const { price, stride, phases } = this.congestion;
    const end = sign === 1 ? this.last : this.first;
    let cycle = sign === 1 ? this.seededFirst : this.seededLast;
    let frontier = sign === 1 ? this.seededLast : this.seededFirst;
    for (; sign * (frontier - cycle) >= 0; cycle += sign) {
      const left = sign * (end - cycle);
      const phase = (cycle % phases) * stride;
      let furthest = -1;
      for (let step = 0; step < points; step++) {
        const point = sign === 1 ? step : points - 1 - step;
        const state = cycle * points + point;
        const here = cost[state];
        if (here >= limit || (distances !== null && distances[point] > left)) continue;
        for (let entry = first[point], stop = first[point + 1]; entry < stop; entry++) {
          const span = delay[entry];
          if (span > left) break;
          const reached = cycle + sign * span;
          const slot =
            (sign === 1 || phases === 1 ? phase : (reached % phases) * stride) + resource[entry];
          const target = reached * points + next[entry];
          let total = here + price[slot];
          if (total >= cost[target]) continue;
          const bit = 1 << (Math.imul(slot, 0x9e3779b1) >>> 27);
          if (digest[state] & bit) total += this.surcharge(state, slot);
          if (total >= cost[target]) continue;
          cost[target] = total;
          arcInto[target] = arc[entry];
          stateBefore[target] = state;
          slotInto[target] = slot;
          digest[target] = digest[state] | bit;
          if (span > furthest) furthest = span;
        }
      }
      if (sign * (frontier - cycle) < furthest) frontier = cycle + sign * furthest;
    }
  }

  /** What using `slot` costs beyond its price, because the path to `state` already uses it. */
  private surcharge(state: number, slot: number): number {
    let uses = 0;
    for (let at = state; this.stateBefore[at] >= 0; at = this.stateBefore[at]) {
      if (this.slotInto[at] === slot) uses++;
    }
    const excess = Math.min(uses, uses + 1 - this.congestion.room[slot]);
    return excess > 0 ? excess * this.congestion.calm[slot] * TUNING.pressure : 0;
  }

  /** The cheapest state of a point from cycle `from` to cycle `to`, or -1 if none was reached. */
  cheapest(point: number, from: number, to: number): number {
    let [best, lowest] = [-1, UNREACHED / 2];
    for (let cycle = Math.max(from, this.first); cycle <= to && cycle <= this.last; cycle++) {
      const state = cycle * this.points + point;
      if (this.cost[state] >= lowest) continue;
      best = state;
      lowest = this.cost[state];
    }
    return best;
  }

  /** After a forward sweep: the seed from which `state` was reached, and the steps from it. */
  trace(state: number): { seed: number; steps: Step[] } {
    const steps: Step[] = [];
    let at = state;
    for (; this.stateBefore[at] >= 0; at = this.stateBefore[at]) {
      steps.push({ arc: this.arcInto[at], cycle: Math.floor(this.stateBefore[at] / this.points) });
    }
    return { seed: at, steps: steps.reverse() };
  }
}
