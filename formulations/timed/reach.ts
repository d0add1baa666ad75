// Which firings and which (point, cycle) states can be part of a schedule within a horizon.
import { adjacenciesOf, type Adjacency } from '../../src/problem/adjacency.js';
import {
  carriedCycles,
  dependencesBy,
  type Firing,
  type Problem,
} from '../../src/problem/problem.js';
import { cycleCount, latestTime, windowsOf } from '../../src/problem/windows.js';

export interface Reach {
  readonly cycles: number;
  /** By task. */
  readonly firings: readonly (readonly Firing[])[];
  /** By task, then state (cycle * points + point): its value can be there and be of use. */
  readonly live: readonly Uint8Array[];
  /** By task: the arcs that its value may take, if not all. */
  readonly allowed: readonly (ReadonlySet<number> | undefined)[];
}

/** Marks every state that a marked one leads to, in the adjacency's direction of time. */
function flood(
  marks: Uint8Array,
  adjacency: Adjacency,
  cycles: number,
  allowed?: ReadonlySet<number>,
): void {
  const { sign, first, arc, next, delay } = adjacency;
  const points = first.length - 1;
  for (let step = 0; step < marks.length; step++) {
    const state = sign === 1 ? step : marks.length - 1 - step;
    if (!marks[state]) continue;
    const [cycle, point] = [Math.floor(state / points), state % points];
    for (let entry = first[point]; entry < first[point + 1]; entry++) {
      const reached = cycle + sign * delay[entry];
      if (reached >= 0 && reached < cycles && (allowed?.has(arc[entry]) ?? true))
        marks[reached * points + next[entry]] = 1;
    }
  }
}

/** An upper estimate of the model's variables, from the windows alone. */
export function estimateVariables(problem: Problem, horizon: number): number {
  const { earliest } = windowsOf(problem);
  const { arcs, points } = problem.network;
  const latest = earliest.map((row, task) =>
    row.reduce(
      (most, _, at) => Math.max(most, latestTime(problem, task, at, horizon, problem.ceiling)),
      0,
    ),
  );
  const outgoing = dependencesBy('from', problem, problem.edges);
  return problem.tasks.reduce((total, { sites }, task) => {
    const opens = Math.min(...earliest[task]);
    const edges = outgoing[task].map((index) => problem.edges[index]);
    const needed = Math.max(
      opens,
      ...edges.map((edge) => latest[edge.to] + carriedCycles(problem, edge)),
    );
    // Distance rules out about half of the states between a value's first and last cycle.
    const routing = ((needed - opens) * (arcs.length + points.length)) / 2;
    return total + routing + (Math.max(0, latest[task] - opens + 1) * sites.length) / 2;
  }, 0);
}

/** With `prune` off, every firing up to the horizon is kept, so that a solver need trust nothing. */
export function reachOf(problem: Problem, horizon: number, prune: boolean): Reach {
  const { tasks, sites, edges, network, ceiling } = problem;
  const { earliest, tail } = windowsOf(problem);
  const { forward, backward } = adjacenciesOf(network);
  const [points, cycles] = [network.points.length, cycleCount(problem, horizon, ceiling)];
  const outgoing = dependencesBy('from', problem, edges);
  const firings = tasks.map(({ sites: candidates, starts, ends }, task) =>
    candidates.flatMap((site, at) => {
      const loosest = starts
        ? 0
        : tail[task][at] < 0
          ? ceiling
          : horizon - (ends ? sites[site].latency : 0);
      const [first, last] = prune
        ? [earliest[task][at], latestTime(problem, task, at, horizon, ceiling)]
        : [0, loosest];
      return Array.from({ length: Math.max(0, last - first + 1) }, (_, offset) => ({
        site,
        time: first + offset,
      }));
    }),
  );
  const allowed = outgoing.map((list) =>
    list.length > 0 && list.every((edge) => edges[edge].arcs)
      ? new Set(list.flatMap((edge) => edges[edge].arcs!))
      : undefined,
  );

  const live = tasks.map((_, task) => {
    if (outgoing[task].length === 0) return new Uint8Array(0);
    const [possible, useful] = [new Uint8Array(cycles * points), new Uint8Array(cycles * points)];
    for (const { site, time } of firings[task])
      possible[(time + sites[site].latency) * points + sites[site].writes] = 1;
    for (const edge of outgoing[task].map((index) => edges[index])) {
      const { wait, lag } = tasks[edge.to];
      for (const { site, time } of firings[edge.to]) {
        const due = time + carriedCycles(problem, edge);
        for (let cycle = Math.max(0, due - wait - lag); cycle <= due; cycle++)
          useful[cycle * points + sites[site].reads] = 1;
      }
    }
    flood(possible, forward, cycles, allowed[task]);
    flood(useful, backward, cycles, allowed[task]);
    return possible.map((mark, state) => mark & useful[state]);
  });
  return { cycles, firings, live, allowed };
}
