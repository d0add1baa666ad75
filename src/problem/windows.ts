// When each task can fire at each of its sites, from shortest paths in an empty fabric.
import { FAR, adjacenciesOf, spread } from './adjacency.js';
import { carriedCycles, type Dependence, type Problem } from './problem.js';

/** Both tables are by task, then by position in the task's list of sites. */
export interface Windows {
  /** The earliest cycle of firing; FAR where an operand cannot get there. */
  readonly earliest: readonly Int32Array[];
  /** The fewest cycles from firing to the end of the schedule; -FAR if nothing counted follows. */
  readonly tail: readonly Int32Array[];
}

export function least(values: Int32Array): number {
  let found = FAR;
  for (let index = 0; index < values.length; index++) found = Math.min(found, values[index]);
  return found;
}

/** A recurrence that does not fit would raise its times for ever; any pass gives valid bounds. */
const MOST_PASSES = 24;

/** Longest paths along the dependences (sign 1), or against them (sign -1), in place. */
function propagate(problem: Problem, table: Int32Array[], sign: 1 | -1): void {
  const { tasks, sites, units, network } = problem;
  const adjacency = adjacenciesOf(network)[sign === 1 ? 'forward' : 'backward'];
  const ends = ({ from, to }: Dependence): number[] => (sign === 1 ? [from, to] : [to, from]);
  const inOrder = <Item extends Dependence>(items: readonly Item[]): Item[] =>
    items.toSorted((left, right) => sign * (ends(left)[0] - ends(right)[0]));
  const [edges, precedences] = [inOrder(problem.edges), inOrder(problem.precedences)];
  const times = new Int32Array(network.points.length);
  /** The pass in which each task's row last rose. */
  const raised = new Int32Array(tasks.length);
  let pass = 0;
  const raise = (task: number, position: number, time: number): void => {
    if (time <= table[task][position] || time < -FAR / 2 || table[task][position] === FAR) return;
    table[task][position] = time > FAR / 2 ? FAR : time;
    raised[task] = pass;
  };
  const raiseAll = (task: number, time: number): void =>
    table[task].forEach((_, position) => raise(task, position, time));

  do {
    pass++;
    let spreadFrom = -1;
    for (const edge of edges) {
      const [known, other] = ends(edge);
      if (raised[known] < pass - 1) continue;
      if (spreadFrom !== known) {
        times.fill(FAR);
        tasks[known].sites.forEach((index, position) => {
          const { reads, writes, latency } = sites[index];
          const point = sign === 1 ? writes : reads;
          times[point] = Math.min(
            times[point],
            table[known][position] + (sign === 1 ? latency : 0),
          );
        });
        spread(adjacency, times);
        spreadFrom = known;
      }
      const carried = carriedCycles(problem, edge);
      tasks[other].sites.forEach((index, position) => {
        const { reads, writes, latency } = sites[index];
        raise(other, position, (sign === 1 ? times[reads] : times[writes] + latency) - carried);
      });
    }
    for (const precedence of precedences) {
      const [known, other] = ends(precedence);
      raiseAll(other, least(table[known]) + precedence.gap - carriedCycles(problem, precedence));
    }
    for (const unit of units) {
      if (unit.tasks.length === 1) continue;
      const together = Math.max(...unit.tasks.map((task) => least(table[task])));
      for (const task of unit.tasks) raiseAll(task, together);
    }
  } while (raised.includes(pass) && pass < MOST_PASSES);
}

const computed = new WeakMap<Problem, Windows>();

export function windowsOf(problem: Problem): Windows {
  if (computed.has(problem)) return computed.get(problem)!;
  const { tasks, sites } = problem;
  const earliest = tasks.map((task) =>
    new Int32Array(task.sites.length).fill(task.between?.[0] ?? 0),
  );
  const tail = tasks.map(
    (task) => new Int32Array(task.sites.map((site) => (task.ends ? sites[site].latency : -FAR))),
  );
  propagate(problem, earliest, 1);
  propagate(problem, tail, -1);
  computed.set(problem, { earliest, tail });
  return { earliest, tail };
}

/**
 * The last cycle at which a task can fire at a site if the schedule is to end by `horizon`.
 * A task that nothing counted depends on may fire as late as `spill`.
 */
export function latestTime(
  problem: Problem,
  task: number,
  position: number,
  horizon: number,
  spill: number,
): number {
  const tail = windowsOf(problem).tail[task][position];
  const latest = tail === -FAR ? spill : horizon - tail;
  const { starts, between } = problem.tasks[task];
  return Math.min(latest, starts ? 0 : (between?.[1] ?? latest));
}

/** How many cycles, from 0, cover every firing and route of a schedule within these limits. */
export function cycleCount(problem: Problem, horizon: number, spill: number): number {
  const spills = windowsOf(problem).tail.some((row) => row.includes(-FAR));
  const carried = problem.edges.reduce(
    (most, edge) => Math.max(most, carriedCycles(problem, edge)),
    0,
  );
  return (spills ? Math.max(horizon, spill) : horizon) + carried + 1;
}
