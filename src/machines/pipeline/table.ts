// A reservation table: which stage of a function unit is busy in which cycle of one operation.

export interface Stage {
  readonly name: string;
  /** Busy cycles, ascending, from 0. */
  readonly marks: readonly number[];
}

export interface ReservationTable {
  readonly stages: readonly Stage[];
  /** The number of columns: the evaluation time. */
  readonly length: number;
}

export const TABLE_LIMITS = { stages: 256, columns: 256, ii: 256 } as const;

/** A row as it is typed: `X..X`. */
export function rowText({ marks }: Stage, length: number): string {
  return Array.from({ length }, (_, cycle) => (marks.includes(cycle) ? 'X' : '.')).join('');
}

/** The most marks in a row, which no average latency can go below. */
export function busiestRow({ stages }: ReservationTable): number {
  return Math.max(...stages.map(({ marks }) => marks.length));
}
