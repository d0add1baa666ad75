// The heuristics' choice of queues: a climb, by swapping one queued access for another.
import { moduleGraph, type ModuleGraph } from '../../problem/garp/graph.js';
import { streamsOf, thriftiestQueues } from '../../problem/garp/queues.js';
import type { Search } from '../search.js';

/** Modules scheduled over all the choices tried, so a larger loop gets fewer of them. */
const BUDGET = 1024;

/** Calls `schedule` on the choice with the fewest modules, then on those next to the best so far. */
export async function tryingQueues<Mapping>(
  open: ModuleGraph,
  search: Search<Mapping>,
  schedule: (graph: ModuleGraph) => Promise<void>,
): Promise<void> {
  const { kernel, fabric, vertices, openQueues } = open;
  if (openQueues === 0) return schedule(open);
  const streams = streamsOf(kernel);
  function* swaps(queued: readonly number[]): Generator<number[]> {
    for (const stream of streams.filter((each) => !queued.includes(each)))
      for (const place of queued.keys()) yield queued.with(place, stream);
  }
  const first = thriftiestQueues(kernel, openQueues);
  const tried = new Set<string>();
  let neighbours = swaps(first);
  let queued: number[] | undefined = first;
  for (; queued && !search.over; queued = neighbours.next().value) {
    const key = queued.toSorted().join();
    if (tried.has(key)) continue;
    tried.add(key);
    const before = search.best;
    await schedule(moduleGraph(kernel, fabric, queued));
    if (tried.size * vertices.length >= BUDGET) return;
    if (search.best !== before) neighbours = swaps(queued);
  }
}
