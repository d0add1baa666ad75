// What the page may ask for. Kernels and fabrics come as text or as bundled names, never as paths.
import { basename } from 'node:path';
import { z } from 'zod';
import { unknownName } from '../base/errors.js';
import { readSource } from '../base/files.js';
import type { Kernel } from '../kernel/kernel.js';
import { readOptionsSchema } from '../kernel/read-with.js';
import type { Fabric } from '../machines/machine.js';
import { readOptionsIn, withoutReadOptions } from '../readers/options.js';
import {
  bundledFabrics,
  defaultFabric,
  generateFabric,
  loadFabric,
  loadKernel,
} from '../workbench/load.js';
import type { JobRequest } from '../workbench/request.js';

const MOST_SECONDS = 600;

export const sourceSchema = z.object({ file: z.string().max(200), text: z.string() });

const problemSchema = z.object({
  kernel: sourceSchema,
  ...readOptionsSchema.shape,
  includeDirs: z.never('the page reads no files').optional(),
  fabric: z.union([z.string(), sourceSchema]).optional(),
  fifo: z.number().optional(),
  scheduler: z.string().optional(),
  formulation: z.string().optional(),
  solver: z.string().optional(),
  timeLimit: z.number().max(MOST_SECONDS).optional(),
  seed: z.number().optional(),
  pins: z.record(z.string(), z.string()).optional(),
});
export type ProblemRequest = z.infer<typeof problemSchema>;

async function fabricOf(given: NonNullable<ProblemRequest['fabric']>): Promise<Fabric> {
  if (typeof given !== 'string') return loadFabric(given);
  const file = bundledFabrics().get(given);
  const fabric = file
    ? await loadFabric({ ...readSource(file), file: basename(file) })
    : await generateFabric(given);
  if (!fabric) throw unknownName('fabric', given, [...bundledFabrics().keys()]);
  return fabric;
}

export async function requestOf(
  body: unknown,
): Promise<JobRequest & { kernel: Kernel; fabric: Fabric }> {
  const { kernel: source, fabric: named, fifo, ...rest } = problemSchema.parse(body);
  const kernel = await loadKernel(source, readOptionsIn(rest));
  const fabric = await ((named ?? kernel.defaultFabric)
    ? fabricOf((named ?? kernel.defaultFabric)!)
    : defaultFabric(kernel));
  return { ...withoutReadOptions(rest), kernel, fabric, ...('fifo' in fabric && { fifo }) };
}
