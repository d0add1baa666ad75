// For research and teaching: change a model or bring your own scheduler, and have the same
// verifier and simulator judge the outcome. Nothing made here is ever called optimal.
import { z } from 'zod';
import { unknownName } from '../base/errors.js';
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
import { attemptOf, type Attempt } from './attempt.js';
import { buildModel, prepareModelJob, type ModelRequest } from './model.js';
import { checkOptions, requestSchema } from './request.js';
import type { ScheduleResult } from './result.js';

export type { Attempt };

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
  const prepared = await prepareModelJob(request);
  const { kernel, fabric } = prepared.job;

  const model = async (limits: Metrics = {}): Promise<LabModel> => {
    const { open } = await buildModel(prepared, limits);
    const wrap = (current: Model): LabModel => ({
      model: current,
      seats: open.seats ?? [],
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
        const seconds = (performance.now() - started) / 1000;
        const claims = open.relaxed ? {} : open.claims(values);
        return attemptOf(prepared, mapping, { scheduler: name, seconds, claims });
      },
      async relax(settings = {}) {
        checkOptions(settingsSchema, settings);
        const { solver = DEFAULT_MILP_SOLVER, timeLimit = DEFAULT_SECONDS, signal } = settings;
        const { values } = await withSolver(solver, (opened) =>
          opened.solve(relax(current), { seconds: timeLimit }, signal),
        );
        if (!values) return undefined;
        const shares = (open.seats ?? [])
          .map((seat) => ({ ...seat, share: values[seat.variable] }))
          .filter(({ share }) => share > 1e-6);
        return { objective: current.objective && evaluate(current.objective, values), shares };
      },
    });
    return wrap(open.model);
  };
  return {
    kernel,
    fabric,
    model,
    judge: (scheduler, mapping, seconds) => attemptOf(prepared, mapping, { scheduler, seconds }),
  };
}
