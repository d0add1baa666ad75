// What the report says about a set of rows. A run that found nothing is never left out: it counts
// as throughput 0, and as its whole time limit.
import { groupBy, sum } from '../base/lists.js';
import type { Row } from './row.js';

function quantile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((left, right) => left - right);
  const position = (sorted.length - 1) * share;
  return (
    sorted[Math.floor(position)] +
    (position % 1) * (sorted[Math.ceil(position)] - sorted[Math.floor(position)])
  );
}

export const median = (values: readonly number[]): number => quantile(values, 0.5);
export const mean = (values: readonly number[]): number => sum(values) / values.length;

export const hasSchedule = ({ status }: Row): boolean =>
  status === 'optimal' || status === 'feasible';
export const chargedSeconds = (row: Row): number =>
  row.status === 'timeout' || row.status === 'error'
    ? Math.max(row.seconds, row.timeLimit)
    : row.seconds;

/** Iterations per cycle, on the machines that have such a figure. */
export function predictedThroughput({ metrics }: Row): number | undefined {
  return metrics.throughput ?? (metrics.ii ? 1 / metrics.ii : undefined);
}

/** A row, with where it stands among the others. */
export interface Scored extends Row {
  /** What is compared: the scheduler, and whichever of its settings vary. */
  readonly series: string;
  /** What it is compared on: the kernel, and whichever of fabric and FIFO vary. */
  readonly problem: string;
  /** The hardware alone, where several are swept for the same kernels. */
  readonly hardware: string;
  /** When it reached the best value of the first objective that any run found, if it did. */
  readonly solvedAt?: number;
  /** Per objective, how far it is above the best proved bound. Later ones only if it is solved. */
  readonly gaps: Readonly<Record<string, number>>;
}

/** Rows of one machine. */
export function score(rows: readonly Row[], objectives: readonly string[]): Scored[] {
  const varies = (group: (row: Row) => string, field: (row: Row) => unknown): boolean =>
    [...groupBy(rows, group).values()].some((together) => new Set(together.map(field)).size > 1);
  const shown =
    (parts: [(row: Row) => string | undefined, boolean][]) =>
    (row: Row): string =>
      parts.flatMap(([text, wanted]) => (wanted && text(row)) || []).join(', ');
  const setting = (text: (row: Row) => string | undefined): [typeof text, boolean] => [
    text,
    varies((row) => row.scheduler, text),
  ];
  const seriesOf = shown([
    [(row) => row.scheduler, true],
    setting((row) => row.formulation),
    setting((row) => row.solver),
    setting((row) => row.off && `without ${row.off.join(' ')}`),
    setting((row) => `${row.timeLimit} s`),
  ]);
  const hardwareOf = shown([
    [
      (row) => row.fabric,
      varies(
        (row) => row.kernel,
        (row) => row.fabric,
      ),
    ],
    [
      (row) => `FIFO ${row.fifo}`,
      varies(
        () => '',
        (row) => row.fifo,
      ),
    ],
  ]);
  const problemOf = shown([
    [(row) => row.kernel, true],
    [hardwareOf, true],
  ]);
  const problems = groupBy(rows, problemOf);

  const [first] = objectives;
  return rows.map((row) => {
    // Switching a technique off may change the problem, so bounds are shared only where none is.
    const rivals = problems.get(problemOf(row))!;
    const best = Math.min(...rivals.filter(hasSchedule).map(({ metrics }) => metrics[first]));
    const solved = hasSchedule(row) && row.metrics[first] === best;
    const gaps = objectives.flatMap((name, index) => {
      const comparable = rivals.filter(
        (other) =>
          String(other.off) === String(row.off) && (index === 0 || other.metrics[first] === best),
      );
      const bounds = comparable.flatMap(({ bound }) => bound[name] ?? []);
      return bounds.length > 0 && (index === 0 ? hasSchedule(row) : solved)
        ? [[name, row.metrics[name] - Math.max(...bounds)]]
        : [];
    });
    const solvedAt = solved
      ? (row.history.find((event) => event.best?.[first] === best)?.seconds ?? row.seconds)
      : undefined;
    return {
      ...row,
      series: seriesOf(row),
      problem: problemOf(row),
      hardware: hardwareOf(row),
      solvedAt,
      gaps: Object.fromEntries(gaps),
    };
  });
}

export function seconds(value: number): string {
  return value >= 100 ? value.toFixed(0) : String(Number(value.toPrecision(value < 0.01 ? 1 : 2)));
}

/** A table with a header row: one line per hardware and series. */
export function summaryTable(rows: readonly Scored[]): string[][] {
  const rateOf = (row: Row): number | undefined =>
    predictedThroughput(row) ?? row.simulatedThroughput;
  const rated = rows.some((row) => rateOf(row) !== undefined);
  const several = rows.some(({ hardware }) => hardware !== '');
  const lines = [...groupBy(rows, ({ hardware, series }) => `${hardware}\n${series}`).values()].map(
    (group) => {
      const count = (holds: (row: Scored) => boolean): string => String(group.filter(holds).length);
      // Each figure is taken over all runs; its range over the same figure for each seed alone.
      const withSpread = (
        figure: (some: readonly Scored[]) => number,
        text: (value: number) => string,
      ): string => {
        const bySeed = [...groupBy(group, ({ seed }) => seed).values()].map(figure);
        const [low, high] = [text(Math.min(...bySeed)), text(Math.max(...bySeed))];
        return text(figure(group)) + (bySeed.length > 1 && low !== high ? ` (${low}–${high})` : '');
      };
      return [
        ...(several ? [group[0].hardware] : []),
        group[0].series,
        String(group.length),
        count((row) => row.solvedAt !== undefined),
        ...(['optimal', 'feasible', 'infeasible', 'timeout', 'error'] as const).map((status) =>
          count((row) => row.status === status),
        ),
        ...(rated
          ? [
              withSpread(
                (some) => mean(some.map((row) => rateOf(row) ?? 0)),
                (value) => value.toFixed(2),
              ),
            ]
          : []),
        withSpread((some) => median(some.map(chargedSeconds)), seconds),
        seconds(mean(group.map(chargedSeconds))),
      ];
    },
  );
  const header = [
    ...(several ? ['hardware'] : []),
    'scheduler',
    'runs',
    'solved',
    'optimal',
    'feasible',
    'infeasible',
    'timeout',
    'error',
    ...(rated ? ['throughput'] : []),
    'median s',
    'mean s',
  ];
  return [header, ...lines];
}
