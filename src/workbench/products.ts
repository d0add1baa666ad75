// What can be made from a job or a result: pictures, models and certificates.
import { join } from 'node:path';
import { InputError, unknownName } from '../base/errors.js';
import { writeWhole } from '../base/files.js';
import { formatJson } from '../base/json.js';
import { listed } from '../base/lists.js';
import type { Metrics } from '../machines/machine.js';
import { machineNamed } from '../registry/index.js';
import { DEFAULT_MILP_SOLVER, DEFAULT_SAT_SOLVER } from '../solvers/catalog.js';
import { obstacleToCnf } from '../solvers/cnf.js';
import { findConflict } from '../solvers/conflict.js';
import { MODEL_WRITERS, type ModelFormat } from '../solvers/formats/index.js';
import type { Model } from '../solvers/model.js';
import { withSolver } from '../solvers/session.js';
import { uniqueLabels } from '../kernel/kernel.js';
import { prepareJob, type Request } from './job.js';
import { hasSchedule, requireSchedule, type ScheduleResult } from './result.js';

export interface ModelRequest extends Omit<
  Request,
  'scheduler' | 'solver' | 'timeLimit' | 'seed' | 'threads'
> {
  /** Upper limits on the objectives, such as `{ mismatch: 0, latency: 9 }`. */
  readonly limits?: Metrics;
}

/** The schedule as a standalone SVG document. */
export async function picture(result: ScheduleResult): Promise<string> {
  requireSchedule(result);
  const machine = await machineNamed(result.fabric.machine);
  const figures = machine.objectives.map(
    (name) => `${name === 'ii' ? 'II' : name} ${result.metrics[name]}`,
  );
  return machine.picture(
    result,
    result,
    `${result.kernel.name} on ${result.fabric.name}: ${figures.join(', ')} (${result.status})`,
  );
}

/** A job with the formulation settled, whichever scheduler would use it. */
export async function prepareModelJob({ formulation, ...request }: Omit<ModelRequest, 'limits'>): ReturnType<typeof prepareJob> {
  const { machine, job } = await prepareJob(request);
  const known = [...new Set(Object.values(machine.schedulers).flatMap((each) => each.formulations ?? []))];
  if (formulation !== undefined && !known.includes(formulation)) throw unknownName('formulation', formulation, known);
  return { machine, job: { ...job, options: { ...job.options, formulation: formulation ?? known[0] } } };
}

async function buildModel({ limits = {}, ...request }: ModelRequest): Promise<Model> {
  const { machine, job } = await prepareModelJob(request);
  for (const name of Object.keys(limits)) if (!machine.objectives.includes(name)) throw unknownName('limit', name, machine.objectives);
  return machine.model(job, limits);
}

/** The model that a solver would get, as text in one of the solvers' own formats or as Markdown. */
export async function exportModel(request: ModelRequest, format: ModelFormat): Promise<string> {
  if (!Object.hasOwn(MODEL_WRITERS, format))
    throw unknownName('model format', format, Object.keys(MODEL_WRITERS));
  return MODEL_WRITERS[format](await buildModel(request));
}

const CHECKS: Partial<Record<ModelFormat, (file: string) => string[]>> = {
  cnf: (file) => [`cadical -q ${file}    # s UNSATISFIABLE`],
  smt2: (file) => [`z3 ${file}    # unsat`],
  lp: (file) => [
    `glpsol --lp ${file}    # NO ... FEASIBLE SOLUTION`,
    `cbc ${file} solve    # infeasible`,
  ],
};

/** Writes the schedule, the models whose infeasibility proves its bound, and how to check both. */
export async function writeCertificate(result: ScheduleResult, folder: string): Promise<void> {
  const machine = await machineNamed(result.fabric.machine);
  if (!machine.lemmas)
    throw new InputError(`certificates are not available on ${result.fabric.name}`);
  const lemmas = await machine.lemmas(result, result);
  const sections = lemmas.flatMap(({ name, claim, model }) => {
    if (!model) return [`## ${name}`, claim];
    const formats = (Object.keys(CHECKS) as ModelFormat[]).filter(
      (format) => format !== 'cnf' || !obstacleToCnf(model),
    );
    for (const format of formats)
      writeWhole(join(folder, `${name}.${format}`), MODEL_WRITERS[format](model));
    const commands = formats.flatMap((format) => CHECKS[format]!(`${name}.${format}`));
    return [
      `## ${name}`,
      `${claim} Any one of these shows it; SAT solvers are by far the fastest.`,
      ['```sh', ...commands, '```'].join('\n'),
    ];
  });
  writeWhole(join(folder, 'schedule.json'), `${formatJson(result)}\n`);
  const figures = (metrics: Metrics): string =>
    listed(machine.objectives.map((name) => `${name} ${metrics[name] ?? 0}`));
  const gap =
    result.status === 'optimal'
      ? 'nothing better exists, so it is optimal'
      : `only the bound (${figures(result.bound)}) is proved, so it is not known to be optimal`;
  const opening = hasSchedule(result)
    ? [
        `\`schedule.json\` has ${figures(result.metrics)}. The sections below show that ${gap}.`,
        '```sh\ncgra verify schedule.json\ncgra simulate schedule.json\n```',
      ]
    : [`There is no schedule; the status is ${result.status}.`];
  const trust =
    'An outside solver re-checks that each model has no solution. That the model admits every legal schedule is a property of the formulation; `cgra model --format md` prints it.';
  writeWhole(
    join(folder, 'README.md'),
    `${['# Certificate', ...opening, ...sections, trust].join('\n\n')}\n`,
  );
}

/** Narrows the last step of a result's proof to the few rules and nodes that are in conflict. */
export async function explainBound(
  result: ScheduleResult,
  seconds: number,
  signal?: AbortSignal,
): Promise<string | undefined> {
  const lemma = (
    await (await machineNamed(result.fabric.machine)).lemmas?.(result, result)
  )?.findLast(({ model }) => model);
  if (!lemma?.model) return undefined;
  const { claim, model } = lemma;
  const { families, subjects } = await withSolver(
    obstacleToCnf(model) ? DEFAULT_MILP_SOLVER : DEFAULT_SAT_SOLVER,
    (solver) => findConflict(solver, model, uniqueLabels(result.kernel), seconds, signal),
  );
  return `${claim} The rules ${listed(families, 12)} already conflict for ${listed(subjects, 16)}.`;
}
