// The analysis of a pipeline under an initiation interval: how many operations fit in one period.
import { delayModel } from '../../formulations/pipeline/delays.js';
import { initiationsModel } from '../../formulations/pipeline/initiations.js';
import { InputError } from '../base/errors.js';
import { range } from '../base/lists.js';
import { TABLE_LIMITS, busiestRow, type ReservationTable } from '../machines/pipeline/table.js';
import type { Cycle } from './analysis/cycles.js';
import {
  cycleOfSlots,
  findSlots,
  foldTable,
  longestPathSlots,
  longestProgression,
  moduloDiagram,
  permissibleLatencies,
} from './analysis/cyclic.js';
import { delaysForInitiations, totalDelay, withMarks, type Delayed } from './analysis/delays.js';
import { forbiddenLatencies, membersOf, type Latencies } from './analysis/diagram.js';
import { DEFAULT_MILP_SOLVER, findSolver } from '../solvers/catalog.js';
import {
  REPORT_FORMAT,
  STATE_LIMIT,
  delayReport,
  diagramReport,
  simulated,
  tableReport,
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

export interface ModuloReport extends DiagramReport, Partial<Measured> {
  readonly kind: 'modulo';
  /** With `feasible`, `maxInit` is only a lower bound; with `infeasible`, it is 0. */
  readonly status: 'optimal' | 'feasible' | 'infeasible';
  readonly reason?: string;
  readonly ii: number;
  readonly table: TableReport;
  readonly cyclicTable: TableReport;
  readonly forbiddenLatencies: readonly number[];
  readonly permissibleLatencies: readonly number[];
  readonly bounds: Readonly<Record<'resource' | 'permissible' | 'upper' | 'progression', number>>;
  readonly maxInit: number;
  readonly slots: readonly number[];
  readonly cycle?: Cycle;
  /** Reaches the resource bound. Absent when the table does as it is. */
  readonly delays?: DelayReport;
  readonly notes: readonly string[];
}

/** Past this many clauses, the delay model is not worth building. */
const LARGEST_DELAY_MODEL = 200_000;

function selfCollision({ stages }: ReservationTable, ii: number): string {
  const pairs = stages.flatMap(({ name, marks }) =>
    marks.flatMap((later) => {
      const earlier = marks.find((mark) => mark % ii === later % ii)!;
      return earlier < later ? [`${name} is busy in cycles ${earlier} and ${later}`] : [];
    }),
  );
  return `${pairs[0]}, which are the same slot at II ${ii}`;
}

/** As many slots as a short search finds. */
function quickSlots(permissible: Latencies, ii: number, upper: number): number[] {
  let [slots, work] = [[0, ...longestProgression(permissible)], 2_000_000];
  while (slots.length < upper) {
    const more = findSlots(permissible, ii, slots.length + 1, (step) => (work -= step) > 0);
    if (!more) break;
    slots = more;
  }
  return slots;
}

/** The solver finishes a search that was cut short, or confirms one that was not. */
async function exactDelays(
  table: ReservationTable,
  ii: number,
  found: Delayed,
  solve: Solve,
): Promise<Delayed> {
  const [count, longest] = [found.cycle.length, found.table.length - table.length];
  if (table.stages.length * (busiestRow(table) * longest) ** 2 > 4 * LARGEST_DELAY_MODEL)
    return found;
  const { model, decode } = delayModel(table, ii, count, longest);
  const { status, values } = await solve(model);
  if (!values) return found;
  const { rows, slots } = decode(values);
  const delayed = withMarks(table, rows);
  const gain =
    found.table.length - delayed.length ||
    totalDelay(table, found.table) - totalDelay(table, delayed);
  if (gain > 0 && found.least)
    throw new Error('the solver finds smaller delays than the search proved least');
  return gain < 0 || found.least
    ? found
    : { table: delayed, cycle: cycleOfSlots(slots, ii), least: status === 'optimal' };
}

export async function analyseModulo(
  table: ReservationTable,
  ii: number,
  options: PipelineOptions = {},
): Promise<ModuloReport> {
  if (!(Number.isInteger(ii) && ii >= 1 && ii <= TABLE_LIMITS.ii))
    throw new InputError(`the II must be a whole number from 1 to ${TABLE_LIMITS.ii}`);
  return withLazySolver(DEFAULT_MILP_SOLVER, options, async (solve) => {
    const { stateLimit = STATE_LIMIT, solver } = options;
    const permissible = permissibleLatencies(forbiddenLatencies(table), ii);
    const legal = permissible !== undefined;
    const allowed = membersOf(permissible ?? 0n);
    const resource = Math.floor(ii / busiestRow(table));
    const upper = legal ? Math.min(resource, allowed.length + 1) : 0;
    const diagram = legal ? moduloDiagram(permissible, ii, stateLimit) : undefined;
    let slots = diagram
      ? longestPathSlots(diagram, ii)
      : legal
        ? quickSlots(permissible, ii, upper)
        : [];
    let proved = diagram !== undefined || slots.length === upper;
    const notes = legal && !diagram ? [`the diagram has more than ${stateLimit} states`] : [];
    if (legal && (!proved || solver)) {
      const { status, values } = await solve(initiationsModel(table, ii, slots.length + 1));
      if (values && proved)
        throw new Error(`the solver finds more than ${slots.length} initiations`);
      if (values) slots = range(ii).filter((slot) => values[slot + 1]);
      const settled = status === 'optimal' || status === 'infeasible';
      if (settled)
        notes.push(`${solver ?? DEFAULT_MILP_SOLVER} proves that no more initiations fit`);
      proved ||= settled || slots.length === upper;
    }
    let delayed = slots.length < resource ? delaysForInitiations(table, ii, resource) : undefined;
    if (delayed && solver && findSolver(solver).kind !== 'sat')
      delayed = await exactDelays(table, ii, delayed, solve);
    const cycle = legal ? cycleOfSlots(slots, ii) : undefined;
    return {
      ...REPORT_FORMAT,
      kind: 'modulo',
      status: !legal ? 'infeasible' : proved ? 'optimal' : 'feasible',
      reason: legal ? undefined : selfCollision(table, ii),
      ii,
      forbiddenLatencies: range(ii).filter((latency) => !allowed.includes(latency)),
      permissibleLatencies: allowed,
      bounds: {
        resource,
        permissible: legal ? allowed.length + 1 : 0,
        upper,
        progression: legal ? longestProgression(permissible).length + 1 : 0,
      },
      maxInit: slots.length,
      slots,
      cycle,
      ...(cycle && simulated(table, cycle)),
      delays: delayed && delayReport(table, delayed),
      table: tableReport(table),
      cyclicTable: tableReport(foldTable(table, ii)),
      ...diagramReport(diagram, (state) => `{${membersOf(state)}}`),
      notes,
    };
  });
}
