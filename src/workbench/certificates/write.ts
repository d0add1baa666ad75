// Writes the evidence for a result's bound.
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../base/errors.js';
import { packageVersion, readSource, writeWhole } from '../../base/files.js';
import { formatJson } from '../../base/json.js';
import { machineNamed } from '../../registry/index.js';
import { MODEL_WRITERS } from '../../solvers/formats/index.js';
import { findLratWriter } from '../../solvers/lrat-writer.js';
import { loadResult, type ScheduleResult } from '../result.js';
import {
  CERTIFICATE_FORMAT,
  INDEX_FILE,
  README_FILE,
  RESULT_FILE,
  evidenceFor,
  formatsOf,
  subjectOf,
  type Certificate,
} from './format.js';
import { HEADING, readmeOf } from './readme.js';

const OWN_FILE = /^(README\.md|(schedule|certificate)\.json|no-.*\.(cnf|smt2|lp|lrat))$/;
/** Solving again, with a proof, gets this many times as long as the search took, and a minute. */
const PROOF_PATIENCE = 5;

/** The files of an earlier certificate in the folder. Others' files of such names are refused. */
export function checkCertificateFolder(folder: string): string[] {
  if (!existsSync(folder)) return [];
  if (!statSync(folder).isDirectory())
    throw new InputError('a certificate needs a folder, and this is a file', { file: folder });
  const files = readdirSync(folder)
    .filter((name) => OWN_FILE.test(name))
    .map((name) => join(folder, name));
  const readme = join(folder, README_FILE);
  const ours =
    files.includes(readme) &&
    readSource(readme).text.startsWith(`${HEADING}\n\n`) &&
    existsSync(join(folder, RESULT_FILE));
  if (files.length > 0 && !ours)
    throw new InputError('a certificate would overwrite this; choose another folder', {
      file: files[0],
    });
  return files;
}

/** Writes the result, the steps that prove its bound and a README. Gives notes for the user. */
export async function writeCertificate(
  given: ScheduleResult,
  folder: string,
  signal?: AbortSignal,
): Promise<string[]> {
  // A checker will see the result as its file has it.
  const text = `${formatJson(given)}\n`;
  const result = await loadResult({ file: RESULT_FILE, text });
  const { objectives } = await machineNamed(result.fabric.machine);
  const evidence = await evidenceFor(result);
  const steps = evidence.steps();
  const path = (name: string): string => join(folder, name);
  const stale = checkCertificateFolder(folder);
  // With these two in place, a folder left unfinished is still known as ours.
  writeWhole(path(RESULT_FILE), text);
  writeWhole(path(README_FILE), `${HEADING}\n\nThis certificate was not finished.\n`);
  for (const file of stale)
    if (file !== path(RESULT_FILE) && file !== path(README_FILE)) rmSync(file);

  const certificate: Certificate = {
    ...CERTIFICATE_FORMAT,
    packageVersion: packageVersion(),
    ...subjectOf(result),
    steps: [],
  };
  const writeLrat = steps.some((step) => 'question' in step) && (await findLratWriter(signal));
  const seconds = 60 + PROOF_PATIENCE * result.seconds;
  const [formats, notes] = [new Map<string, string[]>(), new Set<string>()];
  for (const step of steps) {
    if ('witness' in step) {
      certificate.steps.push(step);
      continue;
    }
    const { name, question } = step;
    const { model } = evidence.refutation(question);
    const written = formatsOf(model);
    for (const format of written)
      writeWhole(path(`${name}.${format}`), MODEL_WRITERS[format](model));
    formats.set(name, written);
    const clauses = written.includes('cnf');
    const lrat =
      clauses &&
      !!writeLrat &&
      (await writeLrat(path(`${name}.cnf`), path(`${name}.lrat`), seconds));
    if (clauses && !lrat)
      notes.add(
        writeLrat
          ? `cadical did not finish an LRAT proof of ${name}, so checking will solve it again`
          : 'no cadical on PATH can write LRAT proofs, so checking will solve the models again',
      );
    certificate.steps.push({ ...step, lrat });
  }
  writeWhole(path(INDEX_FILE), `${formatJson(certificate)}\n`);
  writeWhole(path(README_FILE), readmeOf(result, objectives, certificate, formats));
  return [...notes];
}
