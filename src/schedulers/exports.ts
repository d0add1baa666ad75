// The models that leave the program: for other solvers, and for the lab.
import { InputError } from '../base/errors.js';
import type { Metrics } from '../machines/metrics.js';
import { tooLarge } from '../solvers/catalog.js';
import type { Model, Values, Variable } from '../solvers/model.js';
import type { Job } from './scheduler.js';

/** The 0/1 variable that says that a node sits on a resource. */
export interface Seat {
  readonly node: string;
  readonly resource: string;
  readonly variable: Variable;
}

/** A model together with the meaning of its variables, so that it can be changed and solved. */
export interface OpenModel<Mapping> {
  readonly model: Model;
  readonly seats?: readonly Seat[];
  /** Set if a schedule can be slower than the model takes it for. */
  readonly relaxed?: boolean;
  /** The most that each objective can be, if the model is right about these values. */
  claims(values: Values): Metrics;
  /** The schedule that the values stand for, legal or not; undefined if they stand for none. */
  decode(values: Values): Mapping | undefined;
  /** For a model with solutions that stand for no schedule for another reason than that. */
  readonly whyNoSchedule?: string;
}

/** What each machine's `exports.ts` provides. */
export interface Exports<Fabric, Posed, Mapping> {
  /** The exact model for upper limits on the objectives; by default, the tightest by counting. */
  model(posed: Posed, limits: Metrics, job: Job<Fabric>): OpenModel<Mapping>;
}

/** No solver is involved in writing a model, but memory is. */
export const MOST_EXPORTED_VARIABLES = 600_000;

export function checkExportSize(variables: number): void {
  if (variables > MOST_EXPORTED_VARIABLES)
    throw tooLarge(
      variables,
      { name: 'an exported model', mostVariables: MOST_EXPORTED_VARIABLES },
      'a lower limit',
    );
}

/** For a limit that sets the shape of a model, such as its II. */
export function checkRange(objective: string, limit: number, most: number): void {
  if (limit < 1 || limit > most)
    throw new InputError(`the limit on ${objective} must be from 1 to ${most}`);
}
