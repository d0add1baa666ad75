import { z } from 'zod';
import { fabricHeader } from '../machine.js';
import { placementSchema } from '../placement.js';

const side = z.int().min(1).max(16);
const registers = z.int().min(0).max(256);

export const streamingFabricSchema = z.strictObject({
  ...fabricHeader('streaming'),
  /** Each column has an input bus, and each row an output bus. */
  width: side,
  height: side,
  /** Per PE. They also hold the weights and other fixed operands of its operations. */
  localRegisters: registers,
  globalRegisters: registers,
  /** The largest II. */
  contexts: z.int().min(1).max(256),
});
export type StreamingFabric = z.infer<typeof streamingFabricSchema>;

/** How a value gets from one task to the next. */
const VIAS = ['input', 'output', 'direct', 'row', 'column', 'local', 'global'] as const;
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
