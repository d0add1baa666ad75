// Lower bounds on the length of a schedule that need no solver, each with its reason.
import { counted, listed } from '../base/wording.js';
import { FAR, adjacenciesOf } from './adjacency.js';
import type { Ladder, LengthBound, Objection } from './ladder.js';
import { matchDemands } from './matching.js';
import { carriedCycles, dependencesBy, type Problem } from './problem.js';
import { latestTime, least, windowsOf } from './windows.js';
import { workloadBound } from './workload.js';

/** Each task's sites at which it can fire in a schedule that ends by `horizon`. */
export function usableSites(problem: Problem, horizon: number): number[][] {
  const { earliest } = windowsOf(problem);
  return problem.tasks.map(({ sites }, task) =>
    sites.filter(
      (_, at) => earliest[task][at] <= latestTime(problem, task, at, horizon, problem.ceiling),
    ),
  );
}

/** Why the tasks cannot all find a site within `horizon`, or at all, if counting shows it. */
function crowding(problem: Problem, horizon?: number): Objection | undefined {
  const { network, sites, tasks, period } = problem;
  const options = usableSites(problem, horizon ?? FAR / 2).map((list) =>
    list.map((site) => sites[site].claims[0].resource),
  );
  const { shortage } = matchDemands(
    options,
    (resource) => network.resources[resource].capacity * period,
  );
  if (!shortage) return undefined;
  const names = listed(shortage.demands.map((task) => tasks[task].name));
  const places = listed(shortage.suppliers.map((resource) => network.resources[resource].name));
  return {
    reason: places
      ? `${counted(shortage.demands.length, 'node')} (${names}) would have to share ${places}`
      : `no place is within reach for ${names}`,
    witness: { kind: 'crowding', nodes: shortage.demands, horizon },
  };
}

/** The chain of tasks whose latencies and distances set the earliest finish. */
function criticalPath(problem: Problem): { length: number; path: number[] } {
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
  return { length, path: [...path].reverse() };
}

/** The least horizon at which every task has a window, and a site to itself within it. */
export function lengthBound(problem: Problem): LengthBound {
  const { tasks, period } = problem;
  // A port is as late as its latest lane, so a witness about one lane names them all.
  const mates = (task: number): readonly number[] =>
    problem.units.find((unit) => unit.tasks.includes(task))!.tasks;
  const hopeless = windowsOf(problem).earliest.findIndex((row) => least(row) >= FAR);
  if (hopeless >= 0)
    return {
      length: Infinity,
      reason: `no place for ${tasks[hopeless].name} can be reached by all its operands`,
      witness: { kind: 'crowding', nodes: mates(hopeless) },
    };
  const never = crowding(problem);
  if (never) return { length: Infinity, ...never };
  const { length, path } = criticalPath(problem);
  const names = path.map((task) => tasks[task].name).join(' -> ');
  let bound: LengthBound = {
    length,
    reason: `the critical path ${names} takes ${counted(length, 'cycle')} even on an empty fabric`,
    witness:
      length > 0
        ? {
            kind: 'crowding',
            nodes: [...new Set([...path, ...mates(path.at(-1)!)])],
            horizon: length - 1,
          }
        : undefined,
  };
  // With a period of one no two tasks queue for a place, and `crowding` says all.
  const workload = period > 1 ? workloadBound(problem) : bound;
  if (workload.length > length) bound = workload;
  for (let crowded; (crowded = crowding(problem, bound.length));) {
    const reason = `to finish in ${counted(bound.length, 'cycle')}, ${crowded.reason}`;
    bound = { length: bound.length + 1, reason, witness: crowded.witness };
  }
  return bound;
}

/** All that counting shows about one level of a ladder. */
export function countingBound<Mapping>(ladder: Ladder<Mapping>, level: number): LengthBound {
  const objection = ladder.objection?.(level);
  const bound = objection
    ? { length: Infinity, ...objection }
    : lengthBound(ladder.problemAt(level));
  // The windows of a nested ladder are the same at every level.
  const ofLevel = ladder.level && !ladder.nested && { [ladder.level]: level };
  return bound.witness ? { ...bound, witness: { ...bound.witness, ...ofLevel } } : bound;
}
