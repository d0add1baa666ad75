// The step behind PipeRench's bound. The exact model is of one netlist, so it is in no certificate.
import { counted } from '../../base/wording.js';
import type { Lowering } from '../../compiler/piperench/netlist.js';
import type { PiperenchFabric } from '../../machines/piperench/fabric.js';
import { PIPERENCH_WITNESSES } from '../../machines/piperench/witnesses.js';
import { Unsound } from '../../machines/witness.js';
import { leastStripes } from '../../problem/piperench/bounds.js';
import { counting, type Proofs } from '../proofs.js';

export const PROOFS: Proofs<PiperenchFabric, Lowering> = {
  steps(_lowering, _outcome, { kernel, fabric }) {
    const { stripes, reason, witness } = leastStripes(kernel, fabric);
    return [counting('least-stripes', `fewer than ${counted(stripes, 'stripe')}`, reason, witness)];
  },
  refutation() {
    throw new Unsound('a model of one netlist rules out no other configuration');
  },
  witnesses: PIPERENCH_WITNESSES,
};
