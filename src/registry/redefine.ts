import { InputError } from '../base/errors.js';
import { counted } from '../base/lists.js';
import { compile, type Compiled } from '../machines/redefine/compile/index.js';
import { configure, type Configuration } from '../machines/redefine/configure.js';
import { redefineFabricSchema, type RedefineFabric } from '../machines/redefine/fabric.js';
import {
  plansOf,
  redefineMappingSchema,
  type RedefineMapping,
} from '../machines/redefine/mapping.js';
import { measure } from '../machines/redefine/measure.js';
import { simulateCall, simulateKernel, type Run } from '../machines/redefine/simulate.js';
import { violationsOf } from '../machines/redefine/verify.js';
import { REDEFINE_SCHEDULERS } from '../schedulers/redefine/index.js';
import type { Job } from '../schedulers/scheduler.js';
import type { Machine } from './machine.js';

type RedefineJob = Job<RedefineFabric>;

function compiledOf({ kernel, fabric }: RedefineJob): Compiled {
  const compiled = compile(kernel, fabric);
  if ('unfit' in compiled) throw new InputError(compiled.unfit);
  return compiled;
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
  const { launch, execution, between, ...rest } = measured(job, mapping).measured;
  const stalls = Object.entries(rest)
    .filter(([name]) => name.startsWith('stall.'))
    .sort((left, right) => right[1] - left[1])
    .map(([name, cycles]) => `${name.slice('stall.'.length)} ${cycles}`);
  const movs = counted(tasks.filter(({ inserted }) => inserted).length, 'MOV');
  return [
    `${counted(hyperOps.length, 'HyperOp')}, ${counted(tasks.length, 'instruction')} (${movs} for fan-out) on ${counted(elements, 'CE')}`,
    `cycles of one ${job.kernel.program ? 'seeded call' : 'iteration'}: launch ${launch}, execution ${execution}, between HyperOps ${between}`,
    `stalls: ${stalls.join(', ') || 'none'}`,
  ];
}

export const redefine: Machine<RedefineFabric, RedefineMapping> = {
  objectives: ['cycles'],
  fabricSchema: redefineFabricSchema,
  mappingSchema: redefineMappingSchema,
  schedulers: REDEFINE_SCHEDULERS,
  verify(job, mapping) {
    const compiled = compile(job.kernel, job.fabric);
    if ('unfit' in compiled)
      return { violations: [{ rule: 'assignment', message: compiled.unfit }] };
    const violations = violationsOf(compiled, job.fabric, mapping);
    if (violations.length > 0) return { violations };
    // The hardware routes and issues by itself, so only a run can tell how long a mapping takes.
    const { cycles, fault } = measured(job, mapping);
    return fault
      ? { violations: [{ rule: 'progress', message: fault.message }] }
      : { violations, metrics: { cycles } };
  },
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
  model: async (job, limits) =>
    (await import('../schedulers/redefine/models.js')).redefineModel(job, limits),
  lemmas: async (job, outcome) =>
    (await import('../schedulers/redefine/models.js')).redefineLemmas(job, outcome),
};
