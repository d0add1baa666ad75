// The exact model of a problem, for other solvers and for the lab.
import { InputError, unknownName } from '../base/errors.js';
import { isRefusal } from '../machines/machine.js';
import type { Metrics } from '../machines/metrics.js';
import { machineNamed, type Machine } from '../registry/index.js';
import type { OpenModel } from '../schedulers/exports.js';
import { MODEL_WRITERS, type ModelFormat } from '../solvers/formats/index.js';
import type { Model } from '../solvers/model.js';
import { formulationsOf, prepareJob, type PreparedJob } from './job.js';
import type { JobRequest } from './request.js';
import type { ScheduleResult } from './result.js';

export interface ModelRequest extends Omit<
  JobRequest,
  'scheduler' | 'solver' | 'timeLimit' | 'seed' | 'threads'
> {
  /** Upper limits on the objectives, such as `{ mismatch: 0, latency: 9 }`. */
  readonly limits?: Metrics;
}

/** All that a model is built from. */
export interface ModelJob extends PreparedJob {
  readonly limits?: Metrics;
}

function formulationFor(machine: Machine, wanted: string | undefined): string {
  const known = formulationsOf(machine);
  if (wanted !== undefined && !known.includes(wanted))
    throw unknownName('formulation', wanted, known);
  return wanted ?? known[0];
}

/** A job with the formulation settled, whichever scheduler would use it. */
export async function prepareModelJob({
  formulation,
  ...request
}: Omit<ModelRequest, 'limits'>): Promise<PreparedJob> {
  const { machine, job, notes } = await prepareJob(request);
  const options = { ...job.options, formulation: formulationFor(machine, formulation) };
  return { machine, job: { ...job, options }, notes };
}

/** The job of a stored result, whose kernel is compiled already. Its metrics are the limits. */
export async function storedModelJob(
  { kernel, fabric, options, metrics }: ScheduleResult,
  { formulation = options.formulation, limits }: Pick<ModelRequest, 'formulation' | 'limits'> = {},
): Promise<ModelJob> {
  const machine = await machineNamed(fabric.machine);
  const reached = Object.entries(metrics).filter(([name]) => machine.objectives.includes(name));
  const settled = { ...options, formulation: formulationFor(machine, formulation) };
  return {
    machine,
    job: { kernel, fabric, options: settled },
    limits: { ...Object.fromEntries(reached), ...limits },
  };
}

export async function buildModel(
  { machine, job }: PreparedJob,
  limits: Metrics = {},
): Promise<{ model: Model; open: OpenModel<object>; posed: object }> {
  const known = [...machine.objectives, ...(job.options.formulation === 'folded' ? ['turns'] : [])];
  for (const [name, limit] of Object.entries(limits)) {
    if (!known.includes(name)) throw unknownName('limit', name, known);
    if (!(Number.isInteger(limit) && limit >= 0))
      throw new InputError(`the limit on ${name} must be a whole number`);
  }
  const posed = machine.pose(job);
  if (isRefusal(posed)) throw new InputError(`there is no model, since ${posed.infeasible}`);
  const open = (await machine.exports()).model(posed, limits, job);
  return { model: open.model, open, posed };
}

export async function modelText(source: ModelJob, format: ModelFormat): Promise<string> {
  if (!Object.hasOwn(MODEL_WRITERS, format))
    throw unknownName('model format', String(format), Object.keys(MODEL_WRITERS));
  return MODEL_WRITERS[format]((await buildModel(source, source.limits)).model);
}

/** The model that a solver would get, as text in one of the solvers' own formats or as Markdown. */
export async function exportModel(given: ModelRequest, format: ModelFormat): Promise<string> {
  const { limits, ...request } = { ...given };
  return modelText({ ...(await prepareModelJob(request)), limits }, format);
}
