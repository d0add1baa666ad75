import type { NetworkSpec } from './topology.js';

/** A bank of arbiters. Of the requesters at one arbiter, the one with the lowest rank wins. */
export class Arbiters {
  /** Round robin: who is first in line. Matrix: when each requester last won. */
  private readonly state: Float64Array;
  private grants = 0;

  constructor(
    private readonly policy: NetworkSpec['arbiter'],
    count: number,
    private readonly requesters: number,
  ) {
    this.state = new Float64Array(policy === 'matrix' ? count * requesters : count);
  }

  rank(arbiter: number, requester: number): number {
    const { policy, state, requesters } = this;
    if (policy === 'fixed') return requester;
    if (policy === 'matrix')
      return state[arbiter * requesters + requester] * requesters + requester;
    return requester >= state[arbiter] ? requester - state[arbiter] : requester + requesters;
  }

  grant(arbiter: number, requester: number): void {
    if (this.policy === 'matrix') this.state[arbiter * this.requesters + requester] = ++this.grants;
    else this.state[arbiter] = requester + 1;
  }

  reset(): void {
    this.state.fill(0);
  }
}
