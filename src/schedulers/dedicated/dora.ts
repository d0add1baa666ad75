import type { Placer } from '../../compiler/dora/fit.js';
import { evaluationOrder } from '../../kernel/graph.js';
import { edgesOf, type Kernel } from '../../kernel/kernel.js';
import type { DedicatedMapping } from '../../machines/dedicated/mapping.js';
import { dedicatedLadder, type DedicatedLadder } from '../../problem/dedicated/ladder.js';
import type { Climb } from '../climb.js';
import { balanceDelays } from './balance.js';
import { placeGreedily } from './greedy-placer.js';

/** The operations in the order in which they are written, if that follows the data. */
function programOrder(kernel: Kernel): number[] {
  const order = edgesOf(kernel).every(({ from, to }) => from < to)
    ? [...kernel.nodes.keys()]
    : evaluationOrder(kernel);
  return order.filter((node) => kernel.nodes[node].kind === 'op');
}

/** Tells DORA's translation how much of a loop the greedy placer can take. */
export const firstMisfit: Placer = (kernel, { fabric, forbid, off }) => {
  const order = programOrder(kernel);
  const ladder = dedicatedLadder(kernel, fabric, { forbid });
  if ('infeasible' in ladder) return order.length - 1;
  const routing = off.includes('place') ? {} : placeGreedily(ladder.problemAt(0), order);
  return 'failed' in routing
    ? (order.indexOf(routing.failed as number) + order.length) % order.length
    : undefined;
};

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
