import { evaluationOrder } from '../../kernel/graph.js';
import { edgesOf, type Kernel } from '../../kernel/kernel.js';
import type { DedicatedMapping } from '../../machines/dedicated/mapping.js';
import type { DedicatedLadder } from '../../problem/dedicated/ladder.js';
import type { Climb } from '../climb.js';
import { balanceDelays } from '../dedicated/balance.js';
import { placeGreedily } from './placer.js';

/** The operations in the order in which they are written, if that follows the data. */
export function programOrder(kernel: Kernel): number[] {
  const order = edgesOf(kernel).every(({ from, to }) => from < to)
    ? [...kernel.nodes.keys()]
    : evaluationOrder(kernel);
  return order.filter((node) => kernel.nodes[node].kind === 'op');
}

/** Any legal schedule, at once. It lowers neither mismatch nor latency, and may fail where one exists. */
export function doraSchedule(
  climb: Climb<DedicatedMapping>,
  ladder: DedicatedLadder,
  kernel: Kernel,
): void {
  const problem = ladder.problemAt(0);
  const routing = placeGreedily(problem, programOrder(kernel));
  if ('failed' in routing)
    climb.search.notes.add(
      `The greedy placer found no place or route for ${problem.tasks[routing.failed].name}; negotiate tries harder`,
    );
  else climb.offer(ladder.decode(problem, balanceDelays(problem, routing, 0)));
}
