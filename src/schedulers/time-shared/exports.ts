import type { TimeSharedFabric } from '../../machines/time-shared/fabric.js';
import type { TimeSharedMapping } from '../../machines/time-shared/mapping.js';
import type { Ladder } from '../../problem/ladder.js';
import { checkRange, type Exports } from '../exports.js';
import { openFolded, openTimed } from '../open-model.js';

export const EXPORTS: Exports<TimeSharedFabric, Ladder<TimeSharedMapping>, TimeSharedMapping> = {
  model(ladder, limits, { kernel, fabric, options }) {
    checkRange('ii', limits.ii ?? ladder.lowest, ladder.highest);
    return (options.formulation === 'folded' ? openFolded : openTimed)(
      ladder,
      `${kernel.name} on ${fabric.name}`,
      limits,
    );
  },
};
