// The exact model of a problem, for other solvers and for the lab.
import { InputError, unknownName } from '../base/errors.js';
import { isRefusal } from '../machines/machine.js';
import type { Metrics } from '../machines/metrics.js';
import type { OpenModel } from '../schedulers/exports.js';
import { MODEL_WRITERS, type ModelFormat } from '../solvers/formats/index.js';
import type { Model } from '../solvers/model.js';
import { formulationsOf, prepareJob, type PreparedJob } from './job.js';
import type { JobRequest } from './request.js';

export interface ModelRequest extends Omit<
  JobRequest,
  'scheduler' | 'solver' | 'timeLimit' | 'seed' | 'threads'
> {
  /** Upper limits on the objectives, such as `{ mismatch: 0, latency: 9 }`. */
  readonly limits?: Metrics;
}

/** A job with the formulation settled, whichever scheduler would use it. */
export async function prepareModelJob({
  formulation,
  ...request
}: Omit<ModelRequest, 'limits'>): Promise<PreparedJob> {
  const { machine, job, notes } = await prepareJob(request);
  const known = formulationsOf(machine);
  if (formulation !== undefined && !known.includes(formulation))
    throw unknownName('formulation', formulation, known);
  const options = { ...job.options, formulation: formulation ?? known[0] };
  return { machine, job: { ...job, options }, notes };
}

/** `open` is there if the machine can turn any solution of the model into a schedule. */
export async function buildModel(
  { machine, job }: PreparedJob,
  limits: Metrics = {},
): Promise<{ model: Model; open?: OpenModel<object> }> {
  for (const [name, limit] of Object.entries(limits)) {
    if (!machine.objectives.includes(name)) throw unknownName('limit', name, machine.objectives);
    if (!(Number.isInteger(limit) && limit >= 0))
      throw new InputError(`the limit on ${name} must be a whole number`);
  }
  const posed = machine.pose(job);
  if (isRefusal(posed)) throw new InputError(`there is no model, since ${posed.infeasible}`);
  const built = (await machine.exports()).model(posed, limits, job);
  return 'decode' in built ? { model: built.model, open: built } : { model: built };
}

/** `exportModel`, with the notes on how the kernel and the fabric were read. */
export async function modelText(
  given: ModelRequest,
  format: ModelFormat,
): Promise<{ text: string; notes: string[] }> {
  if (!Object.hasOwn(MODEL_WRITERS, format))
    throw unknownName('model format', String(format), Object.keys(MODEL_WRITERS));
  const { limits, ...request } = { ...given };
  const prepared = await prepareModelJob(request);
  const { model } = await buildModel(prepared, limits);
  const notes = [...(prepared.notes ?? []), ...(prepared.job.kernel.assumptions ?? [])];
  return { text: MODEL_WRITERS[format](model), notes };
}

/** The model that a solver would get, as text in one of the solvers' own formats or as Markdown. */
export async function exportModel(request: ModelRequest, format: ModelFormat): Promise<string> {
  return (await modelText(request, format)).text;
}
