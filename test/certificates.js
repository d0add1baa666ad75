// What a certificate must do on every machine.
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { formatJson } from '../dist/src/base/json.js';
import { loadResult } from '../dist/src/index.js';
import { machineNamed } from '../dist/src/registry/index.js';
import { checkCertificate } from '../dist/src/workbench/certificates/check.js';
import { firstGap } from '../dist/src/workbench/certificates/coverage.js';
import { evidenceFor } from '../dist/src/workbench/certificates/format.js';
import { writeCertificate } from '../dist/src/workbench/certificates/write.js';
import { scratch } from './support.js';

const stored = (result) => loadResult({ file: 'result.json', text: formatJson(result) });

/** A model with no variables, an empty clause or a planted pair of opposites says nothing. */
function expectSubstance({ name, variables, constraints }) {
  const clauses = constraints.filter(({ kind }) => kind === 'clause');
  const units = new Set(clauses.flatMap(({ literals }) => (literals.length === 1 ? literals : [])));
  const empty = constraints.filter(({ kind, count, literals }) =>
    kind === 'clause' || kind === 'exactly' ? literals.length < count : false,
  );
  expect(variables.length, name).toBeGreaterThan(0);
  expect(empty, name).toEqual([]);
  expect(
    [...units].filter((literal) => units.has(-literal)),
    name,
  ).toEqual([]);
}

/**
 * Cheap enough for property tests: the witnesses hold, the models have substance, and the steps
 * cover the bound. No model is solved. Gives the regions that the steps exclude.
 */
export async function expectCovered(result) {
  const machine = await machineNamed(result.fabric.machine);
  const [{ witnesses }, evidence] = [await machine.proofs(), await evidenceFor(result)];
  const regions = evidence.steps().map(({ witness, question }) => {
    if (witness) return witnesses[witness.kind](result, JSON.parse(JSON.stringify(witness)));
    const { model, excludes } = evidence.refutation(question);
    expectSubstance(model);
    return excludes;
  });
  expect(firstGap(result, machine.objectives, regions)).toBeUndefined();
  return regions;
}

/**
 * The certificate passes; it fails for another kernel, without its last step, under a raised
 * bound, and with a changed clause. Gives its steps.
 */
export async function expectCertified(given, solver = 'cadical-wasm') {
  const [result, path] = [await stored(given), scratch()];
  await expectCovered(result);
  await writeCertificate(given, path('proof'));
  const faults = async (subject, folder = 'proof') =>
    (await checkCertificate(subject, path(folder), { solver })).violations
      .map(({ message }) => message)
      .join('\n');
  const edited = (folder, file, change) => {
    cpSync(path('proof'), path(folder), { recursive: true });
    const target = join(path(folder), file);
    writeFileSync(target, change(readFileSync(target, 'utf8')));
    return faults(result, folder);
  };
  expect(await faults(result)).toBe('');

  const [first, ...others] = result.kernel.nodes;
  const kernel = { ...result.kernel, nodes: [{ ...first, name: 'other' }, ...others] };
  expect(await faults({ ...result, kernel })).toMatch(/for another kernel/);
  const certificate = JSON.parse(readFileSync(path('proof/certificate.json'), 'utf8'));
  const { steps } = certificate;
  const shorter = JSON.stringify({ ...certificate, steps: steps.slice(0, -1) });
  expect(await edited('short', 'certificate.json', () => shorter)).toMatch(/no step rules out/);
  const last = Object.keys(result.bound).findLast((name) => result.bound[name] > 0);
  if (last) {
    const bound = { ...result.bound, [last]: result.bound[last] + 1 };
    expect(await faults({ ...result, bound })).toMatch(/no step rules out/);
  }
  const { name } = steps.find((step) => step.question) ?? {};
  if (name) {
    const [format, change] = existsSync(path(`proof/${name}.cnf`))
      ? ['cnf', (text) => text.replace(/^-(\d+ .*0)$/m, '$1')]
      : ['lp', (text) => text.replace('>=', '<=')];
    expect(await edited('changed', `${name}.${format}`, change)).toMatch(/differs at line/);
  }
  return steps;
}
