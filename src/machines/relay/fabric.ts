import { z } from 'zod';
import { range } from '../../base/lists.js';
import { isMemoryAccess, type KernelNode } from '../../kernel/kernel.js';
import { fabricHeader, placementSchema } from '../machine.js';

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
  routes: z.array(z.object({ path: z.array(z.string()), times: z.array(z.int()) })),
});
export type RelayMapping = z.infer<typeof relayMappingSchema>;

/** PEs are numbered tile by tile, and row by row within a tile. */
export function peNames({ tileSide, tilesAcross, tilesDown }: RelayFabric): string[] {
  return range(tileSide ** 2 * tilesAcross * tilesDown).map((pe) => `pe:${pe}`);
}

const numberOf = (pe: string): number => Number(pe.slice('pe:'.length));

export function positionOf({ tileSide, tilesAcross }: RelayFabric, pe: string): [number, number] {
  const [tile, inner] = [Math.floor(numberOf(pe) / tileSide ** 2), numberOf(pe) % tileSide ** 2];
  return [
    (tile % tilesAcross) * tileSide + (inner % tileSide),
    Math.floor(tile / tilesAcross) * tileSide + Math.floor(inner / tileSide),
  ];
}

/** The channel on which one PE reaches another in a cycle, if there is one. */
export function channelBetween(fabric: RelayFabric, from: string, to: string): string | undefined {
  const [[x, y], [toX, toY]] = [positionOf(fabric, from), positionOf(fabric, to)];
  if ((x === toX) === (y === toY)) return undefined;
  const tileOf = (pe: string): number => Math.floor(numberOf(pe) / fabric.tileSide ** 2);
  if (tileOf(from) === tileOf(to)) return `${from}.${y === toY ? 'horizontal' : 'vertical'}`;
  return Math.abs(x - toX) + Math.abs(y - toY) === 1 ? `${from}>${to}` : undefined;
}

/** Streamed inputs and outputs are loads and stores here. */
export function needsMemory(node: KernelNode): boolean {
  return node.kind !== 'op' || isMemoryAccess(node);
}

export function hasMemory({ memoryPes, tileSide }: RelayFabric, pe: string): boolean {
  return memoryPes.includes(numberOf(pe) % tileSide ** 2);
}
