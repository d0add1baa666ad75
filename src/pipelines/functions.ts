// A pipeline that computes several functions: each alone, and each after each other.
import { range } from '../base/lists.js';
import type { ReservationTable } from '../machines/pipeline/table.js';
import { setOf } from './analysis/diagram.js';
import type { LatencyReport } from './latency.js';
import type { ModuloReport } from './modulo.js';
import { REPORT_FORMAT } from './session.js';

export type FunctionReport = (LatencyReport | ModuloReport) & { readonly name: string };

/** The latencies at which `later` may not follow `earlier`. */
export interface CrossCollision {
  readonly earlier: string;
  readonly later: string;
  readonly forbiddenLatencies: readonly number[];
  readonly collisionVector: string;
}

export interface FunctionsReport {
  readonly kind: 'functions';
  /** The weakest of the functions' own. */
  readonly status: FunctionReport['status'];
  readonly functions: readonly FunctionReport[];
  readonly crossCollisions: readonly CrossCollision[];
  readonly notes: readonly string[];
}

function latenciesBetween(earlier: ReservationTable, later: ReservationTable): number[] {
  const meetAt = (latency: number): boolean =>
    earlier.stages.some(({ marks }, stage) => {
      const own = new Set(marks);
      return later.stages[stage].marks.some((mark) => own.has(mark + latency));
    });
  return range(earlier.length).slice(1).filter(meetAt);
}

export function functionsReport(functions: readonly FunctionReport[]): FunctionsReport {
  const crossCollisions = functions.flatMap((earlier) =>
    functions.map((later) => {
      const forbiddenLatencies = latenciesBetween(earlier.table, later.table);
      const collisionVector = (setOf(forbiddenLatencies) >> 1n).toString(2);
      return { earlier: earlier.name, later: later.name, forbiddenLatencies, collisionVector };
    }),
  );
  const status = (['infeasible', 'feasible'] as const).find((weak) =>
    functions.some((each) => each.status === weak),
  );
  return {
    ...REPORT_FORMAT,
    kind: 'functions',
    status: status ?? 'optimal',
    functions,
    crossCollisions,
    notes: ['several functions share the table, and each is analysed alone; --function picks one'],
  };
}
