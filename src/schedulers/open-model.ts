// The timed, folded and flow models of a ladder, with the meaning of their variables.
import { flowModel, flowSize } from '../../formulations/dedicated/flow.js';
import { firstTurns, foldedModel } from '../../formulations/folded/index.js';
import { unfold } from '../../formulations/folded/unfold.js';
import type { PlacementVariables } from '../../formulations/placement.js';
import { timedModel } from '../../formulations/timed/index.js';
import { estimateVariables } from '../../formulations/timed/reach.js';
import { metricLabel, type Metrics } from '../machines/metrics.js';
import { lengthBound } from '../problem/bounds.js';
import type { DedicatedLadder } from '../problem/dedicated/ladder.js';
import type { Ladder } from '../problem/ladder.js';
import type { Problem } from '../problem/problem.js';
import type { Values } from '../solvers/model.js';
import { checkExportSize, checkRange, type OpenModel, type Seat } from './exports.js';
import { questionText, sizeOf } from './questions.js';

const MOST_TURNS = 64;

function seatsOf({ tasks, sites }: Problem, { on }: PlacementVariables): Seat[] {
  return on.flatMap((choices, task) =>
    [...choices].map(([site, variable]) => ({
      node: tasks[task].name,
      resource: sites[site].name,
      variable,
    })),
  );
}

/** The timed model at the given limits; by default, the tightest that windows and counting allow. */
export function openTimed<Mapping>(
  ladder: Ladder<Mapping>,
  name: string,
  limits: Metrics,
): OpenModel<Mapping> {
  const level = (ladder.level ? limits[ladder.level] : undefined) ?? ladder.lowest;
  const problem = ladder.problemAt(level);
  const horizon = Math.min(problem.ceiling, limits[ladder.length] ?? lengthBound(problem).length);
  checkExportSize(estimateVariables(problem, horizon));
  const { model, variables, decode } = timedModel(
    problem,
    horizon,
    `${name}: ${ladder.level ? `${metricLabel(ladder.level)} ${level}, ` : ''}${ladder.length} at most ${horizon}`,
  );
  const allFire = (values: Values): boolean =>
    variables.fires.every((fires) => fires.some(({ variable }) => values[variable] > 0.5));
  return {
    model,
    seats: seatsOf(problem, variables),
    claims: () => ({ ...(ladder.level && { [ladder.level]: level }), [ladder.length]: horizon }),
    decode: (values) =>
      allFire(values) ? ladder.decode(problem, decode(values))?.mapping : undefined,
  };
}

/** The folded model at a level, on a circle of `limits.turns` periods. It has no length to limit. */
export function openFolded<Mapping>(
  ladder: Ladder<Mapping>,
  name: string,
  limits: Metrics,
): OpenModel<Mapping> {
  const level = limits[ladder.level!] ?? ladder.lowest;
  const problem = ladder.problemAt(level);
  const { turns = firstTurns(problem) } = limits;
  checkRange('turns', turns, Math.max(MOST_TURNS, firstTurns(problem)));
  const question = { formulation: 'folded', level, turns } as const;
  checkExportSize(sizeOf(ladder, question));
  const { model, variables, decode } = foldedModel(
    problem,
    turns,
    `${name}: ${questionText(ladder, question)}`,
  );
  return {
    model,
    seats: seatsOf(problem, variables),
    claims: () => ({ [ladder.level!]: level }),
    decode(values) {
      const folded = decode(values);
      const solution = folded && unfold(problem, folded);
      return solution && ladder.decode(problem, solution)?.mapping;
    },
    whyNoSchedule: `the routes' lengths agree only on the circle, or some node does not fire; try more turns than ${turns}`,
  };
}

export function openFlow(
  ladder: DedicatedLadder,
  name: string,
  limits: Metrics,
): OpenModel<ReturnType<DedicatedLadder['decode']>['mapping']> {
  const problem = ladder.problemAt(0);
  checkExportSize(flowSize(problem, 'timing'));
  const { model, variables, decode } = flowModel(problem, 'timing', name, limits);
  const valueOf = (metric: string, values: Values): number =>
    values[model.variables.findIndex((domain) => domain.name === `${metric}()`) + 1];
  return {
    model,
    seats: seatsOf(problem, variables),
    claims: (values) => ({
      mismatch: valueOf('mismatch', values),
      latency: valueOf('latency', values),
    }),
    decode(values) {
      const routing = decode(values);
      return routing.firings.every(({ site }) => site >= 0)
        ? ladder.decode(problem, routing).mapping
        : undefined;
    },
  };
}
