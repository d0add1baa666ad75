import type { DedicatedFabric } from '../../machines/dedicated/fabric.js';
import { linksOf } from '../../machines/dedicated/geometry.js';
import type { DedicatedMapping } from '../../machines/dedicated/mapping.js';
import { ladderOutside } from '../external/ladder.js';

export const OUTSIDE = ladderOutside<DedicatedFabric, DedicatedMapping>(({ fabric }) =>
  linksOf(fabric).map(([from, to]) => ({ from, to })),
);
