import { z } from 'zod';
import { isMemoryAccess, type KernelNode } from '../../kernel/kernel.js';
import { coordinates, gridPoints, peName } from '../layout.js';
import { fabricHeader } from '../machine.js';
import { placementSchema, routeEnds } from '../placement.js';

const count = (most: number): z.ZodInt => z.int().min(1).max(most);

export const relayFabricSchema = z
  .strictObject({
    ...fabricHeader('relay'),
    /** PEs along each side of a tile. */
    tileSide: count(8),
    tilesAcross: count(4),
    tilesDown: count(4),
    /** The PEs of each tile that load and store, numbered row by row. */
    memoryPes: z.array(z.int().min(0)),
    localRegisters: count(1024),
    /** Absent means as many as the schedule needs. */
    bypassRegisters: count(1024).optional(),
    readPorts: count(8),
    writePorts: count(8),
  })
  .refine(({ memoryPes, tileSide }) => memoryPes.every((pe) => pe < tileSide ** 2), {
    path: ['memoryPes'],
    message: 'a tile has no PE with this number',
  });
export type RelayFabric = z.infer<typeof relayFabricSchema>;

export const relayMappingSchema = z.object({
  placement: z.array(placementSchema),
  /** One per edge of the kernel. The hop from path[i] to path[i + 1] is taken in cycle times[i]. */
  routes: z.array(z.object({ ...routeEnds, path: z.array(z.string()), times: z.array(z.int()) })),
});
export type RelayMapping = z.infer<typeof relayMappingSchema>;

/** In the order in which the published method numbers them: by tile, and row by row within one. */
export function peNames({ tileSide, tilesAcross, tilesDown }: RelayFabric): string[] {
  return gridPoints(tilesAcross, tilesDown).flatMap(([across, down]) =>
    gridPoints(tileSide, tileSide).map(([x, y]) =>
      peName([across * tileSide + x, down * tileSide + y]),
    ),
  );
}

/** The channel on which one PE reaches another in a cycle, if there is one. */
export function channelBetween(fabric: RelayFabric, from: string, to: string): string | undefined {
  const [[x, y], [toX, toY]] = [coordinates(from), coordinates(to)];
  if ((x === toX) === (y === toY)) return undefined;
  const tileOf = (at: number): number => Math.floor(at / fabric.tileSide);
  if (tileOf(x) === tileOf(toX) && tileOf(y) === tileOf(toY))
    return `${from}.${y === toY ? 'horizontal' : 'vertical'}`;
  return Math.abs(x - toX) + Math.abs(y - toY) === 1 ? `${from}>${to}` : undefined;
}

/** Streamed inputs and outputs are loads and stores here. */
export function needsMemory(node: KernelNode): boolean {
  return node.kind !== 'op' || isMemoryAccess(node);
}

export function hasMemory({ memoryPes, tileSide }: RelayFabric, pe: string): boolean {
  const [x, y] = coordinates(pe);
  return memoryPes.includes((y % tileSide) * tileSide + (x % tileSide));
}
