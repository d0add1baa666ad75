// The form of what programs hand to the many-core model: JavaScript has no types to stop them.
import { z } from 'zod';
import { FRAME_OPERANDS } from './program.js';

const [count, positive] = [z.int().min(0), z.int().min(1)];
const words = z.array(z.number());

export const hyperOpSchema = z.looseObject({
  name: z.string(),
  operands: count.max(FRAME_OPERANDS),
  kind: z.enum(['join', 'end']).optional(),
  body: z.custom((given) => typeof given === 'function', 'expected a function'),
});

/** `execute` checks its other options as it fills in their defaults. */
export const dataSchema = z.looseObject({
  inputs: words.optional(),
  memory: z.array(z.number().optional()).optional(),
});

export const submissionsSchema = z.array(
  dataSchema.extend({
    start: hyperOpSchema,
    columns: positive.optional(),
    rows: positive.optional(),
    origin: z.tuple([z.int(), z.int()]).optional(),
    at: count.optional(),
    words: count.optional(),
    stream: z.array(words).optional(),
    flushAt: count.optional(),
  }),
);

export const admissionSchema = z.strictObject({
  columns: positive,
  rows: positive,
  partial: z.boolean().optional(),
});
