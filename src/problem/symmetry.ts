// The ways in which a schedule can be turned, mirrored or renamed and stay as good.
import { membersOf, stabiliserChain } from './automorphisms.js';
import { NONE, dependencesBy, type Problem } from './problem.js';

const MOST_MEMBERS = 2048;
/** Beyond this, no model is small enough to gain from them. */
const [MOST_SITES, MOST_TASKS] = [1024, 256];

class GraphDraft {
  readonly colours: string[] = [];
  readonly arcs: [number, number][] = [];

  /** A new vertex, with arcs from the vertices `before` and to those `after`. */
  add(colour: string, before: readonly number[] = [], after: readonly number[] = []): number {
    const vertex = this.colours.push(colour) - 1;
    for (const other of before) this.arcs.push([other, vertex]);
    for (const other of after) this.arcs.push([vertex, other]);
    return vertex;
  }
}

/** Hardware ports give their lanes an order, which leaves too little symmetry to look for. */
const hasRacks = ({ units }: Problem): boolean => units.some(({ racks }) => racks);

const known = new WeakMap<Problem, number[][]>();

/** Permutations of the sites that keep the network and every task's choices, the pins among them. */
export function fabricSymmetries(problem: Problem): number[][] {
  if (!known.has(problem)) known.set(problem, findSymmetries(problem));
  return known.get(problem)!;
}

function findSymmetries(problem: Problem): number[][] {
  const { network, sites, tasks, edges } = problem;
  if (sites.length > MOST_SITES || hasRacks(problem)) return [];
  const graph = new GraphDraft();
  const choices = [...new Set(tasks.map((task) => task.sites))].map((list) => new Set(list));
  const routes = [...new Set(edges.flatMap(({ arcs }) => (arcs ? [arcs] : [])))].map(
    (list) => new Set(list),
  );
  sites.forEach(({ latency }, site) =>
    graph.add(`site ${latency} ${choices.map((each) => each.has(site))}`),
  );
  const points = network.points.map(() => graph.add('point'));
  const resources = network.resources.map(({ capacity }) => graph.add(`resource ${capacity}`));
  network.arcs.forEach(({ from, to, delay, resource }, arc) => {
    const used = resource === NONE ? [] : [resources[resource]];
    graph.add(
      `arc ${delay} ${routes.map((each) => each.has(arc))}`,
      [points[from]],
      [points[to], ...used],
    );
  });
  sites.forEach(({ reads, writes, claims }, site) => {
    if (reads !== NONE) graph.arcs.push([points[reads], site]);
    if (writes !== NONE) graph.arcs.push([site, points[writes]]);
    for (const { resource, offset } of claims)
      graph.add(`claim ${offset}`, [site], [resources[resource]]);
  });
  return membersOf(stabiliserChain(graph, sites.length), sites.length, MOST_MEMBERS).slice(1);
}

/** The tasks with the most edges first, and each later one next to those before it if it can be. */
export function decisionOrder(problem: Problem): number[] {
  const { tasks, edges } = problem;
  const [leaving, entering] = (['from', 'to'] as const).map((end) =>
    dependencesBy(end, problem, edges),
  );
  const neighbours = tasks.map((_, task) =>
    [
      ...leaving[task].map((edge) => edges[edge].to),
      ...entering[task].map((edge) => edges[edge].from),
    ].filter((other) => other !== task),
  );
  const scores = neighbours.map(({ length }) => length);
  const [order, left] = [[] as number[], new Set(tasks.keys())];
  while (left.size > 0) {
    const next = [...left].reduce((best, task) => (scores[task] > scores[best] ? task : best));
    order.push(next);
    left.delete(next);
    for (const other of neighbours[next]) scores[other] += edges.length;
  }
  return order;
}

/** Pairs of tasks that some renaming of the kernel exchanges, while it fixes all before the first in `order`. */
export function twinTasks(problem: Problem, order: readonly number[]): [number, number][] {
  const { tasks, units, edges, precedences } = problem;
  if (tasks.length > MOST_TASKS || hasRacks(problem)) return [];
  const graph = new GraphDraft();
  const vertexOf = new Map(
    order.map((task) => [task, graph.add(JSON.stringify({ ...tasks[task], name: '' }))]),
  );
  const at = (task: number): number[] => [vertexOf.get(task)!];
  for (const { from, to, distance, arcs, direct } of edges)
    graph.add(`edge ${distance} ${arcs} ${direct}`, at(from), at(to));
  for (const { from, to, distance, gap } of precedences)
    graph.add(`order ${distance} ${gap}`, at(from), at(to));
  for (const unit of units)
    if (unit.tasks.length > 1) graph.add('unit', [], unit.tasks.flatMap(at));
  return stabiliserChain(graph, tasks.length)
    .flat()
    .map((image) => {
      const first = image.findIndex((other, vertex) => other !== vertex);
      return [order[first], order[image[first]]];
    });
}
