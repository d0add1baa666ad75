import { isRefusal } from '../machines/machine.js';
import {
  piperenchFabricSchema,
  piperenchMappingSchema,
  utilisationOf,
  type PiperenchFabric,
  type PiperenchMapping,
} from '../machines/piperench/fabric.js';
import { impossibility } from '../machines/piperench/needs.js';
import { simulatePiperench } from '../machines/piperench/simulate.js';
import { verifyPiperench } from '../machines/piperench/verify.js';
import { lowerToStripes } from '../compiler/piperench/lower.js';
import type { Lowering } from '../compiler/piperench/netlist.js';
import { PIPERENCH_SCHEDULERS } from '../schedulers/piperench/index.js';
import type { Machine } from './machine.js';

const percent = (share: number): string => `${Math.round(100 * share)}%`;

export const piperench: Machine<PiperenchFabric, Lowering, PiperenchMapping> = {
  objectives: ['stripes', 'noops'],
  fabricSchema: piperenchFabricSchema,
  mappingSchema: piperenchMappingSchema,
  pose({ kernel, fabric }) {
    const lowered = lowerToStripes(kernel, fabric);
    if (!isRefusal(lowered)) return lowered;
    const proof = impossibility(kernel, fabric.bits);
    return proof
      ? { infeasible: `${proof}; ${lowered.infeasible}`, witness: { kind: 'behaviour' } }
      : lowered;
  },
  schedulers: PIPERENCH_SCHEDULERS,
  fast: 'list',
  outside: async () => (await import('../schedulers/piperench/outside.js')).OUTSIDE,
  verify: ({ kernel, fabric }, mapping) => verifyPiperench(kernel, fabric, mapping),
  simulate: ({ kernel, fabric }, mapping, stimulus, options) =>
    simulatePiperench(kernel, fabric, mapping, stimulus, options),
  steadyAfter: ({ physicalStripes }) => physicalStripes,
  picture: async ({ kernel, fabric }, mapping, title) =>
    (await import('../render/piperench.js')).drawPiperench(kernel, fabric, mapping, title),
  describe({ fabric }, mapping) {
    const { used, computing } = utilisationOf(fabric, mapping);
    const [virtual, physical] = [mapping.stripes.length, fabric.physicalStripes];
    const rate =
      virtual > physical
        ? `virtualised on ${physical} stripes, ${physical - 1} results in ${virtual} cycles`
        : 'one result in every cycle';
    return [
      `${percent(used)} of the PEs are used, and ${percent(computing)} compute`,
      `latency ${virtual}; ${rate}`,
    ];
  },
  configuration: (_, { stripes, taps }) => ({ stripes, taps }),
  exports: async () => (await import('../schedulers/piperench/exports.js')).EXPORTS,
  proofs: async () => (await import('../schedulers/piperench/proofs.js')).PROOFS,
};
