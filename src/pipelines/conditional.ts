// The analysis of a conditional table: its least period, folded, replicated and simulated.
import { periodModel } from '../../formulations/pipeline/period.js';
import { InputError } from '../base/errors.js';
import type { Source } from '../base/files.js';
import { jsonError } from '../base/json.js';
import { range } from '../base/lists.js';
import { compareFolded, runTable, type Comparison } from '../machines/conditional/simulate.js';
import { readConditionalTable } from '../machines/conditional/table.js';
import type { ConditionalView } from './pictures/conditional.js';
import { GuardAnalysis, type Tie } from './analysis/guards.js';
import { findPeriods, foldOperations, replicate } from './analysis/fold.js';
import { REPORT_FORMAT, withLazySolver, type PipelineOptions } from './session.js';

export interface NamedTie {
  readonly from: string;
  readonly to: string;
  readonly distance: number;
  readonly over: string;
}

export interface ConditionalReport extends ConditionalView {
  readonly kind: 'conditional';
  /** Fast mode is `feasible` where it leaves a shorter period unused. */
  readonly status: 'optimal' | 'feasible';
  readonly mode: 'full' | 'fast' | 'exact';
  readonly periods: { readonly fast: number; readonly full: number };
  readonly lowerBound: number;
  readonly dependences: readonly NamedTie[];
  readonly rejected: readonly (NamedTie & { readonly period: number })[];
  readonly copies: Readonly<Record<string, number>>;
  readonly simulation: Comparison;
  readonly notes: readonly string[];
}

const TRACED_ITERATIONS = 4;

export async function analyseConditional(
  source: Source,
  {
    mode = 'full',
    timeLimit = 60,
    ...options
  }: PipelineOptions & { readonly mode?: ConditionalReport['mode'] } = {},
): Promise<ConditionalReport> {
  const table = readConditionalTable(source);
  const { operations } = table;
  const named = (tie: Tie): NamedTie => ({
    ...tie,
    from: operations[tie.from].name,
    to: operations[tie.to].name,
  });
  const { fast, full, bound, arcs, rejected } = await withLazySolver(
    'z3',
    { ...options, timeLimit },
    async (solve) => {
      const unfinished = (): InputError =>
        new InputError('the solver was stopped before the analysis was done; raise --time-limit', {
          file: source.file,
        });
      const analysis = new GuardAnalysis(table, async (model) => {
        const { status, values } = await solve(model);
        if (status === 'unknown') throw unfinished();
        return values;
      });
      const clash = await analysis.firstClash();
      if (clash) {
        const { from, to, over } = named(clash);
        const cause = `the table is not well formed: ${from} and ${to} can both use ${over} at time ${operations[clash.to].start}`;
        throw jsonError(source, ['operations', clash.to], cause);
      }
      const periods = await findPeriods(table, analysis, { file: source.file });
      if (mode !== 'exact') return periods;
      const answer = await solve(periodModel(table, periods.bound, periods.arcs, periods.rivals));
      if (answer.status !== 'optimal') throw unfinished();
      if (answer.values[1] !== periods.full)
        throw new Error(`the solver finds the period ${answer.values[1]}, not ${periods.full}`);
      return periods;
    },
  );
  const period = mode === 'fast' ? fast : full;
  const copies = replicate(table, period);
  const simulation = compareFolded(table, period, copies, mode === 'fast');
  if (!simulation.passed) throw new Error(`the folded table is wrong: ${simulation.reason}`);
  const starts = range(TRACED_ITERATIONS).map((iteration) => iteration * period);
  const { executions } = runTable(table, starts, copies, { initial: table.initial, seed: 1 });
  return {
    ...REPORT_FORMAT,
    kind: 'conditional',
    status: period === full ? 'optimal' : 'feasible',
    mode,
    length: table.length,
    period,
    periods: { fast, full },
    lowerBound: bound,
    dependences: arcs.map(named),
    rejected: rejected.map(({ period: tried, clash }) => ({ period: tried, ...named(clash) })),
    processors: table.processors,
    operations: foldOperations(table, period).map((folded, index) => {
      const { duration, processors, guardText } = operations[index];
      return { ...folded, duration, processors, guard: guardText };
    }),
    copies: Object.fromEntries(copies),
    simulation,
    trace: executions.map(({ operation, iteration, start }) => ({ operation, iteration, start })),
    notes:
      mode === 'exact'
        ? [`${options.solver ?? 'z3'} proves the same period with the integer model`]
        : [],
  };
}
