import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { operationsOf, type Kernel } from '../kernel/kernel.js';
import { configure } from '../machines/dedicated/configure.js';
import {
  dedicatedFabricSchema,
  uniformFabric,
  type DedicatedFabric,
} from '../machines/dedicated/fabric.js';
import { dedicatedMappingSchema, type DedicatedMapping } from '../machines/dedicated/mapping.js';
import { simulateConfiguration } from '../machines/dedicated/simulate.js';
import { verifyDedicated } from '../machines/dedicated/verify.js';
import type { Fabric } from '../machines/machine.js';
import { dedicatedLadder, type DedicatedLadder } from '../problem/dedicated/ladder.js';
import { DEDICATED_SCHEDULERS } from '../schedulers/dedicated/index.js';
import { doraPass } from '../compiler/dora/index.js';
import { describePasses } from '../compiler/dora/steps.js';
import { streamResults } from '../compiler/stream-results.js';
import { firstMisfit } from '../schedulers/dedicated/dora.js';
import type { Machine } from './machine.js';
import { operationNames } from '../machines/dedicated/operations.js';

/** The paper's fabrics if the kernel fits one; otherwise a uniform one with room to route. */
async function fabricFor(kernel: Kernel, load: (name: string) => Promise<Fabric>): Promise<Fabric> {
  const fits = (fabric: Fabric): boolean =>
    !('infeasible' in dedicatedLadder(kernel, fabric as DedicatedFabric));
  for (const name of ['paper5x5', 'paper5x4']) {
    const fabric = await load(name);
    if (fits(fabric)) return fabric;
  }
  const operations = operationsOf(kernel).length;
  const lanes = kernel.nodes.length - operations;
  const side = Math.min(
    LIMITS.fabricSide,
    Math.ceil(Math.max(3, Math.sqrt(2 * operations), lanes / 4)),
  );
  return uniformFabric(side, side);
}

export const dedicated: Machine<DedicatedFabric, DedicatedLadder, DedicatedMapping> = {
  objectives: ['mismatch', 'latency'],
  fabricSchema: dedicatedFabricSchema,
  operationNames,
  mappingSchema: dedicatedMappingSchema,
  pose: ({ kernel, fabric, options }) => dedicatedLadder(kernel, fabric, options),
  schedulers: DEDICATED_SCHEDULERS,
  fast: 'negotiate',
  outside: async () => (await import('../schedulers/dedicated/outside.js')).OUTSIDE,
  takesPins: true,
  async estimateCycles({ kernel, fabric, options: { off = [], forbid } }, profile) {
    const translated = await doraPass(firstMisfit).run(kernel, { fabric, off, forbid, profile });
    const { estimateCycles } = await import('../compiler/dora/estimate.js');
    // Values cross the array from one side to the other.
    return estimateCycles(translated, fabric.width + fabric.height, profile);
  },
  passes: [doraPass(firstMisfit), streamResults],
  describe: ({ kernel }) => describePasses(kernel),
  verify: ({ kernel, fabric, options }, mapping) =>
    verifyDedicated(kernel, fabric, mapping, options),
  simulate: ({ kernel, fabric }, mapping, stimulus, options) =>
    simulateConfiguration(configure(kernel, fabric, mapping), stimulus, options),
  steadyAfter: ({ fifo }) => 3 * fifo + 1,
  picture: async ({ kernel, fabric }, mapping, title) =>
    (await import('../render/dedicated.js')).drawDedicated(kernel, fabric, mapping, title),
  configuration({ kernel, fabric }, mapping) {
    const configuration = configure(kernel, fabric, mapping);
    return { ...configuration, switches: Object.fromEntries(configuration.switches) };
  },
  exports: async () => (await import('../schedulers/dedicated/exports.js')).EXPORTS,
  proofs: async () => (await import('../schedulers/dedicated/proofs.js')).PROOFS,
  generate: (_, width, height) => uniformFabric(width, height),
  withFifo(fabric, fifo) {
    if (!Number.isInteger(fifo) || fifo < 0 || fifo > LIMITS.fifo)
      throw new InputError(`the FIFO length must be a whole number from 0 to ${LIMITS.fifo}`);
    return { ...fabric, fifo };
  },
  fabricFor,
};
