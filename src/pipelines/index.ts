// `cgra pipeline`: reads a plain or conditional reservation table, analyses it and draws it.
import { basename, extname } from 'node:path';
import { InputError, unknownName } from '../base/errors.js';
import type { Source } from '../base/files.js';
import { listed } from '../base/wording.js';
import { readTable, type TableForm } from '../readers/tables/index.js';
import { TABLE_LIMITS, type ReservationTable } from '../machines/pipeline/table.js';
import { findSolver } from '../solvers/catalog.js';
import { givenSource, tableSource } from '../workbench/load.js';
import type { ConditionalReport } from './conditional.js';
import { functionsReport, type FunctionReport, type FunctionsReport } from './functions.js';
import { analyseLatency, type LatencyReport } from './latency.js';
import { analyseModulo, type ModuloReport } from './modulo.js';
import type { PipelineView } from './pictures/table.js';
import type { PipelineOptions } from './session.js';

export type PipelineReport = (
  LatencyReport | ModuloReport | FunctionsReport | ConditionalReport
) & {
  readonly name: string;
};

export interface PipelineRequest extends PipelineOptions {
  readonly ii?: number;
  /** Latencies to replay, whether they collide or not. */
  readonly cycle?: readonly number[];
  readonly mode?: ConditionalReport['mode'];
  /** What the file holds, where its labels do not say. */
  readonly readAs?: TableForm;
  /** The letter of one of the table's functions. */
  readonly function?: string;
}

export async function analysePipeline(
  from: string | Source,
  request: PipelineRequest = {},
): Promise<PipelineReport> {
  const source = typeof from === 'string' ? tableSource(from) : givenSource(from);
  const { file } = source;
  const name = basename(file, extname(file));
  const { ii, cycle, mode, solver } = request;
  if (solver !== undefined) findSolver(solver);
  if (/\.json$/i.test(file) || /^\s*\{/.test(source.text)) {
    if (ii !== undefined || cycle)
      throw new InputError('--ii and --cycle do not apply to a conditional table', { file });
    if (request.readAs ?? request.function)
      throw new InputError('--read-as and --function do not apply to a conditional table', {
        file,
      });
    return {
      ...(await (await import('./conditional.js')).analyseConditional(source, request)),
      name,
    };
  }
  if (mode)
    throw new InputError('--mode applies only to a conditional table, which is JSON', { file });
  if (cycle && ii !== undefined) throw new InputError('give --ii or --cycle, not both');
  const { columns } = TABLE_LIMITS;
  if (
    cycle &&
    !(
      cycle.length > 0 &&
      cycle.length <= columns &&
      cycle.every((gap) => Number.isInteger(gap) && gap >= 1 && gap <= columns)
    )
  )
    throw new InputError(`a cycle has up to ${columns} latencies, each from 1 to ${columns}`);
  const {
    table,
    functions = new Map<string, ReservationTable>(),
    fromVector,
    notes,
  } = readTable(source, request.readAs);
  if (fromVector && ii !== undefined)
    throw new InputError('--ii needs a reservation table, and this is a collision vector', {
      file,
    });
  const analyse = (own: ReservationTable): Promise<LatencyReport | ModuloReport> =>
    ii === undefined
      ? analyseLatency(own, { ...request, fromVector })
      : analyseModulo(own, ii, request);
  const letter = request.function;
  if (letter !== undefined && !functions.has(letter))
    throw unknownName('function', letter, [...functions.keys()], { file });
  if (letter !== undefined || functions.size <= 1) {
    const report = await analyse(letter === undefined ? table : functions.get(letter)!);
    const title = letter === undefined ? name : `${name}, function ${letter}`;
    return { ...report, name: title, notes: [...notes, ...report.notes] };
  }
  const each: FunctionReport[] = [];
  for (const [own, marks] of functions) each.push({ ...(await analyse(marks)), name: own });
  const report = functionsReport(each);
  return { ...report, name, notes: [...notes, ...report.notes] };
}

/** Whether the II is illegal, or the given cycle collides. */
export function hasFailed(report: PipelineReport): boolean {
  if (report.kind === 'functions') return report.functions.some(hasFailed);
  return report.status === 'infeasible' || (report.kind === 'latency' && !!report.tried?.collision);
}

function viewOf(report: FunctionReport): PipelineView {
  const proved = report.status !== 'feasible';
  if (report.kind === 'modulo') {
    const title = `${report.name} at II ${report.ii}: MaxInit ${proved ? '' : 'at least '}${report.maxInit}`;
    return { ...report, title, firstColumn: 0 };
  }
  const title = `${report.name}: collision vector ${report.collisionVector}, MAL ${proved ? '' : 'at most '}${report.mal}`;
  return { ...report, title, cycle: report.tried?.latencies ?? report.cycle, firstColumn: 1 };
}

/** The report as a standalone SVG document. */
export async function pipelinePicture(report: PipelineReport): Promise<string> {
  if (report.kind === 'conditional') {
    const { drawConditional } = await import('./pictures/conditional.js');
    return drawConditional(
      `${report.name}: period ${report.period}, from ${report.length}`,
      report,
    );
  }
  const { drawPipeline } = await import('./pictures/table.js');
  if (report.kind !== 'functions') return drawPipeline(viewOf(report).title, [viewOf(report)]);
  const letters = listed(report.functions.map(({ name }) => name));
  return drawPipeline(`${report.name}: functions ${letters}`, report.functions.map(viewOf));
}
