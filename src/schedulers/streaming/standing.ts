import { counted } from '../../base/wording.js';
import type { StreamingMapping } from '../../machines/streaming/fabric.js';
import type { Candidate } from '../../problem/ladder.js';
import type { Block } from '../../problem/streaming/block.js';
import type { Search } from '../search.js';

export type Objective = 'ii' | 'cops' | 'mcids';

interface Floor {
  readonly value: number;
  readonly reason?: string;
}

/** What is proved about each II and each count of COPs, kept in step with the search's bounds. */
export class Standing {
  private readonly floors = new Map<string, Floor>();

  constructor(
    readonly block: Block,
    readonly search: Search<StreamingMapping>,
  ) {
    this.raise('ii', block.mii, block.miiReason);
  }

  /** A bound on a later objective holds for the incumbent's values of the earlier ones. */
  private keyOf(objective: Objective): string {
    const { ii, cops } = this.search.best?.metrics ?? {};
    return { ii: 'ii', cops: `cops ${ii}`, mcids: `mcids ${ii} ${cops}` }[objective];
  }

  private proved(objective: Objective): Floor {
    const { passes, passesReason } = this.block;
    const counts = objective === 'cops' && passes > 0;
    return (
      this.floors.get(this.keyOf(objective)) ??
      (counts ? { value: passes, reason: passesReason } : { value: 0 })
    );
  }

  floor(objective: Objective): number {
    return this.proved(objective).value;
  }

  raise(objective: Objective, value: number, reason: string): void {
    this.floors.set(this.keyOf(objective), { value, reason });
    const { name, contexts } = this.block.fabric;
    if (this.floor('ii') <= contexts) return this.publish();
    this.search.refute(
      `${name} has ${counted(contexts, 'context')}, and no II up to that has a schedule: at the last, ${reason}`,
    );
  }

  offer(candidate: Candidate<StreamingMapping>): void {
    const { search } = this;
    if (search.best && search.compare(candidate.metrics, search.best.metrics) >= 0) return;
    search.retract('cops');
    search.retract('mcids');
    search.offer(candidate);
    this.publish();
  }

  private publish(): void {
    for (const objective of ['ii', 'cops', 'mcids'] as const) {
      const { value, reason } = this.proved(objective);
      this.search.prove(objective, value, reason);
    }
  }
}
