// When and where nodes fire, and what that leaves for routes: shared by the timed and folded models.
import { append, groupBy } from '../src/base/lists.js';
import { alwaysFull, matchDemands } from '../src/problem/matching.js';
import {
  unitsByTask,
  type Firing,
  type Problem,
  type Site,
  type Step,
  type Task,
} from '../src/problem/problem.js';
import type { ModelBuilder, Variable } from '../src/solvers/model.js';
import { placementVariables, type PlacementVariables } from './placement.js';

export interface Fire extends Firing {
  readonly variable: Variable;
}

/** A value takes an arc in a cycle. */
export interface ArcUse extends Step {
  readonly variable: Variable;
}

export interface FiringVariables extends PlacementVariables {
  /** By task. */
  readonly fires: readonly (readonly Fire[])[];
  /** By unit, then cycle: the unit fires then. */
  readonly when: readonly ReadonlyMap<number, Variable>[];
}

export interface ResourceVariables extends FiringVariables {
  /** By task: its value's uses of the arcs that have a resource. */
  readonly uses: readonly (readonly ArcUse[])[];
}

export const variablesOf = (items: readonly { variable: Variable }[] = []): Variable[] =>
  items.map(({ variable }) => variable);

/** The resource that stands for a site in counting. */
export const placeOf = ({ claims }: Site): number => claims[0].resource;

/** The cycles that a task takes of its place, at the least. */
export function cyclesNeeded({ sites }: Problem, task: Task): number {
  const cyclesAt = (site: Site): number =>
    site.claims.filter(({ resource }) => resource === placeOf(site)).length;
  return Math.min(...task.sites.map((site) => cyclesAt(sites[site])));
}

/** `firings` has, by task, where and when it may fire. */
export function firingVariables(
  model: ModelBuilder,
  problem: Problem,
  firings: readonly (readonly Firing[])[],
): FiringVariables {
  const { tasks, sites, units } = problem;
  const placed = placementVariables(
    model,
    problem,
    firings.map((list) => [...new Set(list.map(({ site }) => site))]),
  );
  const when = units.map(({ name, tasks: members }) => {
    const cycles = [
      ...new Set(members.flatMap((task) => firings[task].map(({ time }) => time))),
    ].sort((left, right) => left - right);
    return new Map(cycles.map((time) => [time, model.binary(`when(${name},t${time})`)]));
  });
  const fires = firings.map((list, task) =>
    list.map(({ site, time }) => ({
      site,
      time,
      variable: tasks[task].starts
        ? placed.on[task].get(site)!
        : model.binary(`fire(${tasks[task].name},${sites[site].name},t${time})`),
    })),
  );
  return { ...placed, fires, when };
}

export function firing(
  model: ModelBuilder,
  problem: Problem,
  { on, when, fires }: FiringVariables,
): void {
  const rules = model.family({
    name: 'firing',
    formula: String.raw`\sum_{t} \mathit{fire}_{v,n,t} = \mathit{on}_{v,n}, \quad \sum_{n} \mathit{fire}_{v,n,t} = \mathit{when}_{v,t}`,
    explanation: 'A node fires once, at its place, and the lanes of a port fire together.',
  });
  const unitOf = unitsByTask(problem);
  problem.tasks.forEach(({ name, starts }, task) => {
    const [bySite, byTime] = [
      groupBy(fires[task], ({ site }) => site),
      groupBy(fires[task], ({ time }) => time),
    ];
    if (!starts)
      for (const [site, there] of on[task])
        rules.exactly(name, 1, [-there, ...variablesOf(bySite.get(site))]);
    for (const [time, then] of when[unitOf[task]])
      rules.exactly(name, 1, [-then, ...variablesOf(byTime.get(time))]);
  });
  problem.units.forEach(({ name }, unit) => rules.atMost(name, 1, [...when[unit].values()]));
}

export function capacity(
  model: ModelBuilder,
  { network, sites, period }: Problem,
  { on, fires, uses }: ResourceVariables,
): void {
  const rules = model.family({
    name: 'capacity',
    formula: String.raw`\sum_{v} \sum_{t \equiv \tau \ (\mathrm{mod}\ II)} \Big( \sum_{a \in r} \mathit{carry}_{v,a,t} + \sum_{n \in r} \mathit{fire}_{v,n,t} \Big) \le c_r \quad \forall r, \tau`,
    explanation: 'A resource serves no more uses in a cycle of the period than it can hold.',
  });
  const count = network.resources.length;
  const users = new Map<number, Variable[]>();
  const use = (resource: number, cycle: number, variable: Variable): void =>
    append(users, (cycle % period) * count + resource, variable);
  fires.forEach((list, task) => {
    // With a period of one, where a node sits says all that its firing would.
    const holders =
      period === 1 ? [...on[task]].map(([site, variable]) => ({ site, time: 0, variable })) : list;
    for (const { site, time, variable } of holders) {
      for (const { resource, offset } of sites[site].claims) use(resource, time + offset, variable);
    }
    for (const { arc, cycle, variable } of uses[task])
      use(network.arcs[arc].resource, cycle, variable);
  });
  for (const [slot, variables] of users) {
    const resource = network.resources[slot % count];
    rules.atMost(resource.name, resource.capacity, variables);
  }
}

export function occupancy(
  model: ModelBuilder,
  { network, sites, period }: Problem,
  { on }: PlacementVariables,
): void {
  const rules = model.family({
    name: 'occupancy',
    formula: String.raw`\sum_{v} \mathit{on}_{v,n} \ge 1 \quad \text{for each } n \text{ that every matching fills}`,
    explanation:
      'Redundant: a place that counting shows cannot stay empty holds some node. Solvers are poor at counting.',
  });
  if (period !== 1) return;
  const resourceOf = (site: number): number => placeOf(sites[site]);
  const options = on.map((choices) => [...choices.keys()].map(resourceOf));
  const room = (resource: number): number => network.resources[resource].capacity;
  const matching = matchDemands(options, room);
  if (matching.shortage) return;
  const holders = groupBy(
    on.flatMap((choices) => [...choices]),
    ([site]) => resourceOf(site),
  );
  for (const resource of alwaysFull(options, matching, room)) {
    rules.clause(
      network.resources[resource].name,
      holders.get(resource)!.map(([, variable]) => variable),
    );
  }
}
