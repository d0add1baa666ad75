// Checks that a certificate proves a result's bound. Nothing in it is believed, its words least.
import { createReadStream, existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../base/errors.js';
import { cleanText, packageVersion, readSource } from '../../base/files.js';
import { checkFormat, parseJson, validate } from '../../base/json.js';
import { listed } from '../../base/wording.js';
import type { Violation } from '../../machines/machine.js';
import { metricLabel } from '../../machines/metrics.js';
import { Unsound, demand, type Region } from '../../machines/witness.js';
import { machineNamed } from '../../registry/index.js';
import { DEFAULT_MILP_SOLVER, DEFAULT_SAT_SOLVER, findSolver } from '../../solvers/catalog.js';
import { CnfEncoder, obstacleToCnf } from '../../solvers/cnf.js';
import { MODEL_WRITERS } from '../../solvers/formats/index.js';
import { lratFault } from '../../solvers/lrat.js';
import type { Model } from '../../solvers/model.js';
import { withSolver } from '../../solvers/session.js';
import type { ScheduleResult } from '../result.js';
import { firstGap, regionText } from './coverage.js';
import {
  CERTIFICATE_FORMAT,
  INDEX_FILE,
  RESULT_FILE,
  certificateSchema,
  evidenceFor,
  formatsOf,
  subjectOf,
  type Certificate,
} from './format.js';

export interface CheckOptions {
  /** For models without an LRAT proof. By default, another than the search's. */
  readonly solver?: string;
  /** For each such model, in seconds. */
  readonly timeLimit?: number;
  readonly signal?: AbortSignal;
}

export interface CheckedStep {
  readonly name: string;
  readonly excludes: string;
  readonly checkedBy: string;
}

/** The bound is proved if there is no violation. */
export interface CertificateVerdict {
  readonly steps: readonly CheckedStep[];
  readonly violations: readonly Violation[];
}

const SOLVING_SECONDS = 600;
const REMEDY = 'make a new one with "cgra certify RESULT FOLDER"';

function readCertificate(folder: string): Certificate {
  if (!existsSync(folder) || !statSync(folder).isDirectory())
    throw new InputError('there is no such folder', { file: folder });
  if (!existsSync(join(folder, INDEX_FILE))) {
    const problem = existsSync(join(folder, RESULT_FILE))
      ? `this certificate has no ${INDEX_FILE}, so it is unfinished or from cgra-workbench 0.1.0, whose certificates were not tied to their kernels`
      : `this is no certificate, since it has no ${INDEX_FILE}`;
    throw new InputError(`${problem}; ${REMEDY}`, { file: folder });
  }
  const source = readSource(join(folder, INDEX_FILE));
  const data = parseJson(source);
  checkFormat(data, CERTIFICATE_FORMAT.format, CERTIFICATE_FORMAT.version, source);
  return validate(certificateSchema, data, source);
}

function subjectFaults(result: ScheduleResult, certificate: Certificate): Violation[] {
  const subject = subjectOf(result);
  return (['kernel', 'fabric', 'pins'] as const)
    .filter((part) => subject[part].sha256 !== certificate[part].sha256)
    .map((part) => {
      const [theirs, ours] = [certificate[part].name, subject[part].name];
      const what = part === 'pins' ? 'other pins' : `another ${part}`;
      const names = theirs === ours ? `also named ${ours}` : `${theirs}, not ${ours}`;
      return { rule: 'certificate', message: `it is for ${what} (${names})` };
    });
}

function demandFile(folder: string, file: string): void {
  demand(statSync(join(folder, file), { throwIfNoEntry: false })?.isFile(), `${file} is missing`);
}

/** Every stored form of a model must be the rebuilt one, or an outside solver would be misled. */
function compareFiles(model: Model, folder: string, name: string, version: string): void {
  const other = version === packageVersion() ? '' : `; version ${version} wrote it, so ${REMEDY}`;
  for (const format of formatsOf(model)) {
    const [file, wanted] = [`${name}.${format}`, MODEL_WRITERS[format](model)];
    demandFile(folder, file);
    const differs = `${file} is not the model of this kernel and fabric`;
    demand(statSync(join(folder, file)).size <= 4 * wanted.length + 4096, differs + other);
    const stored = cleanText(readFileSync(join(folder, file), 'utf8')).trimEnd();
    if (stored === cleanText(wanted).trimEnd()) continue;
    const lines = stored.split('\n');
    const line = wanted.split('\n').findIndex((text, index) => text !== lines[index]);
    throw new Unsound(
      `${differs}: it differs at line ${line < 0 ? lines.length : line + 1}${other}`,
    );
  }
}

/** A fault in the search's solver should not be able to confirm itself. */
function secondSolver(model: Model, first: string | undefined): string {
  const usual = obstacleToCnf(model) ? DEFAULT_MILP_SOLVER : DEFAULT_SAT_SOLVER;
  const used = first === 'cadical' ? DEFAULT_SAT_SOLVER : (first ?? usual);
  if (used !== usual) return usual;
  return usual === DEFAULT_SAT_SOLVER ? 'z3' : 'glpk';
}

async function solveAgain(model: Model, name: string, options: CheckOptions): Promise<void> {
  const { timeLimit: seconds = SOLVING_SECONDS, signal } = options;
  const { status } = await withSolver(name, (solver) => solver.solve(model, { seconds }, signal));
  demand(
    status !== 'unknown',
    `${name} did not decide its model in time; raise --time-limit, or choose a --solver`,
  );
  demand(status === 'infeasible', `${name} found a solution of its model`);
}

async function checkLrat(model: Model, folder: string, file: string): Promise<void> {
  demand(!obstacleToCnf(model), 'its model has no clauses for an LRAT proof to refute');
  demandFile(folder, file);
  const fault = await lratFault(new CnfEncoder(model), createReadStream(join(folder, file)));
  demand(!fault, `${file} is no proof: ${fault}`);
}

export async function checkCertificate(
  result: ScheduleResult,
  folder: string,
  options: CheckOptions = {},
): Promise<CertificateVerdict> {
  const chosen = options.solver && findSolver(options.solver).name;
  const certificate = readCertificate(folder);
  const violations = subjectFaults(result, certificate);
  if (violations.length > 0) return { steps: [], violations };
  const machine = await machineNamed(result.fabric.machine);
  const [{ witnesses }, evidence] = [await machine.proofs(), await evidenceFor(result)];

  const check = async (step: Certificate['steps'][number]): Promise<[Region, string]> => {
    if ('witness' in step) {
      const { kind } = step.witness;
      demand(Object.hasOwn(witnesses, kind), `this machine has no argument of the kind "${kind}"`);
      return [witnesses[kind](result, step.witness), 'arithmetic'];
    }
    const { model, excludes } = evidence.refutation(step.question);
    compareFiles(model, folder, step.name, certificate.packageVersion);
    if (step.lrat) {
      await checkLrat(model, folder, `${step.name}.lrat`);
      return [excludes, 'its LRAT proof'];
    }
    const solver = chosen || secondSolver(model, result.options.solver);
    await solveAgain(model, solver, options);
    return [excludes, solver];
  };
  const [regions, steps]: [Region[], CheckedStep[]] = [[], []];
  for (const step of certificate.steps) {
    try {
      const [region, checkedBy] = await check(step);
      regions.push(region);
      steps.push({ name: step.name, excludes: regionText(region), checkedBy });
    } catch (error) {
      if (!(error instanceof Unsound || error instanceof InputError)) throw error;
      violations.push({ rule: 'certificate', message: `step ${step.name}: ${error.message}` });
    }
  }
  const gap = violations.length === 0 && firstGap(result, machine.objectives, regions);
  if (gap) {
    const figures = Object.entries(gap).map(([name, value]) => `${metricLabel(name)} ${value}`);
    const message = `no step rules out a schedule with ${listed(figures)}`;
    violations.push({ rule: 'certificate', message });
  }
  return { steps, violations };
}
