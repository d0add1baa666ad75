import { counted } from '../base/wording.js';
import { compile } from '../compiler/redefine/index.js';
import { configure, type Configuration } from '../machines/redefine/configure.js';
import {
  redefineFabricSchema,
  unitNames,
  type RedefineFabric,
} from '../machines/redefine/fabric.js';
import type { Code } from '../machines/redefine/hyperop.js';
import {
  plansOf,
  redefineMappingSchema,
  type Plan,
  type RedefineMapping,
  type StoredMapping,
} from '../machines/redefine/mapping.js';
import { measure } from '../machines/redefine/measure.js';
import { simulateCall, simulateKernel } from '../machines/redefine/simulate.js';
import { loadCode } from '../machines/redefine/stored-code.js';
import { verifyRedefine } from '../machines/redefine/verify.js';
import { firstReleaseCode } from '../readers/redefine-v1/index.js';
import { estimateCycles } from '../schedulers/redefine/estimate.js';
import { REDEFINE_SCHEDULERS } from '../schedulers/redefine/index.js';
import type { Job } from '../schedulers/scheduler.js';
import type { Machine } from './machine.js';

type RedefineJob = Job<RedefineFabric>;

/** A result of the first release is given the HyperOps that its placement was made for. */
function migrated({ kernel, fabric }: RedefineJob, mapping: StoredMapping): RedefineMapping {
  return {
    regions: [],
    presets: [],
    ...mapping,
    ...(mapping.hyperOps ? { hyperOps: mapping.hyperOps } : firstReleaseCode(kernel, fabric)),
  };
}

function opened(job: RedefineJob, stored: StoredMapping): { code: Code; plans: Plan[] } {
  const mapping = migrated(job, stored);
  const code = loadCode(job.kernel, job.fabric, mapping);
  return { code, plans: plansOf(code, job.fabric, mapping) };
}

function configurationOf(job: RedefineJob, mapping: StoredMapping): Configuration {
  const { code, plans } = opened(job, mapping);
  return configure(code, job.fabric, plans, mapping.contexts);
}

function describe(job: RedefineJob, mapping: StoredMapping): string[] {
  const { code, plans } = opened(job, mapping);
  const { hyperOps } = code;
  const tasks = hyperOps.flatMap((hyperOp) => hyperOp.tasks);
  const elements = new Set(mapping.placement.map(({ resource }) => resource)).size;
  const { launchCycles, executionCycles, betweenCycles, ...rest } = measure(
    job.kernel,
    code,
    job.fabric,
    plans,
    mapping.contexts,
  ).measured;
  const stalls = Object.entries(rest)
    .filter(([name]) => name.endsWith('Stalls'))
    .sort((left, right) => right[1] - left[1])
    .map(([name, cycles]) => `${name.replace('Stalls', '')} ${cycles}`);
  const movs = counted(tasks.filter(({ inserted }) => inserted).length, 'MOV');
  return [
    `${counted(hyperOps.length, 'HyperOp')}, ${counted(tasks.length, 'instruction')} (${movs} for fan-out) on ${counted(elements, 'CE')}`,
    `cycles of one ${job.kernel.program ? 'seeded call' : 'iteration'}: launch ${launchCycles}, execution ${executionCycles}, between HyperOps ${betweenCycles}`,
    `stalls: ${stalls.join(', ') || 'none'}`,
  ];
}

export const redefine: Machine<RedefineFabric, Code, StoredMapping> = {
  objectives: ['cycles'],
  fabricSchema: redefineFabricSchema,
  operationNames: (fabric) => [unitNames(fabric)],
  mappingSchema: redefineMappingSchema,
  pose: ({ kernel, fabric }) => compile(kernel, fabric),
  schedulers: REDEFINE_SCHEDULERS,
  fast: 'list',
  outside: async () => (await import('../schedulers/redefine/outside.js')).OUTSIDE,
  estimateCycles,
  verify: (job, mapping) =>
    verifyRedefine(job.kernel, job.fabric, migrated(job, mapping), job.options.seed),
  simulate: (job, mapping, stimulus, { probe }) =>
    simulateKernel(
      job.kernel,
      opened(job, mapping).code,
      job.fabric,
      configurationOf(job, mapping),
      stimulus,
      probe,
    ),
  simulateProgram: (job, mapping, call, { probe }) =>
    simulateCall(job.kernel.program!, job.fabric, configurationOf(job, mapping), call, { probe }),
  picture: async (job, mapping, title) =>
    (await import('../render/redefine.js')).drawRedefine(
      job.kernel,
      opened(job, mapping).code,
      job.fabric,
      migrated(job, mapping),
      title,
    ),
  describe,
  configuration: (job, mapping) =>
    JSON.parse(
      JSON.stringify(configurationOf(job, mapping), (key, value) =>
        key === 'unit' ? value.name : typeof value === 'bigint' ? String(value) : value,
      ),
    ),
  exports: async () => (await import('../schedulers/redefine/exports.js')).EXPORTS,
  proofs: async () => (await import('../schedulers/redefine/proofs.js')).PROOFS,
};
