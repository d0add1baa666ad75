import { InputError } from '../base/errors.js';
import type { Metrics } from '../machines/machine.js';
import { configure } from '../machines/time-shared/configure.js';
import {
  regularFabric,
  timeSharedFabricSchema,
  type TimeSharedFabric,
} from '../machines/time-shared/fabric.js';
import {
  timeSharedMappingSchema,
  type TimeSharedMapping,
} from '../machines/time-shared/mapping.js';
import { simulateConfiguration } from '../machines/time-shared/simulate.js';
import { verifyTimeShared } from '../machines/time-shared/verify.js';
import { timeSharedLadder } from '../problem/time-shared/ladder.js';
import type { OpenModel } from '../schedulers/open-model.js';
import type { Job } from '../schedulers/scheduler.js';
import { TIME_SHARED_SCHEDULERS } from '../schedulers/time-shared.js';
import type { Machine } from './machine.js';

async function openModel({ kernel, fabric, options }: Job<TimeSharedFabric>, limits: Metrics): Promise<OpenModel<TimeSharedMapping>> {
  const ladder = timeSharedLadder(kernel, fabric, options);
  if ('infeasible' in ladder) throw new InputError(`there is no model to write, since ${ladder.infeasible}`);
  if (limits.ii < 1) throw new InputError('the II is at least 1');
  return (await import('../schedulers/open-model.js')).openTimed(ladder, `${kernel.name} on ${fabric.name}`, limits);
}

export const timeShared: Machine<TimeSharedFabric, TimeSharedMapping> = {
  objectives: ['ii', 'latency'],
  fabricSchema: timeSharedFabricSchema,
  mappingSchema: timeSharedMappingSchema,
  schedulers: TIME_SHARED_SCHEDULERS,
  takesPins: true,
  verify: ({ kernel, fabric, options }, mapping) =>
    verifyTimeShared(kernel, fabric, mapping, options),
  simulate: ({ kernel, fabric }, mapping, stimulus, options) =>
    simulateConfiguration(configure(kernel, fabric, mapping), fabric, stimulus, options),
  picture: async ({ kernel, fabric }, mapping, title) =>
    (await import('../render/time-shared.js')).drawTimeShared(kernel, fabric, mapping, title),
  configuration: ({ kernel, fabric }, mapping) => configure(kernel, fabric, mapping),
  model: async (job, limits) => (await openModel(job, limits)).model,
  openModel,
  async lemmas({ kernel, fabric, options }, { status, bound, metrics }) {
    const ladder = timeSharedLadder(kernel, fabric, options);
    if ('infeasible' in ladder)
      return [{ name: 'counting', claim: `No schedule exists: ${ladder.infeasible}.` }];
    const proved = status === 'infeasible' ? { ii: ladder.highest + 1 } : bound;
    return (await import('../schedulers/certificate.js')).ladderLemmas(ladder, proved, metrics);
  },
  generate: (family, width, height) => regularFabric(family as 'torus' | 'mesh', width, height),
};
