// Garp: one module to a row, never time-shared, around a single address bus.
import { z } from 'zod';
import { didYouMean, quote } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { OPERATION_NAMES } from '../../kernel/operations/index.js';
import { fabricHeader } from '../machine.js';

export const garpFabricSchema = z.strictObject({
  ...fabricHeader('garp'),
  rows: z.int().min(1).max(1024).describe('A row holds a module, a Hold or two registers'),
  queues: z.int().min(0).max(64).describe('Streams that need no address bus'),
  timing: z
    .record(z.string(), z.strictObject({ latency: z.int().min(1).max(LIMITS.latency) }))
    .superRefine((timing, context) => {
      for (const name of Object.keys(timing).filter((each) => !OPERATION_NAMES.includes(each)))
        context.addIssue({
          code: 'custom',
          path: [name],
          message: `unknown operation ${quote(name)}${didYouMean(name, OPERATION_NAMES)}`,
        });
    })
    .default({})
    .describe('By operation; those not named take 1 cycle'),
});

export type GarpFabric = Readonly<z.infer<typeof garpFabricSchema>>;
