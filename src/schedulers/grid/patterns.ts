// The small subgraphs that are placed as a whole, and the order in which a search places them.
import { obtain, permutations, range } from '../../base/lists.js';
import type { Circuit } from '../../problem/grid/circuit.js';

const LARGEST = 6;

export interface Pattern {
  /** The same for any two patterns with the same undirected graph. */
  readonly shape: string;
  /** Every order of its operations that gives the shape's canonical numbering. */
  readonly orders: readonly (readonly number[])[];
  /** Pairs of positions in any of those orders. */
  readonly edges: readonly (readonly [number, number])[];
}

type Graph = Pick<Circuit, 'neighbours'>;

const canonical = new Map<string, number[][]>();

function patternOf({ neighbours }: Graph, members: readonly number[]): Pattern {
  const pairs = members.flatMap((_, high) => range(high).map((low) => [low, high] as const));
  const joined = (order: readonly number[]): boolean[] =>
    pairs.map(([low, high]) => neighbours[order[low]].includes(order[high]));
  const code = (order: readonly number[]): string => joined(order).map(Number).join('');
  const arranged = (positions: readonly number[]): number[] => positions.map((at) => members[at]);
  const orders = obtain(canonical, code(members), () => {
    const all = permutations(members.length);
    const codes = all.map((positions) => code(arranged(positions)));
    const greatest = codes.reduce((most, each) => (each > most ? each : most));
    return all.filter((_, index) => codes[index] === greatest);
  }).map(arranged);
  const present = joined(orders[0]);
  const edges = pairs.filter((_, index) => present[index]);
  return { shape: edges.map((pair) => pair.join('')).join('-'), orders, edges };
}

/** The biconnected blocks that contain `centre`, among the operations within two edges of it. */
function blocksAround({ neighbours }: Graph, centre: number): number[][] {
  const near = new Set(neighbours[centre].flatMap((next) => [next, ...neighbours[next]]));
  near.delete(centre);
  const blocks: number[][] = [];
  for (const start of neighbours[centre]) {
    if (!near.delete(start)) continue;
    const block = [start];
    for (const member of block)
      block.push(...neighbours[member].filter((next) => near.delete(next)));
    // Whatever is joined to the centre and the rest by one edge only lies on no cycle through it.
    const inside = (operation: number): boolean =>
      operation === centre || block.includes(operation);
    const onCycle = (operation: number): boolean => neighbours[operation].filter(inside).length > 1;
    while (!block.every(onCycle))
      block.splice(
        block.findIndex((member) => !onCycle(member)),
        1,
      );
    if (block.length > 0) blocks.push([centre, ...block]);
  }
  return blocks;
}

/** The triangles and squares through `centre`, which stand in for a block that is too large. */
function shortCycles({ neighbours }: Graph, centre: number): number[][] {
  return neighbours[centre].flatMap((left, at) =>
    neighbours[centre]
      .slice(0, at)
      .flatMap((right) =>
        neighbours[left].includes(right)
          ? [[centre, left, right]]
          : neighbours[left]
              .filter((far) => far !== centre && neighbours[right].includes(far))
              .map((far) => [centre, left, far, right]),
      ),
  );
}

/** Cyclic patterns if wanted, then every edge, then the operations that have none. */
export function patternsOf(graph: Graph, cyclic: boolean): Pattern[] {
  const operations = range(graph.neighbours.length);
  const cycles = operations.flatMap((centre) =>
    cyclic ? [...blocksAround(graph, centre), ...shortCycles(graph, centre).slice(0, 16)] : [],
  );
  const plain = operations.flatMap((own) =>
    graph.neighbours[own].length === 0 ? [[own]] : graph.neighbours[own].map((next) => [own, next]),
  );
  const sets = [...cycles, ...plain]
    .filter(({ length }) => length <= LARGEST)
    .map((members) => members.toSorted((left, right) => left - right));
  const distinct = new Map(sets.map((members) => [members.join(), members]));
  return [...distinct.values()].map((members) => patternOf(graph, members));
}

/** The fewest unplaced operations through which `fresh` reach a placed one other than `anchor`. */
function runToClose(
  { neighbours }: Graph,
  ages: readonly number[],
  fresh: readonly number[],
  anchor: number,
): number {
  const steps = new Map(fresh.map((operation) => [operation, 0]));
  for (const [operation, run] of steps) {
    for (const next of neighbours[operation]) {
      if (ages[next] < Infinity && (next !== anchor || run > 0)) return run;
      if (ages[next] === Infinity && !steps.has(next)) steps.set(next, run + 1);
    }
  }
  return neighbours.length;
}

/**
 * One pattern for each level of the search tree. It prefers the largest that touches two placed
 * operations, then the one that closes a cycle soonest, then the one on the oldest placed part.
 */
export function searchOrder(graph: Graph, patterns: readonly Pattern[]): Pattern[] {
  const ages = graph.neighbours.map(() => Infinity);
  const rank = ({ orders: [members] }: Pattern): number[] => {
    const placed = members.filter((operation) => ages[operation] < Infinity);
    const fresh = members.filter((operation) => ages[operation] === Infinity);
    if (placed.length === 0)
      return [2, -members.length, -members.flatMap((each) => graph.neighbours[each]).length];
    const oldest = Math.min(...placed.map((operation) => ages[operation]));
    if (placed.length > 1) return [0, -members.length, oldest];
    return [1, runToClose(graph, ages, fresh, placed[0]), oldest, -members.length];
  };
  const precedes = (left: number[], right: number[]): boolean => {
    const at = left.findIndex((value, index) => value !== right[index]);
    return at >= 0 && left[at] < right[at];
  };
  const order: Pattern[] = [];
  const within = ({ orders: [inner] }: Pattern, { orders: [outer] }: Pattern): boolean =>
    inner.length < outer.length && inner.every((operation) => outer.includes(operation));
  const whole = patterns.filter((pattern) => !patterns.some((other) => within(pattern, other)));
  for (let open = whole; open.length > 0;) {
    const ranks = open.map(rank);
    const next =
      open[ranks.reduce((best, each, index) => (precedes(each, ranks[best]) ? index : best), 0)];
    for (const operation of next.orders[0])
      ages[operation] = Math.min(ages[operation], order.length);
    order.push(next);
    open = open.filter(({ orders }) => orders[0].some((operation) => ages[operation] === Infinity));
  }
  return order;
}
