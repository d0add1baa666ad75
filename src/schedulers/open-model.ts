// A model together with the meaning of its variables, for those who want to change it.
import { flowModel, flowSize } from '../../formulations/dedicated/flow.js';
import type { PlacementVariables } from '../../formulations/placement.js';
import { timedModel } from '../../formulations/timed/index.js';
import { estimateVariables } from '../../formulations/timed/reach.js';
import type { Metrics } from '../machines/machine.js';
import { lengthBound } from '../problem/bounds.js';
import type { DedicatedLadder } from '../problem/dedicated/ladder.js';
import type { Ladder } from '../problem/ladder.js';
import type { Problem } from '../problem/problem.js';
import { tooLarge } from '../solvers/catalog.js';
import type { Model, Values, Variable } from '../solvers/model.js';

/** No solver is involved in writing a model, but memory is. */
export const EXPORT_LIMIT = { name: 'an exported model', mostVariables: 600_000 };

/** The 0/1 variable that says that a node sits on a resource. */
export interface Seat {
  readonly node: string;
  readonly resource: string;
  readonly variable: Variable;
}

export interface OpenModel<Mapping> {
  readonly model: Model;
  readonly seats: readonly Seat[];
  /** The most that each objective can be, if the model is right about these values. */
  claims(values: Values): Metrics;
  /** The schedule that the values stand for, legal or not; undefined if they leave a node without a firing. */
  decode(values: Values): Mapping | undefined;
}

function seatsOf({ tasks, sites }: Problem, { on }: PlacementVariables): Seat[] {
  return on.flatMap((choices, task) => [...choices].map(([site, variable]) => ({ node: tasks[task].name, resource: sites[site].name, variable })));
}

/** The timed model at the given limits; by default, the tightest that windows and counting allow. */
export function openTimed<Mapping>(ladder: Ladder<Mapping>, name: string, limits: Metrics): OpenModel<Mapping> {
  const level = (ladder.level ? limits[ladder.level] : undefined) ?? ladder.lowest;
  const problem = ladder.problemAt(level);
  const horizon = Math.min(problem.ceiling, limits[ladder.length] ?? lengthBound(problem).length);
  const size = estimateVariables(problem, horizon);
  if (size > EXPORT_LIMIT.mostVariables) throw tooLarge(size, EXPORT_LIMIT);
  const { model, variables, decode } = timedModel(problem, horizon, `${name}: ${ladder.level ? `${ladder.level} ${level}, ` : ''}${ladder.length} at most ${horizon}`);
  const allFire = (values: Values): boolean => variables.fires.every((fires) => fires.some(({ variable }) => values[variable] > 0.5));
  return {
    model,
    seats: seatsOf(problem, variables),
    claims: () => ({ ...(ladder.level && { [ladder.level]: level }), [ladder.length]: horizon }),
    decode: (values) => (allFire(values) ? ladder.decode(problem, decode(values))?.mapping : undefined),
  };
}

export function openFlow(ladder: DedicatedLadder, name: string, limits: Metrics): OpenModel<ReturnType<DedicatedLadder['decode']>['mapping']> {
  const problem = ladder.problemAt(0);
  if (flowSize(problem, 'timing') > EXPORT_LIMIT.mostVariables) throw tooLarge(flowSize(problem, 'timing'), EXPORT_LIMIT);
  const { model, variables, decode } = flowModel(problem, 'timing', name, limits);
  const valueOf = (metric: string, values: Values): number => values[model.variables.findIndex((domain) => domain.name === `${metric}()`) + 1];
  return {
    model,
    seats: seatsOf(problem, variables),
    claims: (values) => ({ mismatch: valueOf('mismatch', values), latency: valueOf('latency', values) }),
    decode(values) {
      const routing = decode(values);
      return routing.firings.every(({ site }) => site >= 0) ? ladder.decode(problem, routing).mapping : undefined;
    },
  };
}
