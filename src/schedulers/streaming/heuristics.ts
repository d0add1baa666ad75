// BandMap and SparseMap: schedule from the least II, bind, and raise the II when either fails.
import { pick } from '../../base/random.js';
import { candidateOf, figuresOf, keepsOrders } from '../../problem/streaming/block.js';
import type { Binding, Block, Plan } from '../../problem/streaming/block.js';
import { bind } from './binding.js';
import { heightsOf, scheduleOperations } from './operations.js';
import { byAssociation, byHeight, scheduleReads, type ReadPolicy } from './reads.js';
import type { Standing } from './standing.js';
import { Timetable } from './timetable.js';

const SHUFFLES = 200;
const BOUND_PER_II = 4;

export interface Heuristic extends ReadPolicy {
  /** Whether sums get new adder trees. */
  readonly rebuild: boolean;
  /** Whether an operation waits until its output will find a free bus, which saves a COP. */
  readonly patient?: boolean;
}

/** Returns a plan as it was bound, which may have more routing operations, and its binding. */
export type Binder = (table: Timetable) => Promise<[Plan, Binding] | undefined>;

export function bandMap(block: Block, off: readonly string[]): Heuristic {
  return {
    next: byHeight(block, heightsOf(block)),
    multicast: !off.includes('multicast'),
    served: Math.max(1, block.fabric.height - 1),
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

export function scheduleAt(
  block: Block,
  heuristic: Heuristic,
  ii: number,
  reserved = 0,
): Timetable | undefined {
  const table = new Timetable(block, ii, reserved);
  const detours = scheduleReads(block, table, heuristic);
  const complete = detours && scheduleOperations(block, table, detours, heuristic);
  return complete && keepsOrders(block, table) ? table : undefined;
}

export function tabuBinder({ block, search }: Standing): Binder {
  return async (table) => {
    const binding = await search.drive(bind(block, table, search.random));
    return binding && [table, binding];
  };
}

/** Our addition: SparseMap with inputs in random orders. The plans with the best figures are bound. */
export async function mapShuffled(standing: Standing): Promise<void> {
  const { block, search } = standing;
  const published = sparseMap(block, []);
  const next: Heuristic['next'] = (waiting, table, time) =>
    search.random() < 0.5 ? pick(search.random, waiting) : published.next(waiting, table, time);
  const beats = (table: Timetable): boolean =>
    !search.best || search.compare(figuresOf(table), search.best.metrics) < 0;
  for (let ii = block.mii; ii <= (search.best?.metrics.ii ?? block.fabric.contexts); ii++) {
    const tables: Timetable[] = [];
    for (let draw = 0; draw < SHUFFLES && !search.over; draw++) {
      const table = scheduleAt(
        block,
        { ...published, next, patient: draw % 2 === 0 },
        ii,
        (draw % 3) * (ii - block.mii),
      );
      if (table) tables.push(table);
      if (search.due) await search.pause();
    }
    const burden = (table: Timetable): number => 2 * figuresOf(table).cops + figuresOf(table).mcids;
    for (const table of tables
      .sort((left, right) => burden(left) - burden(right))
      .slice(0, BOUND_PER_II)) {
      const bound = !search.over && beats(table) && (await tabuBinder(standing)(table));
      if (bound) standing.offer(candidateOf(block, ...bound));
    }
  }
}

/** Offers the first plan that binds, unless its II would be above the incumbent's. */
export async function mapWith(
  standing: Standing,
  heuristic: Heuristic,
  binder: Binder,
): Promise<void> {
  const { block, search } = standing;
  const { height, width, contexts } = block.fabric;
  let scheduled: ReturnType<typeof figuresOf> | undefined;
  for (let ii = block.mii; ii <= (search.best?.metrics.ii ?? contexts) && !search.over; ii++) {
    // A larger II alone would leave the first layers as crowded as ever, so they are thinned too.
    const thinned = Math.ceil((height * width * ((scheduled?.ii ?? ii) + 1)) / ii);
    const table = scheduleAt(
      block,
      heuristic,
      ii,
      Math.max(0, height * width - Math.max(2, thinned)),
    );
    if (search.due) await search.pause();
    if (!table) continue;
    scheduled ??= figuresOf(table);
    const bound = await binder(table);
    if (!bound) continue;
    const { mapping, metrics } = candidateOf(block, ...bound);
    return standing.offer({ mapping: { ...mapping, scheduled }, metrics });
  }
}
