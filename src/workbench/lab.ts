// For research and teaching: change a model or bring your own scheduler, and have the same
// verifier and simulator judge the outcome. Nothing made here is ever called optimal.
import { z } from 'zod';
import { InputError, unknownName } from '../base/errors.js';
import { packageVersion } from '../base/files.js';
import type { Violation } from '../machines/machine.js';
import type { Metrics } from '../machines/metrics.js';
import type { Seat } from '../schedulers/exports.js';
import { DEFAULT_MILP_SOLVER, DEFAULT_SAT_SOLVER } from '../solvers/catalog.js';
import { obstacleToCnf } from '../solvers/cnf.js';
import {
  ModelBuilder,
  evaluate,
  relax,
  restrictTo,
  type Family,
  type Model,
  type Rules,
} from '../solvers/model.js';
import { withSolver } from '../solvers/session.js';
import { runSimulation } from './check.js';
import { buildModel, prepareModelJob, type ModelRequest } from './model.js';
import { checkOptions, requestSchema } from './request.js';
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

export interface SolveSettings {
  /** What the result calls its scheduler. */
  readonly name?: string;
  readonly solver?: string;
  readonly timeLimit?: number;
  readonly signal?: AbortSignal;
}

export interface LabModel {
  readonly model: Model;
  readonly seats: readonly Seat[];
  /** The model with one more constraint family. */
  with(family: Family, build: (rules: Rules) => void): LabModel;
  /** The model without the named families. */
  without(...families: readonly string[]): LabModel;
  solve(settings?: SolveSettings): Promise<Attempt>;
  /** The linear relaxation's objective, and how much of each node it puts where. Undefined if it has no solution in time. */
  relax(
    settings?: SolveSettings,
  ): Promise<{ objective?: number; shares: (Seat & { share: number })[] } | undefined>;
}

export interface Lab extends Pick<ScheduleResult, 'kernel' | 'fabric'> {
  /** The exact model for upper limits on the objectives; by default the tightest that counting allows. */
  model(limits?: Metrics): Promise<LabModel>;
  /** Judges a schedule of your own, given in the fields of the result file. */
  judge(name: string, mapping: object, seconds?: number): Promise<Attempt>;
}

const DEFAULT_SECONDS = 60;

const settingsSchema = requestSchema
  .pick({ solver: true, signal: true })
  .extend({ name: z.string().optional(), timeLimit: z.number().min(0).optional() });

export async function openLab(request: Omit<ModelRequest, 'limits'>): Promise<Lab> {
  const { machine, job, notes: onFabric = [] } = await prepareModelJob(request);
  const { kernel, fabric } = job;

  const judge = async (
    scheduler: string,
    mapping: object,
    seconds = 0,
    claims: Metrics = {},
  ): Promise<Attempt> => {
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
  };

  const model = async (limits: Metrics = {}): Promise<LabModel> => {
    const { model: built, open } = await buildModel({ machine, job }, limits);
    const wrap = (current: Model): LabModel => ({
      model: current,
      seats: open?.seats ?? [],
      with(family, build) {
        const builder = new ModelBuilder(current.name);
        build(builder.family(family));
        return wrap({
          ...current,
          families: [...current.families, family],
          constraints: [...current.constraints, ...builder.build().constraints],
        });
      },
      without(...families) {
        const known = current.families.map(({ name }) => name);
        for (const name of families)
          if (!known.includes(name)) throw unknownName('constraint family', name, known);
        return wrap(restrictTo(current, ({ family }) => !families.includes(family)));
      },
      async solve(settings = {}) {
        checkOptions(settingsSchema, settings);
        const { name = 'lab', solver, timeLimit = DEFAULT_SECONDS, signal } = settings;
        if (!open)
          throw new InputError(
            `the models of ${fabric.name} can be read and exported, but not solved after a change`,
          );
        const started = performance.now();
        const chosen =
          solver ?? (obstacleToCnf(current) ? DEFAULT_MILP_SOLVER : DEFAULT_SAT_SOLVER);
        const { status, values } = await withSolver(chosen, (opened) =>
          opened.solve(current, { seconds: timeLimit }, signal),
        );
        if (!values)
          return { status: status === 'infeasible' ? 'infeasible' : 'timeout', violations: [] };
        const mapping = open.decode(values);
        if (!mapping)
          return {
            status: 'illegal',
            violations: [
              {
                rule: 'placement',
                message:
                  open.whyNoSchedule ?? 'the solution leaves some node without a place or a time',
              },
            ],
          };
        return judge(name, mapping, (performance.now() - started) / 1000, open.claims(values));
      },
      async relax(settings = {}) {
        checkOptions(settingsSchema, settings);
        const { solver = DEFAULT_MILP_SOLVER, timeLimit = DEFAULT_SECONDS, signal } = settings;
        const { values } = await withSolver(solver, (opened) =>
          opened.solve(relax(current), { seconds: timeLimit }, signal),
        );
        if (!values) return undefined;
        const shares = (open?.seats ?? [])
          .map((seat) => ({ ...seat, share: values[seat.variable] }))
          .filter(({ share }) => share > 1e-6);
        return { objective: current.objective && evaluate(current.objective, values), shares };
      },
    });
    return wrap(built);
  };
  return {
    kernel,
    fabric,
    model,
    judge: (name, mapping, seconds) => judge(name, mapping, seconds),
  };
}
