import { InputError } from '../base/errors.js';
import { counted } from '../base/lists.js';
import { configureRelay, type RelayConfiguration } from '../machines/relay/configure.js';
import { peNames, relayFabricSchema, relayMappingSchema } from '../machines/relay/fabric.js';
import type { RelayFabric, RelayMapping } from '../machines/relay/fabric.js';
import { simulateRelay } from '../machines/relay/simulate.js';
import { verifyRelay } from '../machines/relay/verify.js';
import type { Ladder } from '../problem/ladder.js';
import { relayLadder } from '../problem/relay/ladder.js';
import { workloadBound } from '../problem/relay/workload.js';
import { RELAY_SCHEDULERS, RELAY_TECHNIQUES } from '../schedulers/relay/index.js';
import type { Job } from '../schedulers/scheduler.js';
import type { Machine } from './machine.js';

function ladderOf({ kernel, fabric }: Job<RelayFabric>): Ladder<RelayMapping> {
  const ladder = relayLadder(kernel, fabric);
  if ('infeasible' in ladder) throw new InputError(`there is no model: ${ladder.infeasible}`);
  return ladder;
}

const configure = (
  { kernel, fabric }: Job<RelayFabric>,
  mapping: RelayMapping,
): RelayConfiguration => configureRelay(kernel, fabric, mapping);

export const relay: Machine<RelayFabric, RelayMapping> = {
  objectives: ['cycles'],
  fabricSchema: relayFabricSchema,
  mappingSchema: relayMappingSchema,
  schedulers: RELAY_SCHEDULERS,
  techniques: () => RELAY_TECHNIQUES,
  verify: ({ kernel, fabric }, mapping) => verifyRelay(kernel, fabric, mapping),
  simulate: (job, mapping, stimulus, options) =>
    simulateRelay(job.kernel, job.fabric, configure(job, mapping), stimulus, options),
  picture: async ({ kernel, fabric }, mapping, title) =>
    (await import('../render/relay.js')).drawRelay(kernel, fabric, mapping, title),
  describe(job, mapping) {
    const { contexts, copies } = configure(job, mapping);
    const slots = contexts.length * peNames(job.fabric).length;
    return [
      `operations in each cycle: ${contexts.map(({ operations }) => operations.length).join(' ')}`,
      `channels in each cycle: ${contexts.map(({ sends }) => sends.length).join(' ')}`,
      `ALUs are ${Math.round((100 * job.kernel.nodes.length) / slots)}% busy; ${counted(copies.all, 'value')} wait in bypass registers, ${copies.nonTransient} of them past their first use`,
    ];
  },
  configuration: configure,
  async model(job, limits) {
    const ladder = ladderOf(job);
    const cycles = limits.cycles ?? workloadBound(ladder.problemAt(0)).length;
    const { ladderModel } = await import('../schedulers/certificate.js');
    return ladderModel(ladder, job.kernel.name, { cycles });
  },
  async lemmas(job, { bound, metrics }) {
    const ladder = relayLadder(job.kernel, job.fabric);
    if ('infeasible' in ladder) return [{ name: 'counting', claim: `${ladder.infeasible}.` }];
    const { length, reason } = workloadBound(ladder.problemAt(0));
    if (length >= bound.cycles)
      return [{ name: 'counting', claim: `No schedule is shorter than ${length}: ${reason}.` }];
    return (await import('../schedulers/certificate.js')).ladderLemmas(ladder, bound, metrics);
  },
};
