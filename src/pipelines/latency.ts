// The analysis of a pipeline without a period: collision vector, cycles and the least average latency.
import { initiationsModel, meanCycleModel } from '../../formulations/pipeline/initiations.js';
import { compareFractions, fractionText } from '../base/fraction.js';
import { range } from '../base/lists.js';
import { replay, type Collision } from '../machines/pipeline/simulate.js';
import { busiestRow, type ReservationTable } from '../machines/pipeline/table.js';
import {
  averageOf,
  compareCycles,
  greedyCycles,
  greedyRun,
  minimumMeanCycle,
  simpleCycles,
  type Cycle,
} from './analysis/cycles.js';
import { cycleOfSlots, permissibleLatencies } from './analysis/cyclic.js';
import { delaysToBound } from './analysis/delays.js';
import {
  collisionDiagram,
  forbiddenLatencies,
  membersOf,
  type Diagram,
} from './analysis/diagram.js';
import { DEFAULT_MILP_SOLVER, findSolver } from '../solvers/catalog.js';
import { evaluate } from '../solvers/model.js';
import {
  REPORT_FORMAT,
  STATE_LIMIT,
  delayReport,
  diagramReport,
  simulated,
  tableReport,
  transitionsOf,
  withLazySolver,
} from './session.js';
import type {
  DelayReport,
  DiagramReport,
  Measured,
  PipelineOptions,
  Solve,
  TableReport,
} from './session.js';

const LISTED_CYCLES = 100;

export interface CycleReport {
  readonly latencies: Cycle;
  readonly average: string;
}

export interface LatencyReport extends DiagramReport, Partial<Measured> {
  readonly kind: 'latency';
  /** With `feasible`, `mal` is only an upper bound. */
  readonly status: 'optimal' | 'feasible';
  readonly table: TableReport;
  readonly forbiddenLatencies: readonly number[];
  /** From the largest forbidden latency down to latency 1. */
  readonly collisionVector: string;
  readonly mal: string;
  readonly lowerBound: number;
  /** The best cycle of one latency, and its results per cycle. */
  readonly constantLatency: number;
  readonly constantThroughput: string;
  /** Only a collision vector was given: `table` stands in for it, and has no efficiency or delays. */
  readonly fromVector?: boolean;
  readonly cycle: Cycle;
  readonly greedyCycles: readonly CycleReport[];
  readonly simpleCycles: readonly CycleReport[];
  /** Both lists hold every cycle of their kind. */
  readonly allCyclesListed: boolean;
  /** Absent when the table reaches the bound as it is. */
  readonly delays?: DelayReport;
  /** The replay of a cycle that the user asked for. */
  readonly tried?: CycleReport & { readonly collision?: Collision };
  readonly notes: readonly string[];
}

const cycleReport = (latencies: Cycle): CycleReport => ({
  latencies,
  average: fractionText(averageOf(latencies)),
});

/** The least latency of which no multiple is forbidden. */
function constantLatency(table: ReservationTable): number {
  const forbidden = membersOf(forbiddenLatencies(table));
  return 1 + range(table.length).findIndex((at) => forbidden.every((each) => each % (at + 1) > 0));
}

/** Without the diagram: the best constant or greedy cycle, then the solver on one period after another. */
async function bestPeriodicCycle(table: ReservationTable, solve: Solve): Promise<Cycle> {
  const [forbidden, bound] = [forbiddenLatencies(table), busiestRow(table)];
  const isLegal = (period: number): boolean =>
    permissibleLatencies(forbidden, period) !== undefined;
  const constant = [constantLatency(table)];
  let [best] = [constant, greedyRun(forbidden, 10_000) ?? constant].sort(compareCycles);
  for (let period = bound; period <= 3 * table.length; period++) {
    const [cycles, initiations] = averageOf(best);
    const needed = Math.floor((period * initiations) / cycles) + 1;
    if (needed * bound > period || !isLegal(period)) continue;
    const { status, values } = await solve(initiationsModel(table, period, needed));
    if (values)
      best = cycleOfSlots(
        range(period).filter((slot) => values[slot + 1]),
        period,
      );
    if (status === 'unknown') break;
  }
  return best;
}

async function confirm(
  diagram: Diagram,
  cycle: Cycle,
  solver: string,
  solve: Solve,
): Promise<string> {
  const { kind, mostVariables } = findSolver(solver);
  if (kind !== 'milp' || diagram.target.length > mostVariables)
    return `${solver} cannot take the linear program of this diagram, so it has confirmed nothing`;
  const model = meanCycleModel(transitionsOf(diagram));
  const answer = await solve(model);
  if (answer.status !== 'optimal') return `${solver} did not finish the linear program`;
  const [cycles, initiations] = averageOf(cycle);
  const optimum = evaluate(model.objective!, answer.values);
  if (Math.abs(optimum - cycles / initiations) > 1e-4)
    throw new Error(
      `${solver} finds an average latency of ${optimum}, not ${cycles}/${initiations}`,
    );
  return `${solver} confirms the MAL by linear programming`;
}

export function analyseLatency(
  table: ReservationTable,
  options: PipelineOptions & { readonly cycle?: Cycle; readonly fromVector?: boolean } = {},
): Promise<LatencyReport> {
  return withLazySolver(DEFAULT_MILP_SOLVER, options, async (solve) => {
    const { stateLimit = STATE_LIMIT, solver, fromVector } = options;
    const constant = constantLatency(table);
    const [forbidden, lowerBound] = [forbiddenLatencies(table), busiestRow(table)];
    const diagram = collisionDiagram(forbidden, stateLimit);
    const cycle = diagram ? minimumMeanCycle(diagram) : await bestPeriodicCycle(table, solve);
    const atBound = compareFractions(averageOf(cycle), [lowerBound, 1]) === 0;
    const greedy = diagram ? greedyCycles(diagram) : [];
    const simple = diagram && simpleCycles(diagram, LISTED_CYCLES);
    const notes = diagram
      ? []
      : [`the diagram has more than ${stateLimit} states, so its cycles are not listed`];
    if (diagram && solver) notes.push(await confirm(diagram, cycle, solver, solve));
    return {
      ...REPORT_FORMAT,
      kind: 'latency',
      status: diagram || atBound ? 'optimal' : 'feasible',
      forbiddenLatencies: membersOf(forbidden),
      collisionVector: (forbidden >> 1n).toString(2),
      mal: fractionText(averageOf(cycle)),
      lowerBound,
      cycle,
      ...simulated(table, cycle),
      ...(fromVector && { fromVector, efficiency: undefined }),
      constantLatency: constant,
      constantThroughput: simulated(table, [constant]).throughput,
      greedyCycles: greedy.slice(0, LISTED_CYCLES).map(cycleReport),
      simpleCycles: simple?.cycles.map(cycleReport) ?? [],
      allCyclesListed: simple?.complete ?? false,
      delays: atBound || fromVector ? undefined : delayReport(table, delaysToBound(table)),
      tried: options.cycle && {
        ...cycleReport(options.cycle),
        collision: replay(table, options.cycle).collision,
      },
      table: tableReport(table),
      ...diagramReport(diagram, (state) => state.toString(2)),
      notes,
    };
  });
}
