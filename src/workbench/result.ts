// The result file: a schedule with everything needed to verify and simulate it again.
import { z } from 'zod';
import { InputError } from '../base/errors.js';
import { readSource, type Source } from '../base/files.js';
import { checkFormat, parseJson, validate } from '../base/json.js';
import type { Kernel } from '../kernel/kernel.js';
import { givenKernel, kernelSchema } from '../kernel/schema.js';
import type { Fabric } from '../machines/machine.js';
import type { Metrics } from '../machines/metrics.js';
import type { Placement } from '../machines/placement.js';
import { machineNamed } from '../registry/index.js';
import type { Options } from '../schedulers/scheduler.js';
import type { Progress, Question, Status } from '../schedulers/search.js';
import { checkFabric, givenFabric, givenSource } from './load.js';
import type { Ran } from './simulation-report.js';

export const RESULT_FORMAT = { format: 'cgra-schedule', version: 1 } as const;

/** A loop of the kernel's function, or of one that it calls. */
export interface LoopEntry {
  /** As `--loop` takes it. */
  readonly name: string;
  readonly line: number;
  /** 1 for an outermost loop. */
  readonly depth: number;
  readonly mapped: boolean;
}

/** A wrong answer of an outside mapper or, under the rule `program`, how it failed. */
export interface ExternalFault {
  /** Which of its answers, from 1. */
  readonly answer?: number;
  readonly rule: string;
  readonly message: string;
}

export function faultText(scheduler: string, { answer, rule, message }: ExternalFault): string {
  return answer === undefined
    ? `${scheduler} ${message}`
    : `answer ${answer} of ${scheduler} breaks the rule ${rule}: ${message}`;
}

export interface ScheduleResult {
  readonly format: 'cgra-schedule';
  readonly version: 1;
  readonly status: Status;
  /** Why there is no schedule. */
  readonly reason?: string;
  /** Empty when there is no schedule. */
  readonly metrics: Metrics;
  /** The best proved value of each objective. A later one assumes the earlier ones as in `metrics`. */
  readonly bound: Metrics;
  /** Why each bound holds. */
  readonly reasons: Readonly<Record<string, string>>;
  /** Questions that a solver refuted, from which a certificate builds its models. */
  readonly refutations?: readonly Question[];
  /** Search time. */
  readonly seconds: number;
  /** The run against the interpreter, with what it measured. */
  readonly simulation?: {
    readonly passed: boolean;
    /** Absent from older files. */
    readonly ran?: Ran;
    readonly cycles?: number;
    readonly iterations?: number;
    readonly throughput?: number;
  };
  /** Assumptions, open questions and other things worth knowing. */
  readonly notes: readonly string[];
  /** For a scheduler that is another program. */
  readonly external?: {
    readonly answers: number;
    /** What we added to its best answer, and how. */
    readonly completed?: string;
    readonly faults: readonly ExternalFault[];
  };
  /** For a C function or a listing. */
  readonly loops?: readonly LoopEntry[];
  readonly placement?: readonly Placement[];
  /** Each change of the incumbent or the bound. */
  readonly history: readonly Progress[];
  readonly options: Options;
  readonly packageVersion: string;
  readonly kernel: Kernel;
  readonly fabric: Fabric;
  /** The fields of the machine's own schedule, such as `routes`. */
  readonly [field: string]: unknown;
}

const metrics = z.record(z.string(), z.number());

export const optionsSchema = z.object({
  scheduler: z.string(),
  formulation: z.string().optional(),
  solver: z.string().optional(),
  timeLimit: z.number().min(0),
  seed: z.int(),
  threads: z.int().min(1),
  off: z.array(z.string()).optional(),
  pins: z.record(z.string(), z.string()).optional(),
  forbid: z.array(z.string()).optional(),
});

/** What every machine's result has; the machine's schemas cover `fabric` and the schedule itself. */
export const resultSchema = z.looseObject({
  format: z.literal(RESULT_FORMAT.format),
  version: z.literal(RESULT_FORMAT.version),
  status: z.enum(['optimal', 'feasible', 'infeasible', 'timeout']),
  reason: z.string().optional(),
  metrics,
  bound: metrics,
  reasons: z.record(z.string(), z.string()),
  refutations: z.array(z.record(z.string(), z.unknown())).optional(),
  seconds: z.number(),
  simulation: z.looseObject({ passed: z.boolean() }).optional(),
  notes: z.array(z.string()),
  external: z
    .object({
      answers: z.int(),
      completed: z.string().optional(),
      faults: z.array(
        z.object({ answer: z.int().optional(), rule: z.string(), message: z.string() }),
      ),
    })
    .optional(),
  check: z.looseObject({ compiler: z.string(), passed: z.boolean() }).optional(),
  loops: z
    .array(z.object({ name: z.string(), line: z.int(), depth: z.int(), mapped: z.boolean() }))
    .optional(),
  history: z.array(z.object({ seconds: z.number(), best: metrics.optional(), bound: metrics })),
  options: optionsSchema,
  packageVersion: z.string(),
  kernel: kernelSchema,
  fabric: z.looseObject({ machine: z.string() }),
});

export function hasSchedule({ status }: Pick<ScheduleResult, 'status'>): boolean {
  return status === 'optimal' || status === 'feasible';
}

export function requireResult(result: ScheduleResult): void {
  if (result?.format !== RESULT_FORMAT.format)
    throw new InputError('expected a result, as schedule() and loadResult() give');
}

/** A result that a program puts together need not say how it was found. */
const givenSchema = resultSchema
  .partial({
    version: true,
    reasons: true,
    seconds: true,
    notes: true,
    history: true,
    packageVersion: true,
  })
  .extend({ options: optionsSchema.partial(), kernel: z.looseObject({}) });

/** Checks a result that a program hands in as its file would be, apart from the schedule itself. */
export async function givenResult(result: ScheduleResult): Promise<ScheduleResult> {
  requireResult(result);
  validate(givenSchema, result, undefined);
  givenKernel(result.kernel);
  return { ...result, fabric: await givenFabric(result.fabric) };
}

/**
 * Whether a result would be well formed but for a count of 0 registers or a cycle of ordering edges.
 * No file may have those, but a verifier can say which rule they make a schedule break.
 */
export async function asksTooMuch(result: ScheduleResult): Promise<boolean> {
  try {
    const { kernel, fabric } = result;
    const none = Object.entries(fabric).filter(([key, n]) => key.endsWith('Registers') && n === 0);
    const orders = kernel.orders?.map((order) => ({ ...order, distance: order.distance || 1 }));
    await givenResult({
      ...result,
      kernel: { ...kernel, orders },
      fabric: { ...fabric, ...Object.fromEntries(none.map(([key]) => [key, 1])) },
    });
    return true;
  } catch {
    return false;
  }
}

/** Like `givenResult`, and with the form of the schedule, if it has one. */
export async function wellFormedResult(given: ScheduleResult): Promise<ScheduleResult> {
  const result = await givenResult(given);
  const { mappingSchema } = await machineNamed(result.fabric.machine);
  if (hasSchedule(result)) validate(mappingSchema, result, undefined);
  return result;
}

export function requireSchedule(result: ScheduleResult): void {
  requireResult(result);
  if (!hasSchedule(result))
    throw new InputError(`this result holds no schedule: its status is ${result.status}`);
}

/** Reads a result file, checking its form. Whether the schedule is legal is for `verify` to say. */
export async function loadResult(from: string | Source): Promise<ScheduleResult> {
  const source = typeof from === 'string' ? readSource(from) : givenSource(from);
  const repeats: string[] = [];
  const data = parseJson(source, { repeats });
  checkFormat(data, RESULT_FORMAT.format, RESULT_FORMAT.version, source);
  const common = validate(resultSchema, data, source);
  const fabric = await checkFabric(common.fabric, source, ['fabric']);
  const { mappingSchema } = await machineNamed(fabric.machine);
  const mapping = hasSchedule(common) && validate(mappingSchema, data, source);
  return { ...common, ...mapping, notes: [...common.notes, ...repeats], fabric };
}
