// What a program may ask for, and the check of it: callers in JavaScript have no types to stop them.
import type { AbstractGraph } from 'graphology-types';
import { z } from 'zod';
import { InputError, didYouMean, unknownName } from '../base/errors.js';
import type { Kernel } from '../kernel/kernel.js';
import { readOptionsSchema } from '../kernel/read-with.js';
import type { Fabric } from '../machines/machine.js';
import type { Pins } from '../machines/pins.js';
import { readOptionsIn, type ReadOptions } from '../readers/options.js';

/** The options of reading apply to a kernel that is given by name. */
export interface JobRequest extends Pins, ReadOptions {
  /** A loaded kernel, a graphology graph, a file or a bundled name. */
  readonly kernel: Kernel | AbstractGraph | string;
  /** Likewise, or a generator such as `dedicated:8x8`. By default, one that suits the kernel. */
  readonly fabric?: Fabric | string;
  /** The length of the delay FIFOs of a dedicated-PE fabric. */
  readonly fifo?: number;
  readonly scheduler?: string;
  readonly formulation?: string;
  readonly solver?: string;
  /** In seconds. */
  readonly timeLimit?: number;
  readonly seed?: number;
  readonly threads?: number;
  /** Techniques to switch off. */
  readonly off?: readonly string[];
  /** Typical arguments of a C function, for a machine that adapts to them: as `inputs`, or a file. */
  readonly profile?: Readonly<Record<string, unknown>> | string;
}

const hasField = (field: string, expected: string): z.ZodType =>
  z.custom(
    (given) =>
      typeof given === 'string' || (typeof given === 'object' && given !== null && field in given),
    expected,
  );
const names = z.array(z.string(), 'expected a list of names');
const TIME_LIMIT = 'expected a positive number of seconds, up to 10000000';
const SEED = 'expected a whole number from 0 to 1999999999';
const THREADS = 'expected a whole number from 1';

export const seedSchema = z.int(SEED).min(0, SEED).lt(2e9, SEED);

export const requestSchema = z
  .strictObject({
    fabric: hasField('machine', 'expected a path, a bundled name or a loaded fabric'),
    ...readOptionsSchema.shape,
    fifo: z.number(),
    scheduler: z.string(),
    formulation: z.string(),
    solver: z.string(),
    timeLimit: z.number(TIME_LIMIT).positive(TIME_LIMIT).max(1e7, TIME_LIMIT),
    seed: seedSchema,
    threads: z.int(THREADS).min(1, THREADS),
    pins: z.record(z.string(), z.string(), 'expected resources by node, as { sum: "pe:0,1" }'),
    forbid: names,
    off: names,
    profile: z.unknown(),
    signal: z.instanceof(AbortSignal),
    onProgress: z.custom((given) => typeof given === 'function', 'expected a function'),
  })
  .partial()
  .extend({ kernel: hasField('nodes', 'expected a path, a bundled name or a loaded kernel') });

/** Refuses an option that is unknown or of the wrong kind, where ignoring it would mislead. */
export function checkOptions(schema: z.ZodObject, given: unknown): void {
  const issues = schema.safeParse(given).error?.issues ?? [];
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (unknown) throw unknownName('option', unknown.keys[0], Object.keys(schema.shape));
  if (issues.length === 0) return;
  const [{ path, message }] = issues;
  const name = String(path[0]).replace(/[A-Z]/g, ' $&').toLowerCase();
  throw new InputError(path.length > 0 ? `${name}: ${message}` : 'expected an object of options');
}

/** The options of reading, checked. They may come among other fields, though not misspelt. */
export function checkReadOptions(given: ReadOptions | undefined): ReadOptions {
  const known = Object.keys(readOptionsSchema.shape);
  const meant = Object.entries(given ?? {}).filter(([name]) => didYouMean(name, known));
  checkOptions(readOptionsSchema, Object.fromEntries(meant));
  return readOptionsIn(given ?? {});
}
