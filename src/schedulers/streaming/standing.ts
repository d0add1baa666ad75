import { counted } from '../../base/wording.js';
import type { StreamingMapping } from '../../machines/streaming/fabric.js';
import type { Candidate } from '../../problem/ladder.js';
import type { Block } from '../../problem/streaming/block.js';
import type { Search } from '../search.js';

export type Objective = 'ii' | 'cops' | 'mcids';

/** What is proved about each II and each count of COPs, kept in step with the search's bounds. */
export class Standing {
  private readonly floors = new Map<string, { value: number; reason: string }>();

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

  floor(objective: Objective): number {
    return this.floors.get(this.keyOf(objective))?.value ?? 0;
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
    for (const objective of ['ii', 'cops', 'mcids'] as const)
      this.search.prove(
        objective,
        this.floor(objective),
        this.floors.get(this.keyOf(objective))?.reason,
      );
  }
}
