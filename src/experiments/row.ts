import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { z } from 'zod';
import { packageVersion } from '../base/files.js';
import { flagsOf } from '../readers/options.js';
import { faultText, hasSchedule, type ScheduleResult } from '../workbench/result.js';
import type { Run } from './plan.js';

const metrics = z.record(z.string(), z.number());

/** One finished run, as the journal keeps it. */
export const rowSchema = z.object({
  version: z.literal(1),
  id: z.string().regex(/^[0-9a-f]{16}$/),
  kernel: z.string(),
  /** How a C file was read, as on the command line. */
  flags: z.string().optional(),
  /** The loop that was mapped, as `--loop` takes it. */
  loop: z.string().optional(),
  fabric: z.string(),
  machine: z.string(),
  fifo: z.number().optional(),
  scheduler: z.string(),
  formulation: z.string().optional(),
  solver: z.string().optional(),
  off: z.array(z.string()).optional(),
  seed: z.number(),
  timeLimit: z.number(),
  status: z.enum(['optimal', 'feasible', 'infeasible', 'timeout', 'error']),
  seconds: z.number(),
  metrics,
  bound: metrics,
  simulatedThroughput: z.number().optional(),
  reason: z.string().optional(),
  history: z.array(z.object({ seconds: z.number(), best: metrics.optional(), bound: metrics })),
  /** The versions and hardware that ran it. */
  host: z.string(),
});
export type Row = z.infer<typeof rowSchema>;

/** What comes back from a run: its result, or what went wrong. */
export interface Outcome {
  readonly result?: ScheduleResult;
  readonly error?: string;
  readonly seconds: number;
  readonly host: string;
}

export function describeHost(): string {
  const hardware = `${cpus()[0]?.model.trim() ?? process.arch}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `cgra-workbench ${packageVersion()}, Node ${process.versions.node}, ${type()}, ${hardware}`;
}

/** An outside mapper that gave nothing but faults did not merely run out of time. */
export function statusOf(result: ScheduleResult | undefined): Row['status'] {
  return !result || (!hasSchedule(result) && result.external?.faults.length)
    ? 'error'
    : result.status;
}

export function rowOf(
  { id, kernel, fabric, options }: Run,
  { result, error, seconds, host }: Outcome,
): Row {
  const { scheduler, formulation, solver, off, seed, timeLimit } = options;
  const [fault] = result?.external?.faults ?? [];
  return {
    version: 1,
    id,
    kernel: kernel.name,
    flags: kernel.readWith && flagsOf(kernel.readWith).join(' '),
    loop: result?.loops
      ?.filter(({ mapped }) => mapped)
      .map(({ name }) => name)
      .join(' '),
    fabric: fabric.name,
    machine: fabric.machine,
    fifo: 'fifo' in fabric ? Number(fabric.fifo) : undefined,
    scheduler,
    formulation,
    solver,
    off: off && [...off],
    seed,
    timeLimit,
    status: statusOf(result),
    seconds: result?.seconds ?? seconds,
    metrics: result?.metrics ?? {},
    bound: result?.bound ?? {},
    simulatedThroughput: result?.simulation?.throughput,
    reason: error ?? result?.reason ?? (fault && faultText(scheduler, fault)),
    history: [...(result?.history ?? [])],
    host,
  };
}

/** Where a run's result file is, inside the output folder. */
export function scheduleFile({ id, kernel, scheduler }: Row): string {
  return `schedules/${`${kernel}-${scheduler}`.replace(/[^\w-]+/g, '_').slice(0, 60)}-${id}.json`;
}
