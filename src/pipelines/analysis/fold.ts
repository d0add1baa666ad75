// Pipelines a conditional table: the period in fast and full mode, the folding, and the copies.
import type { Place } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { cellsOf } from '../../machines/conditional/formula.js';
import type { ConditionalTable } from '../../machines/conditional/table.js';
import type { GuardAnalysis, Tie } from './guards.js';

export interface Periods {
  /** Never uses a processor's idle gaps, so iterations may also start late. */
  readonly fast: number;
  /** The least period at which the folded table is well formed. */
  readonly full: number;
  /** What dependences and unguarded work alone demand. */
  readonly bound: number;
  readonly arcs: readonly Tie[];
  readonly rivals: readonly Tie[];
  /** Why each period from the bound up to `full` fails. */
  readonly rejected: readonly { readonly period: number; readonly clash: Tie }[];
}

const MOST_IN_FLIGHT = 512;

export async function findPeriods(
  { operations, length }: ConditionalTable,
  analysis: GuardAnalysis,
  place?: Place,
): Promise<Periods> {
  const [arcs, rivals]: Tie[][] = [[], []];
  const demand = (ties: readonly Tie[], least: number): number =>
    ties.reduce((most, tie) => Math.max(most, analysis.periodFor(tie)), least);
  const overlaps = ({ from, to, distance }: Tie, period: number): boolean => {
    const [first, second] = [operations[from], operations[to]];
    const start = second.start + distance * period;
    return start < first.start + first.duration && first.start < start + second.duration;
  };
  const rejected: Periods['rejected'][number][] = [];
  let bound = analysis.certainLoad();
  let full = bound;
  // Iterations further apart than this cannot overlap at any period that is still possible.
  for (let distance = 1; full * (distance - 1) < length; distance++) {
    checkLimit('iterations in flight at once', distance, MOST_IN_FLIGHT, place);
    const found = await analysis.arcs(distance);
    for (const arc of found) arcs.push(arc);
    for (const rival of await analysis.rivals(distance)) rivals.push(rival);
    bound = demand(found, bound);
    // A period can fail where a shorter one works, so every one is tried in turn.
    for (full = Math.max(full, bound); ; full++) {
      const clash = rivals.find((rival) => overlaps(rival, full));
      if (!clash) break;
      rejected.push({ period: full, clash });
    }
  }
  const fast = demand(rivals, bound);
  return {
    fast,
    full,
    bound,
    arcs,
    rivals,
    rejected: rejected.filter(({ period }) => period >= bound),
  };
}

/** In pass k of the folded table, an operation works for iteration k - `stage`. */
export function foldOperations(
  { operations }: ConditionalTable,
  period: number,
): { name: string; stage: number; start: number }[] {
  return operations.map(({ name, start }) => ({
    name,
    stage: Math.floor(start / period),
    start: start % period,
  }));
}

/** A written cell needs a copy for each pass from its first use to the end of its last. */
export function replicate(
  { cells, operations }: ConditionalTable,
  period: number,
): Map<string, number> {
  const copiesOf = (cell: string): number => {
    if (!operations.some(({ writes }) => writes.includes(cell))) return 1;
    const dates = operations.flatMap(({ start, duration, reads, writes, guard }) => {
      if (reads.includes(cell) || writes.includes(cell)) return [start, start + duration - 1];
      return cellsOf(guard).includes(cell) ? [start] : [];
    });
    return 1 + Math.floor(Math.max(...dates) / period) - Math.floor(Math.min(...dates) / period);
  };
  return new Map(cells.map((cell) => [cell, copiesOf(cell)]));
}
