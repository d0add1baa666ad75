import { range } from '../../base/lists.js';
import { componentsOf, graphOf } from '../../kernel/graph.js';
import type { Problem } from '../../problem/problem.js';

/** Keeps each connected part of the kernel within one tile, giving the largest the emptiest. */
export function confineToTiles(problem: Problem, tiles: number): Problem {
  const parts = componentsOf(graphOf(problem.tasks.length, problem.edges));
  const loads = range(tiles).map(() => 0);
  const tasks = [...problem.tasks];
  for (const part of parts.sort((first, second) => second.length - first.length)) {
    const tile = loads.indexOf(Math.min(...loads));
    const inside = (site: number): boolean =>
      Math.floor((site * tiles) / problem.sites.length) === tile;
    loads[tile] += part.length;
    for (const task of part)
      tasks[task] = { ...tasks[task], sites: tasks[task].sites.filter(inside) };
  }
  return { ...problem, tasks };
}
