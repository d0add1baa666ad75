// In Morpher's files several edges may name one operand. Each such group becomes one value.
import { groupBy, obtain } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import { foldInitials } from './sketch-starts.js';
import type { Sketch, Wire } from './sketch.js';

/** `spare` gives the constant of each node that has no operand free for it. */
export function joinSharedOperands(sketch: Sketch, spare: ReadonlyMap<number, number>): Sketch {
  const nodes = [...sketch.nodes];
  const wires = new Set(sketch.wires);
  const guards = sketch.wires.filter(({ slot }) => slot === 'if' || slot === 'unless');
  const guarded = new Set(guards.map(({ to }) => to));
  const [summed, merged] = [new Set<number>(), new Set<number>()];
  const merges = new Map<string, Wire>();

  /** One wire for all the terms, through a chain of added operations. */
  const chain = (op: string, name: string, terms: readonly Wire[]): Wire =>
    terms.reduce((left, right, index) => {
      const { to } = right;
      const joint = nodes.push({ name: name + index, role: 'op', op, place: nodes[to].place }) - 1;
      wires.add({ ...left, to: joint, slot: 0 }).add({ ...right, to: joint, slot: 1 });
      return { from: joint, to };
    });

  const split = (to: number, operands: readonly Wire[]): void => {
    const terms = [...operands, ...(spare.has(to) ? [{ from: spare.get(to)!, to }] : [])];
    for (const wire of operands) wires.delete(wire);
    wires.add({ ...terms.pop()!, slot: 1 });
    wires.add({ ...chain('i32.add', `${nodes[to].name}.sum`, terms), slot: 0 });
    summed.add(to);
  };

  const merge = (rivals: readonly Wire[]): void => {
    const [{ to, slot }] = rivals;
    const key = rivals.map(({ from, distance = 0 }) => `${from}@${distance}`).join();
    const name = `${nodes[to].name}.merge${slot}_`;
    for (const wire of rivals) wires.delete(wire);
    wires.add({ ...obtain(merges, key, () => chain('first_valid', name, rivals)), to, slot });
    merged.add(to);
  };

  const data = sketch.wires.filter(({ slot }) => typeof slot === 'number');
  for (const [to, operands] of groupBy(data, (wire) => wire.to)) {
    const inTime = operands.toSorted((one, other) => (one.distance ?? 0) - (other.distance ?? 0));
    const shared = [...groupBy(inTime, ({ slot }) => slot).values()].filter(
      ({ length }) => length > 1,
    );
    const isPlain = ({ from, distance }: Wire): boolean => !distance && !guarded.has(from);
    if (nodes[to].op === 'i32.add' && shared.length > 0 && shared.flat().every(isPlain)) {
      split(to, operands);
      continue;
    }
    for (const rivals of shared) {
      const [initial, carried] = rivals;
      if (rivals.length > 2 || !isPlain(initial) || !carried.distance) merge(rivals);
      else if (wires.delete(initial)) wires.add({ ...initial, initial: true });
    }
  }
  const note = (subjects: ReadonlySet<number>, reading: string): string[] =>
    subjects.size > 0 ? [`${reading}: ${listed([...subjects].map((at) => nodes[at].name))}`] : [];
  const assumptions = [
    ...sketch.assumptions,
    ...[...spare.keys()]
      .filter((to) => !summed.has(to))
      .map((to) => `${nodes[to].name} has two operands already, so its CONST is left out`),
    ...note(summed, 'an ADD of more than two values is split into several additions'),
    ...note(merged, 'where edges share an operand, an added operation takes the first valid one'),
  ];
  return foldInitials({ ...sketch, nodes, wires: [...wires], assumptions });
}
