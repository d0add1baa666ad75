// What a result holds: the instruction words, and what the caller must put at the pointers.
import { z } from 'zod';
import { placementSchema } from '../placement.js';
import { MOST_STEPS, PES, SIDE } from './fabric.js';

/** Outputs that are no variables: the function's value, and the block at which the host goes on. */
export const [RETURNED, NEXT_BLOCK] = ['$return', '$next'];

const word = z.int().min(0).max(0xffff_ffff);
const step = z
  .int()
  .min(0)
  .max(MOST_STEPS - 1);
/** The low word of a variable, or the high word of a 64-bit one. */
const half = z.strictObject({ variable: z.string(), high: z.literal(true).optional() });
const argument = z.union([
  half,
  z.strictObject({ array: z.string() }),
  z.strictObject({ constant: word }),
  z.strictObject({
    spare: z
      .int()
      .min(0)
      .max(PES * MOST_STEPS),
  }),
]);

export type Half = z.infer<typeof half>;
/** A word that the array loads: a value, or the address of an array or of a spare cell. */
export type Argument = z.infer<typeof argument>;

export const openEdgeMappingSchema = z.object({
  /** By step, then PE, row by row. */
  words: z.array(z.array(word).length(PES)).max(MOST_STEPS),
  /** The first and last step of the loop. */
  loopSteps: z.tuple([step, step]).optional(),
  /** Set if the array runs the loop alone, each time that the host reaches it. */
  host: z.boolean(),
  /** By column: the words at its read pointer, and those that it leaves at its write pointer. */
  reads: z.array(z.array(argument)).length(SIDE),
  writes: z.array(z.array(half)).length(SIDE),
  /** The loop's operations by name, for people. `time` is the step. */
  placement: z.array(placementSchema),
  /** What the compiler fixed before the search. The bound and the status hold under these. */
  choices: z.array(z.string()),
});
export type OpenEdgeMapping = Readonly<z.infer<typeof openEdgeMappingSchema>>;

/** How many cells take the stores whose condition is false. */
export function spareCells({ reads }: OpenEdgeMapping): number {
  return Math.max(0, ...reads.flat().map((each) => ('spare' in each ? each.spare + 1 : 0)));
}
