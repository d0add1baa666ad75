// BandMap and SparseMap: schedule from the least II, bind, and raise the II when either fails.
import { candidateOf, figuresOf } from '../../problem/streaming/block.js';
import type { Binding, Block, Plan } from '../../problem/streaming/block.js';
import { bind } from './binding.js';
import { heightsOf, scheduleOperations } from './operations.js';
import { byAssociation, byHeight, scheduleReads, type ReadPolicy } from './reads.js';
import type { Standing } from './standing.js';
import { Timetable } from './timetable.js';

export interface Heuristic extends ReadPolicy {
  /** Whether sums get new adder trees. */
  readonly rebuild: boolean;
}

/** Returns a plan as it was bound, which may have more routing operations, and its binding. */
export type Binder = (table: Timetable) => Promise<[Plan, Binding] | undefined>;

export function bandMap(block: Block, off: readonly string[]): Heuristic {
  return {
    next: byHeight(block, heightsOf(block)),
    multicast: !off.includes('multicast'),
    served: Math.max(1, block.fabric.rows - 1),
    rebuild: false,
  };
}

export function sparseMap(block: Block, off: readonly string[]): Heuristic {
  return {
    next: off.includes('association') ? ([first]) => first : byAssociation(block),
    multicast: !off.includes('multicast'),
    served: Infinity,
    rebuild: !off.includes('adder-trees'),
  };
}

export function scheduleAt(block: Block, heuristic: Heuristic, ii: number, pes?: number): Timetable | undefined {
  const table = new Timetable(block, ii, pes);
  const detours = scheduleReads(block, table, heuristic);
  return detours && scheduleOperations(block, table, detours, heuristic.rebuild) ? table : undefined;
}

export function tabuBinder({ block, search }: Standing): Binder {
  return async (table) => {
    let binding: Binding | undefined;
    await search.drive(
      (function* () {
        binding = yield* bind(block, table, search.random);
      })(),
    );
    return binding && [table, binding];
  };
}

/** Offers the first plan that binds, unless its II would be above the incumbent's. */
export async function mapWith(standing: Standing, heuristic: Heuristic, binder: Binder): Promise<void> {
  const { block, search } = standing;
  const { rows, columns, contexts } = block.fabric;
  let scheduled: ReturnType<typeof figuresOf> | undefined;
  for (let ii = block.mii; ii <= (search.best?.metrics.ii ?? contexts) && !search.over; ii++) {
    // A larger II alone would leave the first layers as crowded as ever, so they are thinned too.
    const thinned = Math.ceil((rows * columns * ((scheduled?.ii ?? ii) + 1)) / ii);
    const table = scheduleAt(block, heuristic, ii, Math.min(rows * columns, Math.max(2, thinned)));
    if (search.due) await search.pause();
    if (!table) continue;
    scheduled ??= figuresOf(table);
    const bound = await binder(table);
    if (!bound) continue;
    const { mapping, metrics } = candidateOf(block, ...bound);
    return standing.offer({ mapping: { ...mapping, scheduled }, metrics });
  }
}
