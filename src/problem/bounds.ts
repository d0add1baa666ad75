// Lower bounds on the length of a schedule that need no solver, each with its reason.
import { counted, listed } from '../base/wording.js';
import { FAR, adjacenciesOf } from './adjacency.js';
import { matchDemands } from './matching.js';
import { carriedCycles, dependencesBy, type Problem } from './problem.js';
import { latestTime, least, windowsOf } from './windows.js';

export interface LengthBound {
  /** No schedule is shorter. Infinity when there is no schedule at all. */
  readonly length: number;
  readonly reason: string;
}

/** Each task's sites at which it can fire in a schedule that ends by `horizon`. */
export function usableSites(problem: Problem, horizon: number): number[][] {
  const { earliest } = windowsOf(problem);
  return problem.tasks.map(({ sites }, task) =>
    sites.filter(
      (_, at) => earliest[task][at] <= latestTime(problem, task, at, horizon, problem.ceiling),
    ),
  );
}

/** Why the tasks cannot all find a site within `horizon`, if counting shows it. */
function crowding(problem: Problem, horizon: number): string | undefined {
  const { network, sites, tasks, period } = problem;
  const options = usableSites(problem, horizon).map((list) =>
    list.map((site) => sites[site].claims[0].resource),
  );
  const cycles = Math.min(period, problem.ceiling + 1);
  const { shortage } = matchDemands(
    options,
    (resource) => network.resources[resource].capacity * cycles,
  );
  if (!shortage) return undefined;
  const names = listed(shortage.demands.map((task) => tasks[task].name));
  if (shortage.suppliers.length === 0) return `no place is within reach for ${names}`;
  const places = listed(shortage.suppliers.map((resource) => network.resources[resource].name));
  return `${counted(shortage.demands.length, 'node')} (${names}) would have to share ${places}`;
}

/** The chain of tasks whose latencies and distances set the earliest finish. */
function criticalPath(problem: Problem): { length: number; path: string[] } {
  const { tasks, sites, edges, precedences, network } = problem;
  const { earliest } = windowsOf(problem);
  const finishes = tasks.map((task, index) =>
    task.ends ? least(earliest[index].map((time, at) => time + sites[task.sites[at]].latency)) : 0,
  );
  const length = Math.max(0, ...finishes);
  const [operands, orders] = [
    dependencesBy('to', problem, edges),
    dependencesBy('to', problem, precedences),
  ];
  const { backward } = adjacenciesOf(network);
  const path = new Set<number>();
  for (
    let task: number | undefined = finishes.indexOf(length);
    task !== undefined && task >= 0 && !path.has(task);
  ) {
    path.add(task);
    const { reads } = sites[tasks[task].sites[earliest[task].indexOf(least(earliest[task]))]];
    const causes: { from: number; time: number }[] = [
      ...operands[task].map((index) => {
        const { from } = edges[index];
        const arrivals = earliest[from].map((time, at) => {
          const { latency, writes } = sites[tasks[from].sites[at]];
          return time + latency + backward.distances(reads)[writes];
        });
        return { from, time: least(arrivals) - carriedCycles(problem, edges[index]) };
      }),
      ...orders[task].map((index) => {
        const { from, gap } = precedences[index];
        return {
          from,
          time: least(earliest[from]) + gap - carriedCycles(problem, precedences[index]),
        };
      }),
    ];
    task = causes
      .filter(({ from, time }) => time > 0 && !path.has(from))
      .sort((left, right) => right.time - left.time)[0]?.from;
  }
  return { length, path: [...path].reverse().map((task) => tasks[task].name) };
}

/** The least horizon at which every task has a window, and a site to itself within it. */
export function lengthBound(problem: Problem): LengthBound {
  const hopeless = problem.tasks.find((_, task) => least(windowsOf(problem).earliest[task]) >= FAR);
  if (hopeless)
    return {
      length: Infinity,
      reason: `no place for ${hopeless.name} can be reached by all its operands`,
    };
  const never = crowding(problem, problem.ceiling);
  if (never) return { length: Infinity, reason: never };
  const { length: shortest, path } = criticalPath(problem);
  let reason = `the critical path ${path.join(' -> ')} takes ${counted(shortest, 'cycle')} even on an empty fabric`;
  for (let length = shortest; ; length++) {
    const crowded = crowding(problem, length);
    if (!crowded) return { length, reason };
    reason = `to finish in ${counted(length, 'cycle')}, ${crowded}`;
  }
}
