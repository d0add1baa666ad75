import { z } from 'zod';
import { fabricHeader } from '../machine.js';

/** The array has no settings: its size and memories are those of the RTL in HEEPsilon. */
export const openEdgeFabricSchema = z.strictObject(fabricHeader('openedge'));
export type OpenEdgeFabric = Readonly<z.infer<typeof openEdgeFabricSchema>>;

export const SIDE = 4;
/** PEs are numbered row by row, from the top left. */
export const PES = SIDE * SIDE;
export const REGISTERS = 4;
/** The loader mishandles shorter kernels, and a PE holds no longer ones. */
export const [FEWEST_STEPS, MOST_STEPS] = [3, 32];

export const rowOf = (pe: number): number => Math.floor(pe / SIDE);
export const columnOf = (pe: number): number => pe % SIDE;
export const peName = (pe: number): string => `pe:${columnOf(pe)},${rowOf(pe)}`;

/** The output registers that a PE reads, as offsets in columns and rows on the torus. */
export const LINKS = {
  SELF: [0, 0],
  RCL: [-1, 0],
  RCR: [1, 0],
  RCT: [0, -1],
  RCB: [0, 1],
} as const;
export type Link = keyof typeof LINKS;

export function linked(pe: number, link: Link): number {
  const [across, down] = LINKS[link];
  return ((rowOf(pe) + down + SIDE) % SIDE) * SIDE + ((columnOf(pe) + across + SIDE) % SIDE);
}
