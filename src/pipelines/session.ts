// What the three analyses of `cgra pipeline` share: options, a solver on demand, and the replay.
import { fractionText } from '../base/fraction.js';
import { replay } from '../machines/pipeline/simulate.js';
import { rowText, type ReservationTable } from '../machines/pipeline/table.js';
import type { Cycle } from './analysis/cycles.js';
import { totalDelay, type Delayed } from './analysis/delays.js';
import { edgesFrom, type Diagram } from './analysis/diagram.js';
import type { Answer } from '../solvers/adapter.js';
import type { Model } from '../solvers/model.js';
import type { Solver } from '../solvers/session.js';

export const REPORT_FORMAT = { format: 'cgra-pipeline', version: 1 } as const;
export const STATE_LIMIT = 100_000;
/** A larger diagram is counted, but not listed. */
const LISTED_STATES = 256;

export interface PipelineOptions {
  /** Naming a solver also has it confirm what was found without one. */
  readonly solver?: string;
  /** In seconds, for all solver calls together. */
  readonly timeLimit?: number;
  readonly stateLimit?: number;
  readonly signal?: AbortSignal;
}

export type Solve = (model: Model) => Promise<Answer>;

/** Runs `work` with a solver that is loaded only if a model reaches it. */
export async function withLazySolver<Result>(
  fallback: string,
  { solver: name = fallback, timeLimit = 10, signal }: PipelineOptions,
  work: (solve: Solve) => Promise<Result>,
): Promise<Result> {
  let solver: Solver | undefined;
  let deadline: number | undefined;
  try {
    return await work(async (model) => {
      solver ??= (await import('../solvers/session.js')).openSolver(name);
      deadline ??= performance.now() + 1000 * timeLimit;
      return solver.solve(model, { seconds: (deadline - performance.now()) / 1000 }, signal);
    });
  } finally {
    await solver?.close();
  }
}

export interface TableReport extends ReservationTable {
  readonly rows: readonly string[];
}

export function tableReport(table: ReservationTable): TableReport {
  return { ...table, rows: table.stages.map((stage) => rowText(stage, table.length)) };
}

export interface DiagramReport {
  /** Absent past the state limit. */
  readonly stateCount?: number;
  /** The first is the initial state. */
  readonly states?: readonly string[];
  readonly transitions?: readonly { from: number; latency: number; to: number }[];
}

export function transitionsOf(diagram: Diagram): NonNullable<DiagramReport['transitions']> {
  return diagram.states.flatMap((_, from) =>
    edgesFrom(diagram, from).map((edge) => ({
      from,
      latency: diagram.latency[edge],
      to: diagram.target[edge],
    })),
  );
}

export function diagramReport(
  diagram: Diagram | undefined,
  nameOf: (state: bigint) => string,
): DiagramReport {
  const stateCount = diagram?.states.length;
  if (!diagram || diagram.states.length > LISTED_STATES) return { stateCount };
  const states = diagram.states.map((state) => nameOf(BigInt(state)));
  return { stateCount, states, transitions: transitionsOf(diagram) };
}

export interface Measured {
  readonly throughput: string;
  readonly efficiency: string;
}

/** No cycle is reported before the simulator has run it without a collision. */
export function simulated(table: ReservationTable, cycle: Cycle): Measured {
  const { collision, throughput, efficiency } = replay(table, cycle);
  if (collision)
    throw new Error(
      `the cycle (${cycle}) collides on ${collision.stage} in cycle ${collision.cycle}`,
    );
  return { throughput: fractionText(throughput), efficiency: fractionText(efficiency) };
}

export interface DelayReport extends Measured {
  readonly table: TableReport;
  readonly cycle: Cycle;
  readonly addedColumns: number;
  readonly totalDelay: number;
  /** False if the search for smaller delays was cut short. */
  readonly least: boolean;
}

export function delayReport(
  original: ReservationTable,
  { table, cycle, least }: Delayed,
): DelayReport {
  return {
    addedColumns: table.length - original.length,
    totalDelay: totalDelay(original, table),
    least,
    cycle,
    ...simulated(table, cycle),
    table: tableReport(table),
  };
}
