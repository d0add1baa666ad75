// Delay insertion. A mark may be postponed, and then every mark of a later column waits as long.
import { compareFractions } from '../../base/fraction.js';
import { groupBy, obtain, range, sum } from '../../base/lists.js';
import { busiestRow, type ReservationTable } from '../../machines/pipeline/table.js';
import { averageOf, minimumMeanCycle, type Cycle } from './cycles.js';
import { cycleOfSlots, findSlots, permissibleLatencies } from './cyclic.js';
import {
  collisionDiagram,
  forbiddenLatencies,
  membersOf,
  setOf,
  type Latencies,
} from './diagram.js';

export interface Delayed {
  readonly table: ReservationTable;
  /** A latency cycle that the new table allows. */
  readonly cycle: Cycle;
  /** No delays that reach the same goal add fewer columns, or as many with less total delay. */
  readonly least: boolean;
}

/** The cycle with which these forbidden latencies reach the goal, if they do. */
type Goal = (forbidden: Latencies, spend: (work: number) => boolean) => Cycle | undefined;

/** Steps of a search, not seconds, so that the answer is the same on every computer. */
const WORK = 400_000;
const STATES_PER_TRIAL = 20_000;

function columnsOf({ stages }: ReservationTable): { stage: number; cycle: number }[][] {
  const marks = stages.flatMap(({ marks }, stage) => marks.map((cycle) => ({ stage, cycle })));
  marks.sort((left, right) => left.cycle - right.cycle);
  return [...groupBy(marks, ({ cycle }) => cycle).values()];
}

/** The table with its marks at new cycles, and as much longer as the longest delay. */
export function withMarks(
  table: ReservationTable,
  rows: readonly (readonly number[])[],
): ReservationTable {
  const delays = table.stages.flatMap(({ marks }, stage) =>
    marks.map((mark, index) => rows[stage][index] - mark),
  );
  const stages = table.stages.map(({ name }, stage) => ({ name, marks: [...rows[stage]] }));
  return { stages, length: table.length + Math.max(...delays) };
}

export function totalDelay(before: ReservationTable, after: ReservationTable): number {
  const [from, to] = [before, after].map(({ stages }) => sum(stages.flatMap(({ marks }) => marks)));
  return to - from;
}

/** The published method: column by column, each mark moves to the first cycle that its row allows. */
function postpone(
  table: ReservationTable,
  period: number,
  allows: (row: readonly number[], cycle: number) => boolean,
): ReservationTable | undefined {
  const rows = table.stages.map((): number[] => []);
  let shift = 0;
  for (const column of columnsOf(table)) {
    let longest = 0;
    for (const { stage, cycle } of column) {
      const wait = range(period).findIndex((extra) => allows(rows[stage], cycle + shift + extra));
      if (wait < 0) return undefined;
      rows[stage].push(cycle + shift + wait);
      longest = Math.max(longest, wait);
    }
    shift += longest;
  }
  return withMarks(table, rows);
}

/** Delays for `count` initiations at 0, p, 2p, ... of each period, with the best p. */
export function heuristicDelays(table: ReservationTable, period: number, count: number): Delayed {
  const tries = range(count === 1 ? 1 : Math.floor((period - 1) / (count - 1))).map((index) => {
    const slots = range(count).map((nth) => nth * (index + 1));
    const taken = new Set(slots.flatMap((slot) => [slot, period - slot]));
    const allows = (row: readonly number[], cycle: number): boolean =>
      row.every((mark) => !taken.has((cycle - mark) % period));
    return { slots, table: postpone(table, period, allows) };
  });
  // Marks at 0, count, 2 count, ... of the period always leave the first `count` slots free.
  const spaced = postpone(
    table,
    period,
    (row, cycle) => row.length === 0 || (cycle - row[0]) % period === row.length * count,
  );
  const [best] = [...tries, { slots: range(count), table: spaced }]
    .flatMap(({ slots, table: delayed }) => (delayed ? [{ slots, delayed }] : []))
    .sort(
      (left, right) =>
        left.delayed.length - right.delayed.length ||
        totalDelay(table, left.delayed) - totalDelay(table, right.delayed),
    );
  return { table: best.delayed, cycle: cycleOfSlots(best.slots, period), least: false };
}

/**
 * Branch and bound over the delay of each mark. More marks only forbid more, so a partial table
 * that misses the goal is abandoned.
 */
function improve(table: ReservationTable, start: Delayed, goal: Goal): Delayed {
  const marks = columnsOf(table).flat();
  const rows = table.stages.map((): number[] => []);
  const verdicts = new Map<Latencies, Cycle | undefined>();
  let [best, left] = [start, WORK];
  let [bestAdded, bestTotal] = [start.table.length - table.length, totalDelay(table, start.table)];
  const spend = (work: number): boolean => (left -= work) > 0;
  const place = (
    index: number,
    forbidden: Latencies,
    floor: number,
    added: number,
    total: number,
  ): void => {
    if (index === marks.length) {
      best = { table: withMarks(table, rows), cycle: verdicts.get(forbidden)!, least: false };
      [bestAdded, bestTotal] = [added, total];
      return;
    }
    const { stage, cycle } = marks[index];
    const least = cycle === marks[index - 1]?.cycle ? floor : added;
    const later = marks.length - 1 - marks.findLastIndex((mark) => mark.cycle === cycle);
    for (let delay = least; spend(4 + rows[stage].length); delay++) {
      const longest = Math.max(added, delay);
      if ((longest - bestAdded || total + delay + later * longest - bestTotal) >= 0) return;
      const grown = forbidden | setOf(rows[stage].map((mark) => cycle + delay - mark));
      if (!obtain(verdicts, grown, () => goal(grown, spend))) continue;
      rows[stage].push(cycle + delay);
      place(index + 1, grown, least, longest, total + delay);
      rows[stage].pop();
    }
  };
  // The recursion is as deep as there are marks.
  if (marks.length > 2000) return start;
  place(0, 0n, 0, 0, 0);
  return { ...best, least: left > 0 };
}

/** The least delays with which some latency cycle, constant or not, averages the row bound. */
export function delaysToBound(table: ReservationTable): Delayed {
  const bound = busiestRow(table);
  const constant: Goal = (forbidden) =>
    membersOf(forbidden).some((latency) => latency % bound === 0) ? undefined : [bound];
  const any: Goal = (forbidden, spend) => {
    const simple = constant(forbidden, spend);
    if (simple) return simple;
    const diagram = collisionDiagram(forbidden, STATES_PER_TRIAL);
    if (!spend(diagram ? 50 + diagram.target.length : Infinity)) return undefined;
    const cycle = minimumMeanCycle(diagram!);
    return compareFractions(averageOf(cycle), [bound, 1]) <= 0 ? cycle : undefined;
  };
  return improve(table, improve(table, heuristicDelays(table, bound, 1), constant), any);
}

/** The least delays with which `count` initiations fit in every `ii` cycles, at any slots. */
export function delaysForInitiations(table: ReservationTable, ii: number, count: number): Delayed {
  const goal: Goal = (forbidden, spend) => {
    const permissible = permissibleLatencies(forbidden, ii);
    const slots = permissible === undefined ? undefined : findSlots(permissible, ii, count, spend);
    return slots && cycleOfSlots(slots, ii);
  };
  let work = WORK;
  const cycle = goal(forbiddenLatencies(table), (step) => (work -= step) > 0);
  return cycle
    ? { table, cycle, least: true }
    : improve(table, heuristicDelays(table, ii, count), goal);
}
