import { append, groupBy, obtain } from '../base/lists.js';
import { interpret, type Stimulus } from './interpreter.js';
import { edgesOf, type Kernel, type OpNode } from './kernel.js';
import { DEFAULT_ARRAY, createMemory, type Memory } from './memory.js';
import type { Word } from './words.js';

/** The least distance of any chain of edges from one node to each other. */
function distancesFrom(kernel: Kernel, start: number): Map<number, number> {
  const leaving = groupBy([...edgesOf(kernel), ...(kernel.orders ?? [])], ({ from }) => from);
  const least = new Map([[start, 0]]);
  const queue = [start];
  for (const node of queue) {
    for (const { to, distance } of leaving.get(node) ?? []) {
      if (least.get(node)! + distance >= (least.get(to) ?? Infinity)) continue;
      least.set(to, least.get(node)! + distance);
      queue.push(to);
    }
  }
  return least;
}

/** Describes two accesses that meet at a cell in this run, though no edge of the kernel orders them. */
export function unorderedAccesses(kernel: Kernel, stimulus: Stimulus): string | undefined {
  const plain = createMemory(stimulus.memory);
  const touched = new Map<string, { node: OpNode; iteration: number }[]>();
  const chains = new Map<OpNode, Map<number, number>>();
  let found: string | undefined;
  const watched = (iterationNow: () => number): Memory => {
    const touch = (node: OpNode, address: Word): void => {
      const [cell, iteration] = [`${node.array ?? DEFAULT_ARRAY}[${address}]`, iterationNow()];
      const key = `${node.aliasSet} ${cell}`;
      for (const earlier of touched.get(key) ?? []) {
        const chain = obtain(chains, earlier.node, () => distancesFrom(kernel, kernel.nodes.indexOf(earlier.node)));
        const apart = iteration - earlier.iteration;
        if (![node.op, earlier.node.op].includes('store') || (chain.get(kernel.nodes.indexOf(node)) ?? Infinity) <= apart) continue;
        const edge = `${earlier.node.name} -> ${node.name} [kind=order, distance=${Math.min(apart, 1)}]`;
        found ??= `${earlier.node.name} in iteration ${earlier.iteration} and ${node.name} in iteration ${iteration} both use ${cell}, but nothing orders them; add ${edge}`;
      }
      if (node.op === 'store') touched.delete(key);
      append(touched, key, { node, iteration });
    };
    return {
      ...plain,
      load: (access, address) => (touch(access as OpNode, address), plain.load(access, address)),
      store: (access, address, value) => (touch(access as OpNode, address), plain.store(access, address, value)),
    };
  };
  interpret(kernel, stimulus, watched);
  return found;
}
