// `cgra pipeline`: reads a plain or conditional reservation table, analyses it and draws it.
import { basename, extname } from 'node:path';
import { InputError } from '../base/errors.js';
import type { Source } from '../base/files.js';
import { readTable } from '../readers/tables/index.js';
import { TABLE_LIMITS } from '../machines/pipeline/table.js';
import { findSolver } from '../solvers/catalog.js';
import { givenSource, tableSource } from '../workbench/load.js';
import type { ConditionalReport } from './conditional.js';
import { analyseLatency, type LatencyReport } from './latency.js';
import { analyseModulo, type ModuloReport } from './modulo.js';
import type { PipelineOptions } from './session.js';

export type PipelineReport = (LatencyReport | ModuloReport | ConditionalReport) & {
  readonly name: string;
};

export interface PipelineRequest extends PipelineOptions {
  readonly ii?: number;
  /** Latencies to replay, whether they collide or not. */
  readonly cycle?: readonly number[];
  readonly mode?: ConditionalReport['mode'];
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
  const { table, notes } = readTable(source);
  const report = await (ii === undefined
    ? analyseLatency(table, request)
    : analyseModulo(table, ii, request));
  return { ...report, name, notes: [...notes, ...report.notes] };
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
  const proved = report.status !== 'feasible';
  if (report.kind === 'modulo') {
    const title = `${report.name} at II ${report.ii}: MaxInit ${proved ? '' : 'at least '}${report.maxInit}`;
    return drawPipeline(title, { ...report, firstColumn: 0 });
  }
  const title = `${report.name}: collision vector ${report.collisionVector}, MAL ${proved ? '' : 'at most '}${report.mal}`;
  return drawPipeline(title, {
    ...report,
    cycle: report.tried?.latencies ?? report.cycle,
    firstColumn: 1,
  });
}
