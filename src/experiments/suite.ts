import { dirname, join, resolve } from 'node:path';
import { existsSync } from 'node:fs';
import { z } from 'zod';
import { readSource } from '../base/files.js';
import { checkFormat, jsonError, parseJsonWithWarnings, validate } from '../base/json.js';
import { readOptionsSchema } from '../kernel/read-with.js';

const SUITE_FORMAT = { format: 'cgra-suite', version: 1 } as const;

const names = z.array(z.string()).min(1);
const { unroll, loop } = readOptionsSchema.shape;
const axes = z
  .strictObject({
    kernels: names.describe('Files, folders or bundled names'),
    fabrics: names,
    fifos: z.array(z.int().min(0)).min(1),
    schedulers: names,
    formulations: names,
    solvers: names,
    off: z
      .array(z.array(z.string()))
      .min(1)
      .describe('Sets of techniques to switch off; [] is all on'),
    seeds: z.int().min(1).max(10_000),
    timeLimit: z.number().positive(),
    ...readOptionsSchema.shape,
    loop: loop.describe('A line or a label, or "all" to run every innermost loop'),
    unroll: z.union([unroll.unwrap(), z.array(unroll.unwrap()).min(1)]),
  })
  .partial();

/** Every combination of the listed values is run. */
export type Axes = z.infer<typeof axes>;

export const suiteSchema = axes.extend({
  $schema: z.string().optional(),
  format: z.literal(SUITE_FORMAT.format),
  version: z.literal(SUITE_FORMAT.version),
  description: z.string().optional(),
  sweeps: z
    .array(axes)
    .min(1)
    .optional()
    .describe('Each overrides the fields above, which is how kernels are paired with fabrics'),
});

/** The sweeps of a suite file. Paths are relative to it, and may use `${VARIABLE}`. */
export function readSuite(file: string): Axes[] {
  const source = readSource(file);
  const data = parseJsonWithWarnings(source);
  checkFormat(data, SUITE_FORMAT.format, SUITE_FORMAT.version, source);
  const { sweeps = [{}], ...shared } = validate(suiteSchema, data, source);
  const locate = (name: string): string => {
    const expanded = name.replace(/\$\{(\w+)\}/g, (_, variable: string) => {
      if (process.env[variable] === undefined)
        throw jsonError(source, [], `the environment variable ${variable} is not set`);
      return process.env[variable];
    });
    return existsSync(join(dirname(file), expanded)) || /[\\/]/.test(expanded)
      ? resolve(dirname(file), expanded)
      : expanded;
  };
  return sweeps.map((sweep, index) => {
    const merged = { ...shared, ...sweep };
    if (!merged.kernels) throw jsonError(source, ['sweeps', index], 'no kernels are named');
    return {
      ...merged,
      kernels: merged.kernels.map(locate),
      ...(merged.includeDirs && { includeDirs: merged.includeDirs.map(locate) }),
      ...(merged.fabrics && { fabrics: merged.fabrics.map(locate) }),
    };
  });
}
