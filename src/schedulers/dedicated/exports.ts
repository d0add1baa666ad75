import { flowModel } from '../../../formulations/dedicated/flow.js';
import type { DedicatedFabric } from '../../machines/dedicated/fabric.js';
import type { DedicatedMapping } from '../../machines/dedicated/mapping.js';
import type { DedicatedLadder } from '../../problem/dedicated/ladder.js';
import { ladderLemmas } from '../certificate.js';
import type { Exports } from '../exports.js';
import { openFlow, openTimed } from '../open-model.js';

export const EXPORTS: Exports<DedicatedFabric, DedicatedLadder, DedicatedMapping> = {
  model(ladder, limits, { kernel, fabric, options }) {
    const name = `${kernel.name} on ${fabric.name}, FIFO ${fabric.fifo}`;
    return (options.formulation === 'flow' ? openFlow : openTimed)(ladder, name, limits);
  },

  lemmas(ladder, { status, bound, metrics }) {
    if (status !== 'infeasible') return ladderLemmas(ladder, bound, metrics);
    const claim = 'No placement can be routed, whatever the timing.';
    const { model } = flowModel(ladder.problemAt(0), 'routable', claim);
    return [{ name: 'no-routing', claim, model }];
  },
};
