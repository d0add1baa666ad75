import type { Encoding } from '../../../formulations/redefine/clock.js';
import { MOST_TASKS, hyperOpModel } from '../../../formulations/redefine/index.js';
import { transitOn } from '../../../formulations/redefine/variables.js';
import { InputError } from '../../base/errors.js';
import type { Metrics } from '../../machines/metrics.js';
import type { Code } from '../../machines/redefine/hyperop.js';
import type { RedefineFabric } from '../../machines/redefine/fabric.js';
import type { StoredMapping } from '../../machines/redefine/mapping.js';
import { timersFor } from '../../machines/redefine/trial.js';
import type { Exports, OpenModel } from '../exports.js';
import type { Job } from '../scheduler.js';
import { Search } from '../search.js';
import { Assembler, isOneShot } from './assemble.js';
import { listPlan } from './list.js';

/**
 * The model of the kernel's largest HyperOp that has one, within the list schedule's time. In a
 * solution, the other HyperOps keep their list schedules.
 */
function model(code: Code, limits: Metrics, job: Job<RedefineFabric>): OpenModel<StoredMapping> {
  const { kernel, fabric, options } = job;
  const sizes = code.hyperOps.map(({ tasks }) => (tasks.length <= MOST_TASKS ? tasks.length : 0));
  const index = sizes.indexOf(Math.max(1, ...sizes));
  if (index < 0)
    throw new InputError(
      `the exact model takes HyperOps of 1 to ${MOST_TASKS} instructions, and ${kernel.name} has none`,
    );
  const { tasks } = code.hyperOps[index];
  const { cycles } = timersFor(code, fabric)[index](listPlan(tasks, fabric, transitOn(fabric)));
  const name = `HyperOp ${index} of ${kernel.name} on ${fabric.name}`;
  const encoding = (options.formulation ?? 'timed') as Encoding;
  const built = hyperOpModel(tasks, fabric, {
    name,
    encoding,
    horizon: Math.min(cycles, limits.cycles ?? cycles),
    watched: [],
  });
  return {
    model: built.model,
    relaxed: true,
    claims: (values): Metrics =>
      isOneShot(job, code) ? { cycles: built.decode(values).cycles } : {},
    decode(values) {
      const plans = code.hyperOps.map((each) => listPlan(each.tasks, fabric, transitOn(fabric)));
      const search = new Search<StoredMapping>({ objectives: ['cycles'], seconds: 0, seed: 0 });
      new Assembler(job, code, search).offer(plans.with(index, built.decode(values).plan));
      return search.best?.mapping;
    },
  };
}

export const EXPORTS: Exports<RedefineFabric, Code, StoredMapping> = { model };
