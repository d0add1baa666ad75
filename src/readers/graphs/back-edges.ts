import { append } from '../../base/lists.js';
import type { Sketch, Wire } from './sketch.js';

type Neighbours = ReadonlyMap<number, readonly number[]>;

/** Searches from both ends in turn, so that the cost is that of the end with less to search. */
function hasPath(
  start: number,
  goal: number,
  successors: Neighbours,
  predecessors: Neighbours,
): boolean {
  const seen = [new Set([start]), new Set([goal])];
  const queues = seen.map((nodes) => nodes.values());
  for (let side = 0; ; side = 1 - side) {
    const { done, value: node } = queues[side].next();
    if (done) return false;
    if (seen[1 - side].has(node)) return true;
    for (const next of (side === 0 ? successors : predecessors).get(node) ?? [])
      seen[side].add(next);
  }
}

/**
 * Marks the carried edges of a file that leaves them unmarked. Edges are taken in turn, forward
 * ones first, and each that would close a cycle gets distance 1. So the edge into a phi is chosen
 * if there is one, and otherwise the edge that runs furthest back through the declarations.
 */
export function markBackEdges(sketch: Sketch): Sketch {
  const { nodes, wires } = sketch;
  const reluctance = ({ from, to, distance, slot }: Wire): number => {
    if (distance !== undefined || slot === 'order') return -1;
    return nodes[to].op === 'phi' ? nodes.length : Math.max(0, from - to);
  };
  const [successors, predecessors] = [new Map<number, number[]>(), new Map<number, number[]>()];
  const carried = new Set<Wire>();
  for (const wire of wires.toSorted((left, right) => reluctance(left) - reluctance(right))) {
    if (reluctance(wire) >= 0 && hasPath(wire.to, wire.from, successors, predecessors))
      carried.add(wire);
    else if (!wire.distance) {
      append(successors, wire.from, wire.to);
      append(predecessors, wire.to, wire.from);
    }
  }
  const names = [...carried].map(({ from, to }) => `${nodes[from].name} -> ${nodes[to].name}`);
  return {
    ...sketch,
    wires: wires.map((wire) => (carried.has(wire) ? { ...wire, distance: 1 } : wire)),
    assumptions: [
      ...sketch.assumptions,
      ...names.map(
        (name) => `the unmarked edge ${name} closes a cycle, and is taken to have distance 1`,
      ),
    ],
  };
}
