import { z } from 'zod';
import { isMemoryAccess, isUse, labelOf, type Kernel } from '../../kernel/kernel.js';
import { carriedValue } from '../datapath.js';
import { fabricHeader, placementSchema } from '../machine.js';

const side = z.int().min(1).max(16);
const registers = z.int().min(0).max(256);

export const streamingFabricSchema = z.strictObject({
  ...fabricHeader('streaming'),
  /** Each column has an input bus, and each row an output bus. */
  columns: side,
  rows: side,
  /** Per PE. They also hold the weights and other fixed operands of its operations. */
  localRegisters: registers,
  globalRegisters: registers,
  /** The largest II. */
  contexts: z.int().min(1).max(256),
});
export type StreamingFabric = z.infer<typeof streamingFabricSchema>;

/** How a value gets from one task to the next. */
export const VIAS = ['input', 'output', 'direct', 'row', 'column', 'local', 'global'] as const;
export type Via = (typeof VIAS)[number];

const task = z.int().min(0);
const where = { resource: z.string(), time: z.int() };

/** Tasks are numbered: first the nodes of the kernel, then those in `added`. */
export const streamingMappingSchema = z.object({
  ii: z.int().min(1),
  placement: z.array(placementSchema),
  added: z.array(
    z.discriminatedUnion('kind', [
      /** The crossbar puts an input on one more bus. */
      z.object({ kind: z.literal('copy'), of: task, ...where }),
      /** A PE spends a cycle passing a value on: a routing PE, or caching operation (COP). */
      z.object({ kind: z.literal('route'), ...where }),
    ]),
  ),
  routes: z.array(z.object({ from: task, to: task, via: z.enum(VIAS) })),
  /** What a two-phase heuristic first scheduled, before binding. */
  scheduled: z.object({ ii: z.int(), cops: z.int(), mcids: z.int() }).optional(),
});
export type StreamingMapping = z.infer<typeof streamingMappingSchema>;

/** What in the kernel a streaming array has no hardware for, if anything. */
export function beyondStreaming(kernel: Kernel, { name }: StreamingFabric): string | undefined {
  const access = kernel.nodes.find(isMemoryAccess);
  if (access) return `${access.name} is a ${access.op}, and the PEs of ${name} do no addressing`;
  if (kernel.orders?.length)
    return `the kernel has ordering edges, and ${name} cannot enforce them`;
  const constant = kernel.nodes.find((node) => node.kind === 'output' && !isUse(node.operands[0]));
  if (constant) return `output ${labelOf(constant)} is a constant, and only a PE can hold one`;
  return carriedValue(kernel, name);
}
