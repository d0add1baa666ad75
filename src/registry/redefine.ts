import { counted } from '../base/wording.js';
import { compile, type Compiled } from '../compiler/redefine/index.js';
import { configure, type Configuration } from '../machines/redefine/configure.js';
import { redefineFabricSchema, type RedefineFabric } from '../machines/redefine/fabric.js';
import {
  plansOf,
  redefineMappingSchema,
  type RedefineMapping,
} from '../machines/redefine/mapping.js';
import { measure } from '../machines/redefine/measure.js';
import { simulateCall, simulateKernel, type Run } from '../machines/redefine/simulate.js';
import { verifyRedefine } from '../machines/redefine/verify.js';
import { REDEFINE_SCHEDULERS } from '../schedulers/redefine/index.js';
import type { Job } from '../schedulers/scheduler.js';
import type { Machine } from './machine.js';

type RedefineJob = Job<RedefineFabric>;

/** For a job that has a schedule. */
function compiledOf({ kernel, fabric }: RedefineJob): Compiled {
  return compile(kernel, fabric) as Compiled;
}

function configurationOf(job: RedefineJob, mapping: RedefineMapping): Configuration {
  const compiled = compiledOf(job);
  return configure(compiled, job.fabric, plansOf(compiled, job.fabric, mapping), mapping.contexts);
}

function measured(job: RedefineJob, mapping: RedefineMapping): Run {
  const compiled = compiledOf(job);
  return measure(
    job.kernel,
    compiled,
    job.fabric,
    plansOf(compiled, job.fabric, mapping),
    mapping.contexts,
  );
}

function describe(job: RedefineJob, mapping: RedefineMapping): string[] {
  const { hyperOps } = compiledOf(job);
  const tasks = hyperOps.flatMap((hyperOp) => hyperOp.tasks);
  const elements = new Set(mapping.placement.map(({ resource }) => resource)).size;
  const { launchCycles, executionCycles, betweenCycles, ...rest } = measured(job, mapping).measured;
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

export const redefine: Machine<RedefineFabric, Compiled, RedefineMapping> = {
  objectives: ['cycles'],
  fabricSchema: redefineFabricSchema,
  mappingSchema: redefineMappingSchema,
  pose: ({ kernel, fabric }) => compile(kernel, fabric),
  schedulers: REDEFINE_SCHEDULERS,
  fast: 'list',
  verify: ({ kernel, fabric }, mapping) => verifyRedefine(kernel, fabric, mapping),
  simulate: (job, mapping, stimulus, { probe }) =>
    simulateKernel(
      job.kernel,
      compiledOf(job),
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
      compiledOf(job),
      job.fabric,
      mapping,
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
};
