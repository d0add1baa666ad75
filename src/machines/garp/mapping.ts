import { z } from 'zod';
import type { Kernel } from '../../kernel/kernel.js';
import { nodeFinder, nodeReference, placementSchema } from '../placement.js';
import type { GarpConfiguration } from './modules.js';

const count = z.int().min(0).max(1_000_000);
const taps = z
  .array(count.nullable())
  .describe("By input: where it taps its producer's chain; null for a fixed operand");

export const garpMappingSchema = z.object({
  ii: count.min(1),
  placement: z
    .array(
      placementSchema.extend({
        time: count,
        queued: z.boolean().optional().describe('It streams through a memory queue'),
        chain: count.describe('The length of the chain that delays its result'),
        holds: z.boolean().optional().describe('The chain is of Holds, not of registers'),
        taps,
      }),
    )
    .describe('From row:0 on. A node whose value nothing needs has no row'),
  exit: z.object({ time: count, taps }).optional().describe('The Exit module, on the next row'),
});

export type GarpMapping = Readonly<z.infer<typeof garpMappingSchema>>;

/** An entry that names no node of the kernel gets the index -1. */
export function configureGarp(
  kernel: Kernel,
  { ii, placement, exit }: GarpMapping,
): GarpConfiguration {
  const nodeOf = nodeFinder(kernel);
  const modules = placement.map((entry) => {
    const { time, queued, chain, holds, taps } = entry;
    return { node: nodeOf(entry) ?? -1, time, queued, chain, holds, taps };
  });
  return { ii, modules: exit ? [...modules, { node: 'exit', chain: 0, ...exit }] : modules };
}

/** The Exit, if there is one, must be the last module. */
export function garpMapping({ nodes }: Kernel, { ii, modules }: GarpConfiguration): GarpMapping {
  const exit = modules.find(({ node }) => node === 'exit');
  return {
    ii,
    placement: modules.flatMap(({ node, ...settings }, row) =>
      node === 'exit' ? [] : { ...nodeReference(nodes[node]), resource: `row:${row}`, ...settings },
    ),
    exit: exit && { time: exit.time, taps: exit.taps },
  };
}
