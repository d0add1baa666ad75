import type { RelayFabric, RelayMapping } from '../../machines/relay/fabric.js';
import type { Ladder } from '../../problem/ladder.js';
import type { Exports } from '../exports.js';
import { openTimed } from '../open-model.js';

export const EXPORTS: Exports<RelayFabric, Ladder<RelayMapping>, RelayMapping> = {
  model: (ladder, limits, { kernel, fabric }) =>
    openTimed(ladder, `${kernel.name} on ${fabric.name}`, limits),
};
