// Garp: one module to a row, never time-shared, around a single address bus.
import { z } from 'zod';
import { LIMITS } from '../../base/limits.js';
import { fabricHeader } from '../machine.js';
import { keyedEntries, type NameTable } from '../operation-names.js';

export const garpFabricSchema = z.strictObject({
  ...fabricHeader('garp'),
  rows: z.int().min(1).max(1024).describe('A row holds a module, a Hold or two registers'),
  queues: z.int().min(0).max(64).describe('Streams that need no address bus'),
  timing: z
    .record(z.string(), z.strictObject({ latency: z.int().min(1).max(LIMITS.latency) }))
    .default({})
    .describe('By operation; those not named take 1 cycle'),
});

export type GarpFabric = Readonly<z.infer<typeof garpFabricSchema>>;

/** A streamed input or output takes one cycle. */
export function timingsOf({ timing }: GarpFabric): NameTable<{ latency: number }> {
  return { entries: keyedEntries(timing, ['timing']), exempt: ['input', 'output'] };
}
