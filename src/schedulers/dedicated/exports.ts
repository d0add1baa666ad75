import type { DedicatedFabric } from '../../machines/dedicated/fabric.js';
import type { DedicatedMapping } from '../../machines/dedicated/mapping.js';
import type { DedicatedLadder } from '../../problem/dedicated/ladder.js';
import type { Exports } from '../exports.js';
import { openFlow, openFolded, openTimed } from '../open-model.js';

export const EXPORTS: Exports<DedicatedFabric, DedicatedLadder, DedicatedMapping> = {
  model(ladder, limits, { kernel, fabric, options }) {
    const name = `${kernel.name} on ${fabric.name}, FIFO ${fabric.fifo}`;
    if (options.formulation === 'folded') return openFolded(ladder, name, limits);
    return (options.formulation === 'flow' ? openFlow : openTimed)(ladder, name, limits);
  },
};
