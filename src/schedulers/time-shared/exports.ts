import type { TimeSharedFabric } from '../../machines/time-shared/fabric.js';
import type { TimeSharedMapping } from '../../machines/time-shared/mapping.js';
import type { Ladder } from '../../problem/ladder.js';
import { ladderLemmas } from '../certificate.js';
import { checkRange, type Exports } from '../exports.js';
import { openTimed } from '../open-model.js';

export const EXPORTS: Exports<TimeSharedFabric, Ladder<TimeSharedMapping>, TimeSharedMapping> = {
  model(ladder, limits, { kernel, fabric }) {
    checkRange('ii', limits.ii ?? ladder.lowest, ladder.highest);
    return openTimed(ladder, `${kernel.name} on ${fabric.name}`, limits);
  },

  lemmas: (ladder, { status, bound, metrics }) =>
    ladderLemmas(ladder, status === 'infeasible' ? { ii: ladder.highest + 1 } : bound, metrics),
};
