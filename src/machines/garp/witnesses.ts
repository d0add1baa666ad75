// Garp's counting arguments. Each holds whichever accesses get the queues.
import { z } from 'zod';
import { append, sum } from '../../base/lists.js';
import { isMemoryAccess, isUse, labelOf } from '../../kernel/kernel.js';
import {
  below,
  demand,
  listedNodes,
  witnessCheck,
  type Case,
  type WitnessChecks,
} from '../witness.js';
import type { GarpFabric } from './fabric.js';
import { canQueue, effectsOf, inputsOf, latencyOf, usesBus, type GarpModule } from './modules.js';

type Node = GarpModule['node'];

/** The modules that every schedule has, and for each other one, the accesses that it addresses. */
interface Census {
  readonly certain: ReadonlySet<Node>;
  readonly avoidable: ReadonlyMap<number, readonly Node[]>;
}

/** What a module reads even if it gets a queue. */
function certainInputs(
  { kernel, fabric }: Case<GarpFabric>,
  node: Node,
): ReturnType<typeof inputsOf> {
  const queued = fabric.queues > 0 && node !== 'exit' && canQueue(kernel, node);
  return inputsOf(kernel, { node, queued });
}

function censusOf(problem: Case<GarpFabric>): Census {
  const { kernel, fabric } = problem;
  const certain = new Set<Node>(effectsOf(kernel));
  if (inputsOf(kernel, { node: 'exit' }).length > 0) certain.add('exit');
  for (const node of certain)
    for (const use of certainInputs(problem, node).filter(isUse)) certain.add(use.node);
  const avoidable = new Map<number, Node[]>();
  for (const node of certain)
    for (const use of inputsOf(kernel, { node }).filter(isUse))
      if (!certain.has(use.node)) append(avoidable, use.node, node);
  for (const [counter, accesses] of avoidable) {
    if (accesses.length <= fabric.queues) continue;
    certain.add(counter);
    avoidable.delete(counter);
  }
  return { certain, avoidable };
}

function demandModules(problem: Case<GarpFabric>, nodes: readonly number[]): void {
  const { certain } = censusOf(problem);
  for (const node of listedNodes(problem.kernel, nodes))
    demand(certain.has(node), `${labelOf(problem.kernel.nodes[node])} may need no module`);
}

/** The cycles by which `to` must trail `from` of `distance` iterations before. */
function gapOf(problem: Case<GarpFabric>, from: number, to: number, distance: number): number {
  const { kernel, fabric } = problem;
  const reads = certainInputs(problem, to)
    .filter(isUse)
    .some((use) => use.node === from && (use.distance ?? 0) === distance);
  if (reads) return latencyOf(kernel, fabric, { node: from });
  const [first, second] = [kernel.nodes[from], kernel.nodes[to]];
  demand(
    kernel.orders?.some(
      (each) => each.from === from && each.to === to && each.distance === distance,
    ),
    `${labelOf(second)} does not depend on ${labelOf(first)} at distance ${distance}`,
  );
  return isMemoryAccess(first) && first.op === 'load' ? 0 : 1;
}

const count = z.int().min(0);

export const GARP_WITNESSES: WitnessChecks<GarpFabric> = {
  /** Accesses, of which all but the queued ones need a slot of their own. */
  bus: witnessCheck(z.object({ nodes: z.array(count) }), (problem, { nodes }) => {
    const { kernel, fabric } = problem;
    demandModules(problem, nodes);
    for (const node of nodes)
      demand(usesBus(kernel, { node }), `${labelOf(kernel.nodes[node])} is no access`);
    const streams = nodes.filter((node) => canQueue(kernel, node)).length;
    return below('ii', nodes.length - Math.min(streams, fabric.queues));
  }),

  /** A cycle of dependences: each node, and the distance at which the next one depends on it. */
  recurrence: witnessCheck(
    z.object({ cycle: z.array(z.object({ node: count, distance: count })).min(1) }),
    (problem, { cycle }) => {
      const nodes = cycle.map(({ node }) => node);
      demandModules(problem, nodes);
      const gaps = cycle.map(({ node, distance }, index) =>
        gapOf(problem, node, nodes[(index + 1) % nodes.length], distance),
      );
      const iterations = sum(cycle.map(({ distance }) => distance));
      demand(iterations > 0, 'the recurrence spans no iteration');
      return below('ii', Math.ceil(sum(gaps) / iterations));
    },
  ),

  /** More modules than rows, even if the queues go where they spare the most counters. */
  modules: witnessCheck(z.object({}), (problem) => {
    const { certain, avoidable } = censusOf(problem);
    const prices = [...avoidable.values()].map(({ length }) => length).sort((a, b) => a - b);
    let { queues } = problem.fabric;
    const modules = certain.size + prices.filter((price) => (queues -= price) < 0).length;
    demand(modules > problem.fabric.rows, `${modules} modules may do, and they fit the rows`);
    return {};
  }),
};
