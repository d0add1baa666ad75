// The counting arguments of a relay array.
import { z } from 'zod';
import { carriedValue } from '../support.js';
import { checkCrowding, crowdingSchema, workloadLength, workloadSchema } from '../terrain.js';
import type { Terrain } from '../terrain.js';
import { below, demand, witnessCheck, type Case, type WitnessChecks } from '../witness.js';
import { channelBetween, hasMemory, needsMemory, peNames, type RelayFabric } from './fabric.js';

/** A hop ends in the cycle in which it is taken, and the next one waits for the cycle after. */
function terrainOf({ kernel, fabric }: Case<RelayFabric>): Terrain {
  const pes = peNames(fabric);
  const spots = pes.map((place) => ({ place, latency: 1, inlet: `${place} in`, outlet: place }));
  const atMemory = spots.filter(({ place }) => hasMemory(fabric, place));
  const wires = pes.flatMap((pe) => [
    { from: `${pe} in`, to: pe, cycles: 1 },
    ...pes
      .filter((other) => other === pe || channelBetween(fabric, pe, other))
      .map((other) => ({ from: pe, to: `${other} in`, cycles: 0 })),
  ]);
  return {
    kernel,
    spots: kernel.nodes.map((node) => (needsMemory(node) ? atMemory : spots)),
    wires,
    period: Infinity,
    counts: () => true,
  };
}

export const RELAY_WITNESSES: WitnessChecks<RelayFabric> = {
  unsupported: witnessCheck(z.object({}), ({ kernel, fabric }) => {
    demand(carriedValue(kernel, fabric), 'the kernel carries no value between iterations');
    return {};
  }),
  crowding: witnessCheck(crowdingSchema, (problem, witness) => {
    checkCrowding(terrainOf(problem), witness);
    return below('cycles', (witness.horizon ?? Infinity) + 1);
  }),
  workload: witnessCheck(workloadSchema, (problem, { nodes }) =>
    below('cycles', workloadLength(terrainOf(problem), nodes)),
  ),
};
