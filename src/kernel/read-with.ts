// What a user can say about how a file is read. A kernel keeps it, so that results tell runs apart.
import { z } from 'zod';
import { LIMITS } from '../base/limits.js';

export interface ReadOptions {
  /** Which function to take. */
  readonly function?: string;
  /** Folders to search for headers, as with `-I`. */
  readonly includeDirs?: readonly string[];
  /** Macros as `-D` takes them: `NAME`, `NAME=VALUE` or `NAME(x)=VALUE`. */
  readonly define?: readonly string[];
  /** Macros to remove, as with `-U`, once `define` is done. */
  readonly undefine?: readonly string[];
  /** The loop to map: its line, its label, or its name in a result's `loops`. */
  readonly loop?: string | number;
  /** Promises that no two arrays overlap, as if every pointer were `restrict`. */
  readonly noAlias?: boolean;
  /** How many iterations of the mapped loop make one of the kernel. */
  readonly unroll?: number;
  /** Lets float additions and multiplications be regrouped, which changes their rounding. */
  readonly reorderFloats?: boolean;
  /** What a table of numbers is, where its header does not say. */
  readonly readAs?: 'edges' | 'weights';
}

const texts = (what: string): z.ZodArray<z.ZodString> => z.array(z.string(what).min(1, what), what);
const LOOP = "expected a loop's line or label";
const UNROLL = `expected a whole number from 1 to ${LIMITS.distance}`;

export const readOptionsSchema = z
  .strictObject({
    function: z.string('expected the name of a function'),
    includeDirs: texts('expected a list of folders'),
    define: texts('expected a list such as ["N=32", "FAST"]'),
    undefine: texts('expected a list of macro names'),
    loop: z.union([z.string().min(1, LOOP), z.int(LOOP).min(1, LOOP)], LOOP),
    noAlias: z.boolean('expected true or false'),
    unroll: z.int(UNROLL).min(1, UNROLL).max(LIMITS.distance, UNROLL),
    reorderFloats: z.boolean('expected true or false'),
    readAs: z.enum(['edges', 'weights'], 'expected "edges" or "weights"'),
  })
  .partial();
