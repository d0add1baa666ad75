import type { Problem } from '../../problem/problem.js';
import { TUNING } from './tuning.js';

/** An arc without a resource is nearly free; a little cost keeps routes from wandering. */
const FREE_COST = 0.01;

/**
 * Who uses each slot, that is each (resource, cycle of the period), and what one more use costs.
 * Overuse is allowed; it makes the slot dearer now, and through history also later.
 */
export class Congestion {
  /** Slots per cycle: every resource, and one that stands for no resource. */
  readonly stride: number;
  readonly phases: number;
  readonly price: Float32Array;
  /** Capacity minus uses; negative when overused. */
  readonly room: Int32Array;
  /** The price of a slot with room: its base cost times (1 + history). */
  readonly calm: Float32Array;
  private readonly base: Float32Array;
  /** Uses beyond capacity, over all slots. */
  overuse = 0;

  constructor({ network: { resources }, period }: Problem, cycles: number) {
    this.stride = resources.length + 1;
    this.phases = Math.min(period, cycles);
    this.base = new Float32Array(this.stride * this.phases);
    this.room = new Int32Array(this.base.length);
    for (let slot = 0; slot < this.base.length; slot++) {
      const resource = resources.at(slot % this.stride);
      this.base[slot] = resource ? (resource.cost ?? 1) : FREE_COST;
      this.room[slot] = resource?.capacity ?? 1 << 30;
    }
    this.calm = this.base.slice();
    this.price = this.base.slice();
  }

  slot(resource: number, cycle: number): number {
    return (cycle % this.phases) * this.stride + (resource < 0 ? this.stride - 1 : resource);
  }

  /** Adds a use (1) or removes one (-1). */
  use(slot: number, change: number): void {
    const before = this.room[slot];
    this.room[slot] = before - change;
    this.overuse += Math.max(0, change - before) - Math.max(0, -before);
    this.reprice(slot);
  }

  /** Ends a round: overused slots remember it, and the others slowly forget. */
  remember(): void {
    const { base, calm, room } = this;
    for (let slot = 0; slot < base.length; slot++) {
      if (room[slot] < 0) calm[slot] -= room[slot] * TUNING.history * base[slot];
      else if (calm[slot] > base[slot])
        calm[slot] = base[slot] + (calm[slot] - base[slot]) * TUNING.decay;
      else continue;
      this.reprice(slot);
    }
  }

  private reprice(slot: number): void {
    this.price[slot] = this.calm[slot] * (1 + TUNING.pressure * Math.max(0, 1 - this.room[slot]));
  }
}
