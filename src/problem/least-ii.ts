// The two classic bounds on the initiation interval, each with its reason.
import { groupBy, obtain, range, sum } from '../base/lists.js';
import { counted, listed } from '../base/wording.js';
import { matchDemands } from './matching.js';
import type { Precedence, Problem, Task } from './problem.js';

export interface IntervalBound {
  readonly ii: number;
  readonly reason: string;
}

export interface Recurrence extends IntervalBound {
  readonly cycle: readonly Precedence[];
}

/** The kind of resource, such as `pe` or `memory ports`. */
const kindOf = (name: string): string =>
  name.replace(/( on )?(pe|out):\d+,\d+| \d+$/, (_, on, prefix) => (on ? '' : (prefix ?? '')));

/** ResMII: the least II at which each kind of resource has enough cycles for the tasks that need it. */
export function resourceBound({ network: { resources }, tasks, sites }: Problem): IntervalBound {
  let bound = { ii: 1, reason: 'no loop starts more than one iteration a cycle' };
  for (const kind of new Set(
    sites.flatMap(({ claims }) => claims.map(({ resource }) => kindOf(resources[resource].name))),
  )) {
    const claimed = sites.map(({ claims }) =>
      claims
        .map(({ resource }) => resource)
        .filter((resource) => kindOf(resources[resource].name) === kind),
    );
    // A task needs as many cycles as it takes at its thriftiest site, each from any of its sites.
    const needs = new Map<readonly number[], { cycles: number; options: number[] }>();
    const needOf = ({ sites: own }: Task): { cycles: number; options: number[] } =>
      obtain(needs, own, () => ({
        cycles: Math.min(...own.map((site) => claimed[site].length)),
        options: [...new Set(own.flatMap((site) => claimed[site]))],
      }));
    const demands = tasks.flatMap((task) => range(needOf(task).cycles).map(() => task));
    const options = demands.map((task) => needOf(task).options);
    for (;;) {
      const { shortage } = matchDemands(
        options,
        (resource) => resources[resource].capacity * bound.ii,
      );
      if (!shortage) break;
      const perCycle = sum(shortage.suppliers.map((resource) => resources[resource].capacity));
      const names = [...new Set(shortage.demands.map((demand) => demands[demand].name))];
      const places = shortage.suppliers.map((resource) => resources[resource].name).sort();
      const where =
        kind === 'pe' ? `${counted(perCycle, 'PE')} (${listed(places, 4)})` : listed(places, 4);
      bound = {
        ii: Math.ceil(shortage.demands.length / perCycle),
        reason: `${counted(names.length, 'node')} (${listed(names, 3)}) need ${counted(shortage.demands.length, 'cycle')} of ${where}`,
      };
    }
  }
  return bound;
}

/** A cycle of dependences that takes longer than its distance allows at this II, by longest paths. */
function overlongCycle(
  count: number,
  links: readonly Precedence[],
  ii: number,
): Precedence[] | undefined {
  const times = new Float64Array(count);
  const causes: Precedence[] = [];
  for (;;) {
    let raised = -1;
    for (const link of links) {
      const time = times[link.from] + link.gap - ii * link.distance;
      if (time <= times[link.to]) continue;
      [times[link.to], causes[link.to], raised] = [time, link, link.to];
    }
    if (raised < 0) return undefined;
    // Any cycle among the latest causes is overlong, and one forms if the times rise for ever.
    const walk = new Map<number, number>();
    let task: number | undefined = raised;
    for (; task !== undefined && !walk.has(task); task = causes[task]?.from)
      walk.set(task, walk.size);
    if (task !== undefined)
      return [...walk.keys()]
        .slice(walk.get(task))
        .map((member) => causes[member])
        .reverse();
  }
}

/** RecMII: the least II at which every recurrence closes, ignoring the time spent in routes. */
export function recurrenceBound({
  tasks,
  sites,
  edges,
  precedences,
}: Problem): IntervalBound | undefined {
  const latencies = tasks.map((task) => Math.min(...task.sites.map((site) => sites[site].latency)));
  const data = edges.map((edge) => ({ ...edge, gap: latencies[edge.from] }));
  return recurrenceAmong(
    tasks.map(({ name }) => name),
    [...data, ...precedences],
  );
}

export function recurrenceAmong(
  names: readonly string[],
  all: readonly Precedence[],
): Recurrence | undefined {
  const links = [...groupBy(all, ({ from }) => from).values()].flat();
  let bound: Recurrence | undefined;
  for (let cycle; (cycle = overlongCycle(names.length, links, bound?.ii ?? 1));) {
    const [cycles, distance] = [
      sum(cycle.map((link) => link.gap)),
      sum(cycle.map((link) => link.distance)),
    ];
    const path = [...cycle, cycle[0]].map(({ from }) => names[from]).join(' -> ');
    bound = {
      ii: Math.ceil(cycles / distance),
      cycle,
      reason: `the recurrence ${path} takes ${counted(cycles, 'cycle')} and spans ${counted(distance, 'iteration')}`,
    };
  }
  return bound;
}
