import { channelBetween, peNames } from '../../machines/relay/fabric.js';
import type { RelayFabric, RelayMapping } from '../../machines/relay/fabric.js';
import { ladderOutside } from '../external/ladder.js';

export const OUTSIDE = ladderOutside<RelayFabric, RelayMapping>(({ fabric }) => {
  const pes = peNames(fabric);
  return pes.flatMap((from) =>
    pes.filter((to) => channelBetween(fabric, from, to)).map((to) => ({ from, to })),
  );
});
