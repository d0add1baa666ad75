import { obtain, range } from '../../src/base/lists.js';
import { componentsOf, graphOf } from '../../src/kernel/graph.js';
import { reachable } from '../../src/base/walks.js';
import { FAR, adjacenciesOf, type Adjacency } from '../../src/problem/adjacency.js';
import { usableSites } from '../../src/problem/bounds.js';
import {
  NONE,
  dependencesBy,
  type Dependence,
  type Firing,
  type Problem,
} from '../../src/problem/problem.js';
import { decisionOrder } from '../../src/problem/symmetry.js';
import type { ModelBuilder, Variable } from '../../src/solvers/model.js';
import { firingVariables, type ArcUse, type ResourceVariables } from '../firing.js';

/** One edge's route at one (point, time on the circle). */
export interface Passage {
  readonly variable: Variable;
  readonly entering: ArcUse[];
  readonly leaving: ArcUse[];
}

/** All 0/1. */
export interface FoldedVariables extends ResourceVariables {
  /** The cycles round the circle. */
  readonly circle: number;
  /** By edge, then state (time * points + point). */
  readonly passages: readonly ReadonlyMap<number, Passage>[];
  /** By edge: each of its steps that has a resource, with the value's use that it implies. */
  readonly implied: readonly (readonly (readonly [step: Variable, use: Variable])[])[];
}

/**
 * By task, the times at which it may fire. A whole schedule can be shifted at will, and each part of
 * the kernel by whole periods, so the best-connected task of each is held at the start of the circle.
 */
function firingTimes(problem: Problem, circle: number): number[][] {
  const { tasks, period } = problem;
  if (tasks.some(({ starts }) => starts))
    return tasks.map(({ starts }) => range(starts ? 1 : circle));
  const times = tasks.map(() => range(circle));
  anchorsOf(problem).forEach((task, part) => (times[task] = range(part === 0 ? 1 : period)));
  return times;
}

/** The sets of tasks that no edge of either kind joins. */
export function partsOf({ tasks, edges, precedences }: Problem): number[][] {
  return componentsOf(graphOf(tasks.length, [...edges, ...precedences]));
}

/** The best-connected task of each part, the very best first. */
export function anchorsOf(problem: Problem): number[] {
  const order = decisionOrder(problem);
  const firsts = new Set(partsOf(problem).map((part) => order.find((task) => part.includes(task))));
  return order.filter((task) => firsts.has(task));
}

/** The arcs that lie on some way from a site of the producer to one of the consumer. */
function arcsOfEdge(problem: Problem, usable: readonly number[][], edge: Dependence): number[] {
  const { network, sites } = problem;
  const allowed = edge.arcs && new Set(edge.arcs);
  const flood = ({ first, next, arc }: Adjacency, starts: number[]): Set<number> =>
    reachable(starts, (point) =>
      range(first[point + 1] - first[point])
        .map((offset) => first[point] + offset)
        .filter((entry) => allowed?.has(arc[entry]) ?? true)
        .map((entry) => next[entry]),
    );
  const { forward, backward } = adjacenciesOf(network);
  const after = flood(
    forward,
    usable[edge.from].map((site) => sites[site].writes),
  );
  const before = flood(
    backward,
    usable[edge.to].map((site) => sites[site].reads),
  );
  return (edge.arcs ?? [...network.arcs.keys()]).filter(
    (arc) => after.has(network.arcs[arc].from) && before.has(network.arcs[arc].to),
  );
}

export function foldedVariables(
  model: ModelBuilder,
  problem: Problem,
  circle: number,
): FoldedVariables {
  const { tasks, edges, network } = problem;
  const [points, usable] = [network.points.length, usableSites(problem, FAR / 2)];
  const firings = firingTimes(problem, circle).map((times, task) =>
    usable[task].flatMap((site) => times.map((time): Firing => ({ site, time }))),
  );
  const fired = firingVariables(model, problem, firings);
  const outgoing = dependencesBy('from', problem, edges);
  const uses = tasks.map(() => new Map<number, ArcUse>());
  const implied = edges.map((): [Variable, Variable][] => []);
  const passages = edges.map((edge, index) => {
    const producer = tasks[edge.from].name;
    const name = `${producer}>${tasks[edge.to].name}${edge.distance > 0 ? `@${edge.distance}` : ''}`;
    const states = new Map<number, Passage>();
    const passage = (point: number, time: number): Passage =>
      obtain(states, time * points + point, () => ({
        variable: model.binary(`pass(${name},${network.points[point]},t${time})`),
        entering: [],
        leaving: [],
      }));
    for (const arc of arcsOfEdge(problem, usable, edge)) {
      const { from, to, delay, resource, name: label } = network.arcs[arc];
      // An arc that comes back to where it began, on the circle, is a loop that a route drops.
      if (from === to && delay % circle === 0) continue;
      for (const cycle of range(circle)) {
        const step = { arc, cycle, variable: model.binary(`step(${name},${label},t${cycle})`) };
        passage(from, cycle).leaving.push(step);
        passage(to, (cycle + delay) % circle).entering.push(step);
        if (resource === NONE) continue;
        const use = obtain(uses[edge.from], arc * circle + cycle, () =>
          outgoing[edge.from].length === 1
            ? step
            : { arc, cycle, variable: model.binary(`carry(${producer},${label},t${cycle})`) },
        );
        if (use !== step) implied[index].push([step.variable, use.variable]);
      }
    }
    return states;
  });
  return { ...fired, circle, passages, implied, uses: uses.map((each) => [...each.values()]) };
}
