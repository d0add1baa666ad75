import { append } from '../../base/lists.js';
import type { Sketch, Wire } from './sketch.js';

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
  const successors = new Map<number, number[]>();
  const reaches = (start: number, goal: number): boolean => {
    const seen = new Set([start]);
    for (const node of seen) for (const next of successors.get(node) ?? []) seen.add(next);
    return seen.has(goal);
  };
  const carried = new Set<Wire>();
  for (const wire of wires.toSorted((left, right) => reluctance(left) - reluctance(right))) {
    if (reluctance(wire) >= 0 && reaches(wire.to, wire.from)) carried.add(wire);
    else if (!wire.distance) append(successors, wire.from, wire.to);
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
