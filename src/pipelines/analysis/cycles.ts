// Cycles of a collision diagram. A cycle is the list of its latencies.
import { compareFractions, fraction, type Fraction } from '../../base/fraction.js';
import { sum } from '../../base/lists.js';
import type { Diagram, Latencies } from './diagram.js';

export type Cycle = readonly number[];

export function averageOf(cycle: Cycle): Fraction {
  return fraction(sum(cycle), cycle.length);
}

/** The lower average first, then the shorter cycle. */
export function compareCycles(left: Cycle, right: Cycle): number {
  return compareFractions(averageOf(left), averageOf(right)) || left.length - right.length;
}

/** With one edge chosen per state: the cycles, each as its edges from its earliest state on. */
function cyclesUnder({ target }: Diagram, choice: readonly number[]): number[][] {
  const walkOf = new Int32Array(choice.length).fill(-1);
  const cycles: number[][] = [];
  for (let start = 0; start < choice.length; start++) {
    let state = start;
    for (; walkOf[state] < 0; state = target[choice[state]]) walkOf[state] = start;
    if (walkOf[state] !== start) continue;
    const edges = [choice[state]];
    while (target[edges.at(-1)!] !== state) edges.push(choice[target[edges.at(-1)!]]);
    const earliest = edges.indexOf(edges.reduce((least, edge) => Math.min(least, edge)));
    cycles.push([...edges.slice(earliest), ...edges.slice(0, earliest)]);
  }
  return cycles;
}

const latenciesOf = ({ latency }: Diagram, edges: readonly number[]): Cycle =>
  edges.map((edge) => latency[edge]);

/** The cycles that leave every state by its smallest latency. */
export function greedyCycles(diagram: Diagram): Cycle[] {
  const cycles = cyclesUnder(diagram, diagram.first.slice(0, -1));
  return cycles.map((edges) => latenciesOf(diagram, edges));
}

/** Where issuing as early as possible settles, found without the diagram, if within `limit` steps. */
export function greedyRun(forbidden: Latencies, limit: number): Cycle | undefined {
  const seen = new Map<Latencies, number>();
  const latencies: number[] = [];
  let state = forbidden | 1n;
  while (!seen.has(state)) {
    if (seen.size > limit) return undefined;
    seen.set(state, latencies.length);
    let gap = 0;
    for (; state & 1n; state >>= 1n) gap++;
    state |= forbidden | 1n;
    latencies.push(gap);
  }
  return latencies.slice(seen.get(state));
}

/**
 * A cycle of least average latency, by Howard's policy iteration from the greedy choice. It needs
 * memory in proportion to the states, where Karp's method needs their square. A state's potential
 * is scaled by the denominator of its cycle's average, so all arithmetic is on whole numbers.
 */
export function minimumMeanCycle(diagram: Diagram): Cycle {
  const { first, latency, target } = diagram;
  const choice = first.slice(0, -1);
  for (;;) {
    const ranked = cyclesUnder(diagram, choice)
      .map((edges) => ({ root: target[edges.at(-1)!], cycle: latenciesOf(diagram, edges) }))
      .map((entry) => ({ ...entry, average: averageOf(entry.cycle) }));
    const averages = new Array<Fraction>(choice.length);
    const potential = new Float64Array(choice.length);
    const through = (edge: number): number => {
      const average = averages[target[edge]];
      return potential[target[edge]] + latency[edge] * average[1] - average[0];
    };
    for (const { root, average } of ranked) averages[root] = average;
    const path: number[] = [];
    for (let start = 0; start < choice.length; start++) {
      for (let state = start; !averages[state]; state = target[choice[state]]) path.push(state);
      for (let state = path.pop(); state !== undefined; state = path.pop()) {
        averages[state] = averages[target[choice[state]]];
        potential[state] = through(choice[state]);
      }
    }
    let improved = false;
    for (let state = 0; state < choice.length; state++) {
      for (let edge = first[state]; edge < first[state + 1]; edge++) {
        const order = compareFractions(averages[target[edge]], averages[target[choice[state]]]);
        if ((order || through(edge) - through(choice[state])) >= 0) continue;
        choice[state] = edge;
        improved = true;
      }
    }
    if (!improved) return ranked.map(({ cycle }) => cycle).sort(compareCycles)[0];
  }
}

const LISTING_STEPS = 300_000;

/** Cycles that repeat no state, the shortest first, up to `most` of them. */
export function simpleCycles(
  diagram: Diagram,
  most: number,
): { cycles: Cycle[]; complete: boolean } {
  const { first, latency, target, states } = diagram;
  const cycles: Cycle[] = [];
  const onPath = new Uint8Array(states.length);
  const path: number[] = [];
  let [steps, longerPaths] = [0, true];
  const spent = (): boolean => cycles.length > most || steps > LISTING_STEPS;
  const extend = (root: number, state: number, left: number): void => {
    onPath[state] = 1;
    for (let edge = first[state]; edge < first[state + 1] && !spent(); edge++, steps++) {
      const next = target[edge];
      if (next === root && left === 1) cycles.push([...path, latency[edge]]);
      if (next <= root || onPath[next]) continue;
      longerPaths ||= left === 1;
      path.push(latency[edge]);
      if (left > 1) extend(root, next, left - 1);
      path.pop();
    }
    onPath[state] = 0;
  };
  for (let length = 1; longerPaths && !spent(); length++) {
    longerPaths = false;
    for (let root = 0; root < states.length && !spent(); root++) extend(root, root, length);
  }
  return { cycles: cycles.slice(0, most), complete: !spent() };
}
