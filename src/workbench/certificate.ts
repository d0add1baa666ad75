// The evidence for a result's bound.
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../base/errors.js';
import { readSource, writeWhole } from '../base/files.js';
import { formatJson } from '../base/json.js';
import { listed } from '../base/wording.js';
import { uniqueLabels } from '../kernel/kernel.js';
import { isRefusal } from '../machines/machine.js';
import { metricLabel, type Metrics } from '../machines/metrics.js';
import { machineNamed } from '../registry/index.js';
import type { Lemma } from '../schedulers/exports.js';
import { DEFAULT_MILP_SOLVER, DEFAULT_SAT_SOLVER } from '../solvers/catalog.js';
import { obstacleToCnf } from '../solvers/cnf.js';
import { findConflict } from '../solvers/conflict.js';
import { MODEL_WRITERS, type ModelFormat } from '../solvers/formats/index.js';
import { withSolver } from '../solvers/session.js';
import { hasSchedule, type ScheduleResult } from './result.js';

export async function lemmasOf(result: ScheduleResult): Promise<Lemma[]> {
  const machine = await machineNamed(result.fabric.machine);
  const posed = machine.pose(result);
  if (!isRefusal(posed)) return (await machine.exports()).lemmas(posed, result, result);
  const claim = `There is no schedule: ${posed.infeasible}.`;
  return posed.unproved ? [] : [{ name: 'counting', claim }];
}

const CHECKS: Partial<Record<ModelFormat, (file: string) => string[]>> = {
  cnf: (file) => [`cadical -q ${file}    # s UNSATISFIABLE`],
  smt2: (file) => [`z3 ${file}    # unsat`],
  lp: (file) => [
    `glpsol --lp ${file}    # NO ... FEASIBLE SOLUTION`,
    `cbc ${file} solve    # infeasible`,
  ],
};

const HEADING = '# Certificate';
const OWN_FILE = /^(README\.md|schedule\.json|no-.*\.(cnf|smt2|lp))$/;

/** The files of an earlier certificate in the folder. Others' files of such names are refused. */
export function checkCertificateFolder(folder: string): string[] {
  if (!existsSync(folder)) return [];
  if (!statSync(folder).isDirectory())
    throw new InputError('a certificate needs a folder, and this is a file', { file: folder });
  const files = readdirSync(folder)
    .filter((name) => OWN_FILE.test(name))
    .map((name) => join(folder, name));
  const readme = join(folder, 'README.md');
  const ours =
    files.includes(readme) &&
    readSource(readme).text.startsWith(`${HEADING}\n\n`) &&
    existsSync(join(folder, 'schedule.json'));
  if (files.length > 0 && !ours)
    throw new InputError('a certificate would overwrite this; choose another folder', {
      file: files[0],
    });
  return files;
}

/** Writes the schedule, the models whose infeasibility proves its bound, and how to check both. */
export async function writeCertificate(result: ScheduleResult, folder: string): Promise<void> {
  const machine = await machineNamed(result.fabric.machine);
  const lemmas = await lemmasOf(result);
  for (const stale of checkCertificateFolder(folder)) rmSync(stale);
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
      `${claim} Any one of these shows it${formats.includes('cnf') ? '; SAT solvers are by far the fastest' : ''}.`,
      ['```sh', ...commands, '```'].join('\n'),
    ];
  });
  writeWhole(join(folder, 'schedule.json'), `${formatJson(result)}\n`);
  const figures = (metrics: Metrics): string =>
    listed(machine.objectives.map((name) => `${metricLabel(name)} ${metrics[name] ?? 0}`));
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
    `${[HEADING, ...opening, ...sections, ...(lemmas.some(({ model }) => model) ? [trust] : [])].join('\n\n')}\n`,
  );
}

/** Narrows the last step of a result's proof to the few rules and nodes that are in conflict. */
export async function explainBound(
  result: ScheduleResult,
  seconds: number,
  signal?: AbortSignal,
): Promise<string> {
  const lemma = (await lemmasOf(result)).findLast(({ model }) => model);
  if (!lemma?.model)
    return 'No solver was needed for the bound, so there is no conflict to narrow down';
  const { claim, model } = lemma;
  const { families, subjects } = await withSolver(
    obstacleToCnf(model) ? DEFAULT_MILP_SOLVER : DEFAULT_SAT_SOLVER,
    (solver) => findConflict(solver, model, uniqueLabels(result.kernel), seconds, signal),
  );
  const rules =
    families.length > 1
      ? `rules ${listed(families, 12)} already conflict`
      : `rule ${families} already fails`;
  return `${claim} The ${rules}${subjects.length > 0 ? ` for ${listed(subjects, 16)}` : ''}.`;
}
