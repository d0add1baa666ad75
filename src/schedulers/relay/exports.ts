import { counted } from '../../base/wording.js';
import type { RelayFabric, RelayMapping } from '../../machines/relay/fabric.js';
import type { Ladder } from '../../problem/ladder.js';
import { workloadBound } from '../../problem/relay/workload.js';
import { ladderLemmas } from '../certificate.js';
import { byCounting, type Exports } from '../exports.js';
import { openTimed } from '../open-model.js';

export const EXPORTS: Exports<RelayFabric, Ladder<RelayMapping>, RelayMapping> = {
  model(ladder, limits, { kernel, fabric }) {
    const { cycles = workloadBound(ladder.problemAt(0)).length } = limits;
    return openTimed(ladder, `${kernel.name} on ${fabric.name}`, { cycles });
  },

  lemmas(ladder, { bound, metrics }) {
    const { length, reason } = workloadBound(ladder.problemAt(0));
    return length >= bound.cycles
      ? [byCounting(`fewer than ${counted(length, 'cycle')}`, reason)]
      : ladderLemmas(ladder, bound, metrics);
  },
};
