import type { TimeSharedFabric } from '../../machines/time-shared/fabric.js';
import type { TimeSharedMapping } from '../../machines/time-shared/mapping.js';
import { pesOf } from '../../machines/time-shared/pes.js';
import { ladderOutside } from '../external/ladder.js';

export const OUTSIDE = ladderOutside<TimeSharedFabric, TimeSharedMapping>(({ fabric }) =>
  [...pesOf(fabric).values()].flatMap(({ name, neighbours }) =>
    neighbours.map((from) => ({ from, to: name })),
  ),
);
