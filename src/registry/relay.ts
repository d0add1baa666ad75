import { counted } from '../base/wording.js';
import { configureRelay, type RelayConfiguration } from '../machines/relay/configure.js';
import { peNames, relayFabricSchema, relayMappingSchema } from '../machines/relay/fabric.js';
import type { RelayFabric, RelayMapping } from '../machines/relay/fabric.js';
import { simulateRelay } from '../machines/relay/simulate.js';
import { verifyRelay } from '../machines/relay/verify.js';
import type { Ladder } from '../problem/ladder.js';
import { relayLadder } from '../problem/relay/ladder.js';
import { RELAY_SCHEDULERS, RELAY_TECHNIQUES } from '../schedulers/relay/index.js';
import type { Job } from '../schedulers/scheduler.js';
import type { Machine } from './machine.js';

const configure = (
  { kernel, fabric }: Job<RelayFabric>,
  mapping: RelayMapping,
): RelayConfiguration => configureRelay(kernel, fabric, mapping);

export const relay: Machine<RelayFabric, Ladder<RelayMapping>, RelayMapping> = {
  objectives: ['cycles'],
  fabricSchema: relayFabricSchema,
  mappingSchema: relayMappingSchema,
  pose: ({ kernel, fabric }) => relayLadder(kernel, fabric),
  schedulers: RELAY_SCHEDULERS,
  fast: 'fdr',
  outside: async () => (await import('../schedulers/relay/outside.js')).OUTSIDE,
  techniques: RELAY_TECHNIQUES,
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
  exports: async () => (await import('../schedulers/relay/exports.js')).EXPORTS,
  proofs: async () => (await import('../schedulers/relay/proofs.js')).PROOFS,
};
