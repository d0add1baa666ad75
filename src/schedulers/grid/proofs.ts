import { z } from 'zod';
import type { GridFabric } from '../../machines/grid/fabric.js';
import { GRID_WITNESSES } from '../../machines/grid/witnesses.js';
import { below, demand, wellFormed } from '../../machines/witness.js';
import { countingBound, type Circuit } from '../../problem/grid/circuit.js';
import { counting, type Proofs } from '../proofs.js';
import { modelWithin } from './exports.js';

/** Without a cost, it asks for any layout at all. */
const questionSchema = z.strictObject({ cost: z.int().optional() });

export const PROOFS: Proofs<GridFabric, Circuit> = {
  steps(circuit, { status, bound: { cost = 0 } }) {
    if (status === 'infeasible') {
      const claim = `No layout fits on ${circuit.fabric.name}, whatever it costs.`;
      return [{ name: 'no-layout', claim, question: {} }];
    }
    const least = countingBound(circuit);
    if (cost <= least.cost)
      return least.cost > 0
        ? [counting('cells', `a cost below ${least.cost}`, least.reason, { kind: 'cells' })]
        : [];
    const claim = `No schedule has a cost below ${cost}. The model covers every rectangle that such a layout could span.`;
    return [{ name: `no-cost-${cost - 1}`, claim, question: { cost: cost - 1 } }];
  },

  refutation(circuit, question) {
    const { cost = Infinity } = wellFormed(questionSchema, question);
    demand(cost >= countingBound(circuit).cost, 'no rectangle is that cheap, so there is no model');
    const title = cost < Infinity ? `cost at most ${cost}` : 'any cost';
    return { model: modelWithin(circuit, cost, title).model, excludes: below('cost', cost + 1) };
  },

  witnesses: GRID_WITNESSES,
};
