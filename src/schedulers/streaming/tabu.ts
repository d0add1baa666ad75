// Swap-based tabu search (SBTS) for an independent set that has a vertex for every task.
import { below, pick, type Random } from '../../base/random.js';
import type { ConflictGraph } from './conflicts.js';

export const UNBOUND = -1;
const MOVES = 10_000;
const RESTARTS = 5;
const TENURE = 10;

/** Returns, by task, its vertex in the largest independent set found, or UNBOUND. */
export function* largestIndependentSet(
  graph: ConflictGraph,
  random: Random,
): Generator<void, number[]> {
  const { vertices, choices } = graph;
  let best = choices.map(() => UNBOUND);
  let fewest = choices.length;
  for (let restart = 0; restart < RESTARTS && fewest > 0; restart++) {
    const chosen = choices.map(() => UNBOUND);
    const unbound = new Set(choices.keys());
    /** By vertex: the weight of the members of the set that it would evict. */
    const tightness = new Int32Array(vertices.length);
    const tabuUntil = new Int32Array(vertices.length);
    /** A task grows heavier while it is unbound, so that the hard ones get their way. */
    const weights = choices.map(() => 1);
    const spread = (vertex: number, change: number): void => {
      const neighbours = graph.neighbours(vertex);
      for (let at = 0; at < neighbours.length; at++) tightness[neighbours[at]] += change;
    };
    for (let move = 1; move <= MOVES && fewest > 0; move++) {
      const task = pick(random, [...unbound]);
      let [entering, least, ties] = [UNBOUND, Infinity, 0];
      for (const vertex of choices[task]) {
        const { peSlot, rowSlot, columnSlot } = vertices[vertex];
        // Of equal choices, one that leaves the buses free is better.
        const price =
          2 * tightness[vertex] + (peSlot >= 0 && Math.max(rowSlot, columnSlot) >= 0 ? 1 : 0);
        if ((tabuUntil[vertex] > move && tightness[vertex] > 0) || price > least) continue;
        ties = price < least ? 1 : ties + 1;
        least = price;
        if (below(random, ties) === 0) entering = vertex;
      }
      if (entering === UNBOUND) continue;
      if (tightness[entering] > 0) {
        weights[task]++;
        for (const rival of graph.neighbours(entering)) {
          const owner = vertices[rival].task;
          if (chosen[owner] !== rival) continue;
          chosen[owner] = UNBOUND;
          unbound.add(owner);
          spread(rival, -weights[owner]);
          tabuUntil[rival] = move + TENURE + below(random, TENURE);
        }
      }
      chosen[task] = entering;
      unbound.delete(task);
      spread(entering, weights[task]);
      if (unbound.size < fewest) [best, fewest] = [[...chosen], unbound.size];
      if (move % 64 === 0) yield;
    }
  }
  return best;
}
