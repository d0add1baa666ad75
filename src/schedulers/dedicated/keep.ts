// Problems in which part of an earlier routing stays as it is.
import { groupBy } from '../../base/lists.js';
import type { Routing } from '../../problem/dedicated/timing.js';
import { NONE, type Problem } from '../../problem/problem.js';

/** Holds every task that is not free at its site, and takes those sites from the free ones. */
export function keepOthers(
  problem: Problem,
  { firings }: Routing,
  isFree: (task: number) => boolean,
  held: ReadonlySet<number> = new Set(),
): Problem {
  const placeOf = (site: number): number => problem.sites[site].claims[0].resource;
  const taken = new Set(firings.flatMap(({ site }, task) => (isFree(task) ? [] : placeOf(site))));
  const isOpen = (site: number): boolean => !taken.has(placeOf(site)) && !held.has(placeOf(site));
  return {
    ...problem,
    tasks: problem.tasks.map((task, index) => ({
      ...task,
      sites: isFree(index) ? task.sites.filter(isOpen) : [firings[index].site],
    })),
  };
}

/**
 * Holds every edge that is not free to its path, with any setting of the FIFOs on it. The free
 * edges get what is left, and the tasks that are not free stay in place.
 */
export function keepPaths(
  problem: Problem,
  routing: Routing,
  isFreeEdge: (edge: number) => boolean = () => false,
  isFreeTask: (task: number) => boolean = () => false,
): Problem {
  const { arcs } = problem.network;
  const settings = groupBy([...arcs.keys()], (arc) => arcs[arc].resource);
  /** By resource: the value on it, or NONE for an operation. */
  const holders = new Map<number, number>();
  problem.edges.forEach(({ from }, edge) => {
    if (!isFreeEdge(edge))
      for (const { arc } of routing.routes[edge]) holders.set(arcs[arc].resource, from);
  });
  holders.delete(NONE);
  const placed = keepOthers(problem, routing, isFreeTask, new Set(holders.keys()));
  routing.firings.forEach(({ site }, task) => {
    if (!isFreeTask(task)) holders.set(problem.sites[site].claims[0].resource, NONE);
  });
  const edges = problem.edges.map((edge, index) => ({
    ...edge,
    arcs: isFreeEdge(index)
      ? [...arcs.keys()].filter(
          (arc) => (holders.get(arcs[arc].resource) ?? edge.from) === edge.from,
        )
      : routing.routes[index].flatMap(({ arc }) =>
          arcs[arc].resource === NONE ? arc : settings.get(arcs[arc].resource)!,
        ),
  }));
  return { ...placed, edges };
}
