// What a certificate's folder holds, and what ties it to one problem.
import { createHash } from 'node:crypto';
import { z } from 'zod';
import { isRefusal } from '../../machines/machine.js';
import { demand } from '../../machines/witness.js';
import { machineNamed } from '../../registry/index.js';
import { refusalSteps, type Refutation, type Step } from '../../schedulers/proofs.js';
import type { Question } from '../../schedulers/search.js';
import { obstacleToCnf } from '../../solvers/cnf.js';
import type { Model } from '../../solvers/model.js';
import type { ScheduleResult } from '../result.js';

export const CERTIFICATE_FORMAT = { format: 'cgra-certificate', version: 1 } as const;
export const [INDEX_FILE, RESULT_FILE, README_FILE] = [
  'certificate.json',
  'schedule.json',
  'README.md',
];

/** A step's name is also the stem of its files, so it cannot lead out of the folder. */
const named = { name: z.string().regex(/^[a-zA-Z0-9][\w-]{0,199}$/), claim: z.string() };
const subjectPart = z.strictObject({ name: z.string(), sha256: z.string() });

export const certificateSchema = z.strictObject({
  format: z.literal(CERTIFICATE_FORMAT.format),
  version: z.literal(CERTIFICATE_FORMAT.version),
  packageVersion: z.string(),
  kernel: subjectPart,
  fabric: subjectPart,
  pins: subjectPart,
  steps: z.array(
    z.union([
      z.strictObject({ ...named, witness: z.looseObject({ kind: z.string() }) }),
      z.strictObject({
        ...named,
        question: z.record(z.string(), z.unknown()),
        lrat: z.boolean().describe('Whether NAME.lrat refutes NAME.cnf'),
      }),
    ]),
  ),
});

export type Certificate = z.infer<typeof certificateSchema>;
export type Subject = Pick<Certificate, 'kernel' | 'fabric' | 'pins'>;

/** The digest of a value as JSON, whatever the order of its keys. */
function digestOf(value: unknown): string {
  const sorted = (_: string, item: unknown): unknown =>
    item && typeof item === 'object' && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort(([left], [right]) => (left < right ? -1 : 1)))
      : item;
  return createHash('sha256').update(JSON.stringify(value, sorted)).digest('hex');
}

export function subjectOf({ kernel, fabric, options }: ScheduleResult): Subject {
  const { pins = {}, forbid = [] } = options;
  const given = [
    ...Object.entries(pins).map(([node, resource]) => `${node}=${resource}`),
    ...forbid.map((resource) => `not ${resource}`),
  ];
  return {
    kernel: { name: kernel.name, sha256: digestOf(kernel) },
    fabric: { name: fabric.name, sha256: digestOf(fabric) },
    pins: { name: given.join(', ') || 'none', sha256: digestOf([pins, forbid.toSorted()]) },
  };
}

/** The formats in which a model is stored. */
export function formatsOf(model: Model): ('cnf' | 'smt2' | 'lp')[] {
  return obstacleToCnf(model) ? ['smt2', 'lp'] : ['cnf', 'smt2', 'lp'];
}

export interface Evidence {
  /** The steps behind the result's bound. */
  steps(): Step[];
  /** A question's model, built from the result alone, under a name that says whose it is. */
  refutation(question: Question): Refutation;
}

export async function evidenceFor(result: ScheduleResult): Promise<Evidence> {
  const machine = await machineNamed(result.fabric.machine);
  const [posed, proofs] = [machine.pose(result), await machine.proofs()];
  const { kernel, fabric, pins } = subjectOf(result);
  const digest = digestOf([kernel.sha256, fabric.sha256, pins.sha256]).slice(0, 16);
  return {
    steps: () => (isRefusal(posed) ? refusalSteps(posed) : proofs.steps(posed, result, result)),
    refutation(question) {
      demand(!isRefusal(posed), 'this problem has no model');
      const { model, excludes } = proofs.refutation(posed, question, result);
      const name = `${kernel.name} on ${fabric.name} (problem ${digest}): ${model.name}`;
      return { model: { ...model, name, objective: undefined }, excludes };
    },
  };
}
