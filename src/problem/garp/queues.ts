// The choice of which accesses get the queues, and what it does to the set of modules.
import { groupBy, range } from '../../base/lists.js';
import { isUse, type Kernel, type OpNode } from '../../kernel/kernel.js';
import {
  canQueue,
  effectsOf,
  inputsOf,
  streamCounter,
  type GarpModule,
} from '../../machines/garp/modules.js';

/** The modules of a loop whose `queued` accesses have no address. Any other module is of no use. */
export function modulesWith(kernel: Kernel, queued: readonly number[]): Set<GarpModule['node']> {
  const streams = new Set<GarpModule['node']>(queued);
  const live = new Set<GarpModule['node']>(effectsOf(kernel));
  if (inputsOf(kernel, { node: 'exit' }).length > 0) live.add('exit');
  for (const node of live)
    for (const use of inputsOf(kernel, { node, queued: streams.has(node) }).filter(isUse))
      live.add(use.node);
  return live;
}

/** The accesses that could use a queue. */
export function streamsOf(kernel: Kernel): number[] {
  const live = modulesWith(kernel, []);
  return range(kernel.nodes.length).filter((node) => live.has(node) && canQueue(kernel, node));
}

/**
 * The counters that only address streams, each with those streams, if the queues can take them all.
 * A counter reads nothing but itself, so no other module depends on the choice.
 */
export function spareCounters(kernel: Kernel, queues: number): Map<number, number[]> {
  const streams = streamsOf(kernel);
  const kept = modulesWith(kernel, streams);
  const addressed = groupBy(
    streams.filter((node) => kernel.nodes[node].kind === 'op'),
    (node) => streamCounter(kernel, kernel.nodes[node] as OpNode)!.node,
  );
  return new Map(
    [...addressed].filter(([counter, own]) => !kept.has(counter) && own.length <= queues),
  );
}

/** A choice that leaves the fewest modules: it first drops the counters with the fewest streams. */
export function thriftiestQueues(kernel: Kernel, queues: number): number[] {
  const groups = [...spareCounters(kernel, queues).values()].sort(
    (left, right) => left.length - right.length,
  );
  return [...new Set([...groups.flat(), ...streamsOf(kernel)])].slice(0, queues);
}
