// Mapping and routing within a latency, whatever the mismatch: phases MR and R as clauses. Nothing
// has to arrive just in time, so a link has one variable per value, and only deadlines have cycles.
import { groupBy, range, sum } from '../../src/base/lists.js';
import { FAR, adjacenciesOf, spread } from '../../src/problem/adjacency.js';
import type { Routing } from '../../src/problem/dedicated/timing.js';
import { dependencesBy, type Problem } from '../../src/problem/problem.js';
import { latestTime, least, windowsOf } from '../../src/problem/windows.js';
import { ModelBuilder, type Values, type Variable } from '../../src/solvers/model.js';
import { occupancy } from '../firing.js';
import {
  placement,
  placementVariables,
  ports,
  readPlacement,
  type PlacementVariables,
} from '../placement.js';
import { capacity } from './flow-families.js';
import type { PhaseModel } from './phase-model.js';

export interface RoutedLimits {
  readonly horizon: number;
  /** The most cycles by which a node may fire, or a value get somewhere, later than it could. */
  readonly detour: number;
}

interface Window {
  readonly site: number;
  readonly first: number;
  readonly last: number;
}

/** `steps[i]` says that something has happened by cycle `first + i`. */
interface Deadline {
  readonly first: number;
  readonly steps: readonly Variable[];
}

interface RoutedVariables extends PlacementVariables {
  /** By task. */
  readonly windows: readonly (readonly Window[])[];
  /** By task: it has fired. */
  readonly done: readonly Deadline[];
  /** By task, then point: its value has got there. */
  readonly by: readonly ReadonlyMap<number, Deadline>[];
  /** By task, then arc. */
  readonly usesArc: readonly ReadonlyMap<number, Variable>[];
}

/** The literal for "by this cycle", or none where that cannot be. */
function within(deadline: Deadline | undefined, cycle: number): Variable[] {
  if (!deadline || cycle < deadline.first) return [];
  return [deadline.steps[Math.min(cycle - deadline.first, deadline.steps.length - 1)]];
}

/** No node gains by waiting, so one with time to spare is held to `detour` past its earliest. */
function windowsWithin(problem: Problem, { horizon, detour }: RoutedLimits): Window[][] {
  const { earliest } = windowsOf(problem);
  return problem.tasks.map(({ sites }, task) =>
    sites
      .map((site, at) => ({
        site,
        first: earliest[task][at],
        last: Math.min(latestTime(problem, task, at, horizon, FAR), least(earliest[task]) + detour),
      }))
      .filter(({ first, last }) => first <= last),
  );
}

function routedVariables(
  model: ModelBuilder,
  problem: Problem,
  limits: RoutedLimits,
): RoutedVariables {
  const { tasks, sites, edges, network } = problem;
  const { forward, backward } = adjacenciesOf(network);
  const windows = windowsWithin(problem, limits);
  const usable = windows.map((list) => list.map(({ site }) => site));
  const placed = placementVariables(model, problem, usable);
  const deadline = (label: string, first: number, last: number): Deadline => ({
    first,
    steps: range(Math.max(1, last - first + 1)).map((step) =>
      model.binary(`${label},t${first + step})`),
    ),
  });
  const done = tasks.map(({ name }, task) =>
    deadline(
      `done(${name}`,
      Math.min(FAR, ...windows[task].map(({ first }) => first)),
      Math.max(0, ...windows[task].map(({ last }) => last)),
    ),
  );
  const by = dependencesBy('from', problem, edges).map((outgoing, task) => {
    const [opens, closes] = range(2).map(() => new Int32Array(network.points.length).fill(FAR));
    for (const { site, first } of outgoing.length > 0 ? windows[task] : []) {
      const { writes, latency } = sites[site];
      opens[writes] = Math.min(opens[writes], first + latency);
    }
    // Negated, so that the latest cycle spreads as the earliest does.
    for (const { site, last } of outgoing.flatMap((edge) => windows[edges[edge].to]))
      closes[sites[site].reads] = Math.min(closes[sites[site].reads], -last);
    spread(forward, opens);
    spread(backward, closes);
    return new Map(
      range(network.points.length)
        .filter((point) => opens[point] <= -closes[point])
        .map((point) => [
          point,
          deadline(
            `by(${tasks[task].name},${network.points[point]}`,
            opens[point],
            Math.min(-closes[point], opens[point] + limits.detour),
          ),
        ]),
    );
  });
  const usesArc = by.map((points, task) => {
    const used = new Map<number, Variable>();
    network.arcs.forEach(({ name, from, to, delay }, arc) => {
      const end = points.get(to);
      if (end && delay === 1 && within(points.get(from), end.first + end.steps.length - 2).length)
        used.set(arc, model.binary(`Y(${tasks[task].name},${name})`));
    });
    return used;
  });
  return { ...placed, windows, done, by, usesArc };
}

function deadlines(model: ModelBuilder, problem: Problem, variables: RoutedVariables): void {
  const rules = model.family({
    name: 'deadlines',
    formula: String.raw`\mathit{on}_{v,n} \Rightarrow \mathit{done}_{v,\mathrm{latest}(v,n)}, \quad \mathit{on}_{v,n} \land \mathit{done}_{v,t} \Rightarrow \mathit{by}_{u,n,t} \quad \forall\, u \to v`,
    explanation: 'A node fires in time for the horizon, and its operands are there by then.',
  });
  const { on, windows, done, by } = variables;
  problem.tasks.forEach(({ name }, task) => {
    for (const { steps } of [done[task], ...by[task].values()])
      steps.slice(1).forEach((later, step) => rules.implies(name, steps[step], [later]));
    for (const { site, first, last } of windows[task]) {
      const there = on[task].get(site)!;
      rules.implies(name, there, within(done[task], last));
      for (const early of within(done[task], first - 1)) rules.implies(name, there, [-early]);
    }
  });
  for (const { from, to } of problem.edges) {
    for (const { site, first, last } of windows[to]) {
      const operand = by[from].get(problem.sites[site].reads);
      for (let cycle = first; cycle <= last; cycle++) {
        const [fired] = within(done[to], cycle);
        rules.implies(problem.tasks[to].name, on[to].get(site)!, [
          -fired,
          ...within(operand, cycle),
        ]);
      }
    }
  }
}

function flow(model: ModelBuilder, problem: Problem, variables: RoutedVariables): void {
  const rules = model.family({
    name: 'flow',
    formula: String.raw`\mathit{by}_{v,p,t} \Rightarrow \bigvee_{l \to p} Y_{v,l} \lor \bigvee_{n \to p} \mathit{on}_{v,n}, \quad \mathit{by}_{v,\mathrm{to}(l),t} \land Y_{v,l} \Rightarrow \mathit{by}_{v,\mathrm{from}(l),t-1}`,
    explanation:
      'A value gets somewhere from its producer or over a link, at whose start it is a cycle sooner.',
  });
  const { arcs } = problem.network;
  const { on, done, by, usesArc } = variables;
  problem.tasks.forEach(({ name }, task) => {
    const links = groupBy([...usesArc[task]], ([arc]) => arcs[arc].to);
    const producers = groupBy([...on[task]], ([site]) => problem.sites[site].writes);
    for (const [point, { first, steps }] of by[task]) {
      const [entering, made] = [links.get(point) ?? [], producers.get(point) ?? []];
      const here = made.map(([, there]) => there);
      const reached = steps.at(-1)!;
      rules.implies(name, reached, [...here, ...entering.map(([, used]) => used)]);
      for (const [, used] of entering) rules.implies(name, used, [reached]);
      steps.forEach((step, offset) => {
        const before = (arc: number): Variable[] =>
          within(by[task].get(arcs[arc].from), first + offset - 1);
        for (const [arc, used] of entering) rules.implies(name, step, [-used, ...before(arc)]);
        for (const [site, there] of made) {
          const fired = within(done[task], first + offset - problem.sites[site].latency);
          rules.implies(name, step, [-there, ...fired]);
        }
        // Redundant, but it carries a deadline back before any link is chosen.
        rules.implies(name, step, [...here, ...entering.flatMap(([arc]) => before(arc))]);
      });
    }
  });
}

function decode(problem: Problem, variables: RoutedVariables, values: Values): Routing {
  const { sites, racks } = readPlacement(variables, values);
  const { arcs } = problem.network;
  const entries = variables.usesArc.map(
    (used) =>
      new Map(
        [...used].filter(([, each]) => values[each] > 0.5).map(([arc]) => [arcs[arc].to, arc]),
      ),
  );
  const routes = problem.edges.map(({ from, to }) => {
    const steps: { arc: number }[] = [];
    const source = problem.sites[sites[from]].writes;
    for (let at = problem.sites[sites[to]].reads; at !== source; at = arcs[steps[0].arc].from)
      steps.unshift({ arc: entries[from].get(at)! });
    return steps;
  });
  return { racks, routes, firings: sites.map((site) => ({ site, time: 0 })) };
}

/** An upper estimate of the model's variables. */
export function routedSize(problem: Problem, limits: RoutedLimits): number {
  const { arcs, points } = problem.network;
  const links = arcs.filter(({ delay }) => delay === 1).length;
  return sum(
    windowsWithin(problem, limits).map((list) => {
      const cycles = Math.max(0, ...list.map(({ first, last }) => last - first + 1));
      return list.length + links + (points.length * cycles) / 2;
    }),
  );
}

export function routedModel(problem: Problem, limits: RoutedLimits, name: string): PhaseModel {
  const builder = new ModelBuilder(name);
  const variables = routedVariables(builder, problem, limits);
  for (const family of [placement, ports, deadlines, flow, occupancy])
    family(builder, problem, variables);
  capacity(builder, { ...problem, edges: [] }, { ...variables, takesArc: [] });
  return {
    model: builder.build(),
    decode: (values) => decode(problem, variables, values),
  };
}
