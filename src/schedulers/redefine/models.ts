// The REDEFINE models that leave the program: exports and certificates.
import type { Encoding } from '../../../formulations/redefine/clock.js';
import { MOST_TASKS, hyperOpModel } from '../../../formulations/redefine/index.js';
import { transitOn } from '../../../formulations/redefine/variables.js';
import { InputError } from '../../base/errors.js';
import type { Metrics } from '../../machines/machine.js';
import { compile } from '../../machines/redefine/compile/index.js';
import type { RedefineFabric } from '../../machines/redefine/fabric.js';
import { timersFor } from '../../machines/redefine/trial.js';
import type { Model } from '../../solvers/model.js';
import type { Lemma } from '../certificate.js';
import type { Job } from '../scheduler.js';
import type { Outcome } from '../search.js';
import { listPlan } from './list.js';

/** The model of the kernel's largest HyperOp that has one, within the list schedule's time. */
export function redefineModel({ kernel, fabric, options }: Job<RedefineFabric>, limits: Metrics): Model {
  const compiled = compile(kernel, fabric);
  if ('unfit' in compiled) throw new InputError(`there is no model to write, since ${compiled.unfit}`);
  const sizes = compiled.hyperOps.map(({ tasks }) => (tasks.length <= MOST_TASKS ? tasks.length : 0));
  const index = sizes.indexOf(Math.max(1, ...sizes));
  if (index < 0) throw new InputError(`the exact model takes HyperOps of 1 to ${MOST_TASKS} instructions, and ${kernel.name} has none`);
  const { tasks } = compiled.hyperOps[index];
  const { cycles } = timersFor(compiled, fabric)[index](listPlan(tasks, fabric, transitOn(fabric)));
  const name = `HyperOp ${index} of ${kernel.name} on ${fabric.name}`;
  const encoding = (options.formulation ?? 'timed') as Encoding;
  return hyperOpModel(tasks, fabric, name, encoding, Math.min(cycles, limits.cycles ?? cycles)).model;
}

export function redefineLemmas(job: Job<RedefineFabric>, { bound: { cycles }, reasons }: Outcome & { reasons?: Record<string, string> }): Lemma[] {
  const compiled = compile(job.kernel, job.fabric);
  if ('unfit' in compiled) return [{ name: 'counting', claim: `There is no schedule: ${compiled.unfit}.` }];
  if (cycles === undefined) return [];
  const claim = `No mapping of these instructions ends within ${cycles - 1} cycles.`;
  if (reasons?.cycles?.includes('simulated slower'))
    return [{ name: 'cycles', claim: `${claim} The proof needs the simulator, and has no model of its own: ${reasons.cycles}.` }];
  const model = redefineModel({ ...job, options: { ...job.options, formulation: 'timed' } }, { cycles: cycles - 1 });
  return [{ name: 'cycles', claim, model: { ...model, objective: undefined } }];
}
