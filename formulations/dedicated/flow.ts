// The flow formulation, for each set of responsibilities: Mapping, Routing and Timing.
// It lets a value enter a switch only once, so with timing it admits fewer schedules than the
// machine, and its optimum proves nothing. Without timing nothing is lost by that rule.
import { range, sum } from '../../src/base/lists.js';
import { lengthBound } from '../../src/problem/bounds.js';
import type { Routing } from '../../src/problem/dedicated/timing.js';
import type { Problem, Solution } from '../../src/problem/problem.js';
import {
  ModelBuilder,
  firstBreach,
  times,
  type Model,
  type Values,
  type Variable,
} from '../../src/solvers/model.js';
import {
  placedVariables,
  placement,
  placementVariables,
  ports,
  readPlacement,
  valuesWith,
} from '../placement.js';
import type { PlacementVariables } from '../placement.js';
import * as families from './flow-families.js';
import {
  arcsFor,
  routingVariables,
  timeVariables,
  type RoutingVariables,
  type TimeVariables,
} from './flow-variables.js';

/**
 * - `mapping`: places only, for least total distance.
 * - `routable`: places and routes, with no objective; all 0/1.
 * - `paths`: places and routes, for least latency and then fewest links, without big-M.
 * - `routing`: places and routes, for least latency.
 * - `timing`: everything, for least mismatch and then latency.
 */
export type FlowScope = 'mapping' | 'routable' | 'paths' | 'routing' | 'timing';

export interface FlowModel {
  readonly model: Model;
  readonly variables: PlacementVariables;
  /** An objective this low means zero mismatch. */
  readonly target?: number;
  /** In the mapping scope the routes are empty. */
  decode(values: Values): Routing;
  /** A schedule in the model's terms, or undefined if the model does not admit it. */
  encode(solution: Solution): Values | undefined;
}

export interface FlowLimits {
  readonly mismatch?: number;
  readonly latency?: number;
}

/** Room for detours beyond the least conceivable latency; it keeps the big-Ms small. */
const DETOUR_CYCLES = 40;

export function flowSize(problem: Problem, scope: FlowScope): number {
  const places = sum(problem.tasks.map(({ sites }) => sites.length));
  if (scope === 'mapping') return places;
  const arcs = sum(
    range(problem.edges.length).map((edge) => arcsFor(problem, edge, scope === 'timing').length),
  );
  return places + 1.5 * arcs;
}

function readRouting(
  problem: Problem,
  variables: PlacementVariables & Partial<RoutingVariables & TimeVariables>,
  values: Values,
): Routing {
  const { sites, racks } = readPlacement(variables, values);
  const { arcs } = problem.network;
  const routes = problem.edges.map(({ from, to }, edge) => {
    const taken = [...(variables.takesArc?.[edge] ?? [])].filter(
      ([, variable]) => values[variable] > 0.5,
    );
    const leaving = new Map(taken.map(([arc]) => [arcs[arc].from, arc]));
    const steps: { arc: number }[] = [];
    let point = problem.sites[sites[from]].writes;
    while (
      point !== problem.sites[sites[to]].reads &&
      leaving.has(point) &&
      steps.length < taken.length
    ) {
      steps.push({ arc: leaving.get(point)! });
      point = arcs[leaving.get(point)!].to;
    }
    return steps;
  });
  return {
    racks,
    routes,
    firings: sites.map((site, task) => ({
      site,
      time: variables.time ? values[variables.time[task]] : 0,
    })),
  };
}

/** The value of every variable of the timing scope in a schedule. */
function timedValues(
  problem: Problem,
  { firings, routes }: Solution,
  clock: TimeVariables,
  extra: {
    orders: Map<number, Variable>[];
    delays?: Variable[];
    lasts?: Variable[];
    worst?: Variable;
  },
): [Variable | undefined, number][] {
  const { edges, tasks, network, sites } = problem;
  const entries: [Variable | undefined, number][] = [];
  const fires = firings.map(({ time }) => time);
  const decided = new Set<number>();
  let worst = 0;
  edges.forEach(({ from, to }, edge) => {
    const arcs = routes[edge].map(({ arc }) => network.arcs[arc]);
    const reaches =
      firings[from].time + sites[firings[from].site].latency + sum(arcs.map(({ delay }) => delay));
    const delay = extra.delays ? Math.min(tasks[to].wait, firings[to].time - reaches) : 0;
    if (tasks[to].ends) fires[to] = reaches;
    const last = reaches + delay === fires[to] && !decided.has(to);
    if (last) decided.add(to);
    worst = Math.max(worst, firings[to].time - reaches - delay);
    entries.push(
      [clock.arrival[edge], reaches + delay],
      [extra.delays?.[edge], delay],
      [extra.lasts?.[edge], Number(last)],
    );
    arcs.forEach((arc, hop) => entries.push([extra.orders[from]?.get(arc.to), hop + 1]));
  });
  const latency = Math.max(...fires.filter((_, task) => tasks[task].ends));
  return [
    ...entries,
    ...fires.map((time, task): [Variable, number] => [clock.time[task], time]),
    [clock.latency, latency],
    [extra.worst, worst],
  ];
}

export function flowModel(
  problem: Problem,
  scope: FlowScope,
  name: string,
  limits: FlowLimits = {},
): FlowModel {
  const builder = new ModelBuilder(name);
  const placed = placementVariables(
    builder,
    problem,
    problem.tasks.map(({ sites }) => sites),
  );
  placement(builder, problem, placed);
  ports(builder, problem, placed);
  const routed = routingVariables(
    builder,
    scope === 'mapping' ? { ...problem, edges: [] } : problem,
    placed,
    scope === 'timing',
  );
  families.capacity(builder, scope === 'mapping' ? { ...problem, edges: [] } : problem, routed);
  if (scope !== 'mapping') families.flow(builder, problem, routed);
  if (scope === 'mapping' || scope === 'routable') {
    const objective =
      scope === 'mapping' ? times(1, families.distance(builder, problem, placed)) : undefined;
    return {
      model: builder.build(objective),
      variables: placed,
      decode: (values) => readRouting(problem, routed, values),
      encode: () => undefined,
    };
  }

  const horizon = Math.min(
    problem.ceiling,
    limits.latency ?? lengthBound(problem).length + DETOUR_CYCLES,
  );
  const clock = timeVariables(builder, problem, horizon);
  const delays = scope === 'timing' ? families.sinkDelays(builder, problem) : undefined;
  // A detached cycle can only make an operand seem late, which gains nothing without mismatch.
  const orders = scope === 'paths' ? [] : families.noLoops(builder, problem, routed);
  families.arrival(builder, problem, routed, clock, delays);
  if (delays) families.fifo(builder, problem, delays);
  const lasts = delays && families.lastOperand(builder, problem, clock);
  const worst = delays && families.mismatch(builder, problem, clock, limits.mismatch ?? horizon);
  // A cycle of mismatch outweighs any latency, and any gap that latency alone can leave.
  const links = scope === 'paths' ? routed.usesArc.flatMap((used) => [...used.values()]) : [];
  const model = builder.build([
    [scope === 'paths' ? problem.edges.length : 1, clock.latency],
    ...times(1, links),
    ...times(2 * horizon + 1, worst ? [worst] : []),
  ]);

  const encode = (solution: Solution): Values | undefined => {
    const arcs = problem.edges.flatMap(({ from }, edge) =>
      solution.routes[edge].flatMap(({ arc }) => [
        routed.takesArc[edge].get(arc),
        routed.usesArc[from].get(arc),
      ]),
    );
    const values = valuesWith(model.variables.length, [
      ...placedVariables(problem, placed, solution),
      ...arcs,
    ]);
    if (!values) return undefined;
    for (const [variable, value] of timedValues(problem, solution, clock, {
      orders,
      delays,
      lasts,
      worst,
    })) {
      if (variable) values[variable] = value;
    }
    return firstBreach(model, values) ? undefined : values;
  };
  return {
    model,
    variables: placed,
    target: worst && horizon,
    decode: (values) => readRouting(problem, { ...routed, ...clock }, values),
    encode,
  };
}
