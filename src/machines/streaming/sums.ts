// The one rewrite that the machine allows: the additions of a sum may be put in another tree.
import { isUse, type Kernel } from '../../kernel/kernel.js';

/** Wrapping additions give the same word in any order. Those of floats do not. */
const ASSOCIATIVE = new Set(['i32.add', 'Add', 'Add64', 'Add32', 'Add16', 'Add8', 'Add16x4']);

export interface Sum {
  /** The last is the root. Nothing outside the sum reads the others. */
  readonly adders: readonly number[];
  /** Distinct operations. */
  readonly terms: readonly number[];
}

export function sumsOf({ nodes, results = [] }: Kernel): Sum[] {
  const readers = nodes.map((): number[] => []);
  nodes.forEach(({ operands }, node) =>
    operands.filter(isUse).forEach((use) => readers[use.node].push(node)),
  );
  for (const { value } of results) if (isUse(value)) readers[value.node].push(-1);
  const sources = nodes.map(({ operands }) => operands.filter(isUse).map((use) => use.node));
  const additions = nodes.map(
    (node, index) =>
      node.kind === 'op' &&
      ASSOCIATIVE.has(node.op) &&
      node.predicate === undefined &&
      node.operands.length === 2 &&
      sources[index].filter((source) => nodes[source].kind === 'op').length === 2 &&
      node.op,
  );
  const isInner = (node: number): boolean =>
    additions[node] !== false &&
    readers[node].length === 1 &&
    additions[readers[node][0]] === additions[node];
  return [...nodes.keys()]
    .filter((node) => additions[node] && !isInner(node))
    .flatMap((root) => {
      const [adders, terms] = [[root], [] as number[]];
      for (const adder of adders)
        for (const source of sources[adder]) (isInner(source) ? adders : terms).push(source);
      return adders.length > 1 && new Set(terms).size === terms.length
        ? [{ adders: adders.reverse(), terms }]
        : [];
    });
}
