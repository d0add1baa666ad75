import { obtain } from '../../src/base/lists.js';
import type { Problem } from '../../src/problem/problem.js';
import { least, windowsOf } from '../../src/problem/windows.js';
import type { ModelBuilder, Variable } from '../../src/solvers/model.js';
import type { PlacementVariables } from '../placement.js';

export interface RoutingVariables extends PlacementVariables {
  /** X, by edge, then arc: the edge takes that link or passthrough. */
  readonly takesArc: readonly ReadonlyMap<number, Variable>[];
  /** Y, by task, then arc: its value does, on behalf of any of its edges. */
  readonly usesArc: readonly ReadonlyMap<number, Variable>[];
}

export interface TimeVariables {
  /** T, by task. */
  readonly time: readonly Variable[];
  /** A, by edge. */
  readonly arrival: readonly Variable[];
  readonly latency: Variable;
  /** No time exceeds this. */
  readonly horizon: number;
}

export function edgeName({ edges, tasks }: Problem, edge: number): string {
  return `${tasks[edges[edge].from].name}>${tasks[edges[edge].to].name}`;
}

/** The arcs that an edge could take. Without `delays`, a passthrough keeps only its undelayed arc. */
export function arcsFor(problem: Problem, edge: number, delays: boolean): number[] {
  const { network, edges, tasks, sites } = problem;
  const onward = new Set(network.arcs.map((arc) => arc.from));
  const goals = new Set(tasks[edges[edge].to].sites.map((site) => sites[site].reads));
  return (edges[edge].arcs ?? [...network.arcs.keys()]).filter((index) => {
    const { to, delay } = network.arcs[index];
    return (delays || delay === 1) && (onward.has(to) || goals.has(to));
  });
}

export function routingVariables(
  model: ModelBuilder,
  problem: Problem,
  placed: PlacementVariables,
  delays: boolean,
): RoutingVariables {
  const { network, edges, tasks } = problem;
  const usesArc = tasks.map(() => new Map<number, Variable>());
  const takesArc = edges.map(({ from }, edge) => {
    const alone = edges.filter((other) => other.from === from).length === 1;
    const entries = arcsFor(problem, edge, delays).map((arc) => {
      const { name } = network.arcs[arc];
      const variable = model.binary(`X(${edgeName(problem, edge)},${name})`);
      obtain(usesArc[from], arc, () =>
        alone ? variable : model.binary(`Y(${tasks[from].name},${name})`),
      );
      return [arc, variable] as const;
    });
    return new Map(entries);
  });
  return { ...placed, takesArc, usesArc };
}

export function timeVariables(
  model: ModelBuilder,
  problem: Problem,
  horizon: number,
): TimeVariables {
  const { earliest } = windowsOf(problem);
  return {
    time: problem.tasks.map(({ name, starts }, task) =>
      model.integer(`T(${name})`, Math.min(horizon, least(earliest[task])), starts ? 0 : horizon),
    ),
    arrival: problem.edges.map((_, edge) =>
      model.integer(`A(${edgeName(problem, edge)})`, 0, horizon),
    ),
    latency: model.integer('latency()', 0, horizon),
    horizon,
  };
}
