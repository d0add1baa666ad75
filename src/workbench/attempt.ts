// Judges a schedule that none of our schedulers made, which may therefore be wrong.
import { packageVersion } from '../base/files.js';
import type { Violation } from '../machines/machine.js';
import type { Metrics } from '../machines/metrics.js';
import { runSimulation } from './check.js';
import type { PreparedJob } from './job.js';
import { RESULT_FORMAT, type ScheduleResult } from './result.js';

/** A legal schedule as a result, or else why there is none. */
export interface Attempt {
  readonly status: 'legal' | 'illegal' | 'infeasible' | 'timeout';
  readonly result?: ScheduleResult;
  /** The verifier's objections to an illegal schedule. */
  readonly violations: readonly Violation[];
  /** The schedule as it was proposed, even if it is illegal. */
  readonly mapping?: object;
}

interface Provenance {
  readonly scheduler?: string;
  readonly seconds?: number;
  /** The most that a model took each metric for. */
  readonly claims?: Metrics;
}

export async function attemptOf(
  { machine, job, notes: onFabric = [] }: PreparedJob,
  mapping: object,
  { scheduler = job.options.scheduler, seconds = 0, claims = {} }: Provenance = {},
): Promise<Attempt> {
  const { kernel, fabric } = job;
  const formed = machine.mappingSchema.safeParse(mapping);
  if (!formed.success)
    return {
      status: 'illegal',
      mapping,
      violations: formed.error.issues.map(({ path, message }) => ({
        rule: 'format',
        message: `${path.join('.')}: ${message}`,
      })),
    };
  const { violations, metrics } = machine.verify(job, formed.data);
  if (!metrics) return { status: 'illegal', mapping, violations };
  const untrue = Object.keys(claims).filter((name) => metrics[name] > claims[name]);
  if (untrue.length > 0)
    return {
      status: 'illegal',
      mapping,
      violations: untrue.map((name) => ({
        rule: name,
        message: `the ${name} is ${metrics[name]}, but the model took it for ${claims[name]}`,
      })),
    };
  const history = [{ seconds, best: metrics, bound: {} }];
  const common = {
    ...RESULT_FORMAT,
    status: 'feasible',
    metrics,
    bound: {},
    reasons: {},
    seconds,
    notes: [],
    history,
  } as const;
  const result = {
    ...common,
    ...formed.data,
    options: { ...job.options, scheduler },
    packageVersion: packageVersion(),
    kernel,
    fabric,
  };
  const { passed, reason, ran, cycles, iterations, measured, notes } = await runSimulation(
    result,
    {},
  );
  if (!passed)
    return { status: 'illegal', mapping, violations: [{ rule: 'simulation', message: reason! }] };
  return {
    status: 'legal',
    mapping,
    violations: [],
    result: {
      ...result,
      notes: [...onFabric, ...notes],
      simulation: { passed, ran, cycles, iterations, ...measured },
    },
  };
}
