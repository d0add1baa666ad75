// The ways in which files say what a carried value starts as.
import { InputError } from '../../base/errors.js';
import { groupBy } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import type { Sketch, SketchNode } from './sketch.js';

const isFixed = ({ role }: SketchNode): boolean => role === 'const' || role === 'invariant';

/** A phi of a fixed value and a carried one is a move of the latter, starting at the former. */
export function foldPhis(sketch: Sketch): Sketch {
  const nodes = [...sketch.nodes];
  const wires = new Set(sketch.wires);
  const intoPhis = sketch.wires.filter(
    ({ to, slot }) => nodes[to].op === 'phi' && slot !== 'order',
  );
  for (const [phi, operands] of groupBy(intoPhis, ({ to }) => to)) {
    const carried = operands.find(({ distance }) => distance);
    const initial = operands.find(({ distance }) => !distance);
    const startsFixed = !initial || isFixed(nodes[initial.from]);
    if (!carried || operands.length > 2 || !startsFixed) continue;
    nodes[phi] = { ...nodes[phi], op: 'move' };
    for (const wire of operands) wires.delete(wire);
    wires.add({ ...carried, slot: 0, init: initial ? [nodes[initial.from].name] : carried.init });
  }
  return { ...sketch, nodes, wires: [...wires] };
}

/**
 * Joins each initial wire to the carried wire of the same operand. A fixed value is its `init`.
 * A computed one needs a `choose`, steered by a carried 0 that starts as 1.
 */
export function foldInitials(sketch: Sketch): Sketch {
  const nodes = [...sketch.nodes];
  const wires = new Set(sketch.wires);
  const carriedInto = groupBy(
    sketch.wires.filter(({ distance, initial }) => distance && !initial),
    ({ to, slot }) => `${to} ${slot}`,
  );
  const chosen: string[] = [];
  let later: number | undefined;
  for (const initial of sketch.wires.filter((wire) => wire.initial)) {
    const { from, to, slot } = initial;
    const { name, place } = nodes[to];
    const carried = carriedInto.get(`${to} ${slot}`)?.pop();
    if (!carried)
      throw new InputError(`${name} has a first value for an operand that is not carried`, place());
    wires.delete(initial);
    wires.delete(carried);
    if (isFixed(nodes[from])) {
      wires.add({ ...carried, init: [nodes[from].name] });
      continue;
    }
    if (later === undefined) {
      later = nodes.push({ name: `${name}.first`, role: 'op', op: 'move', place }) - 1;
      const zero = nodes.push({ name: `${name}.zero`, role: 'const', value: '0', place }) - 1;
      wires.add({ from: zero, to: later, slot: 0 });
    }
    const start = `${name}.start${slot ?? chosen.length}`;
    const choice = nodes.push({ name: start, role: 'op', op: 'choose', place }) - 1;
    wires
      .add({ from: later, to: choice, slot: 0, distance: carried.distance, init: ['1'] })
      .add({ from, to: choice, slot: 1 })
      .add({ ...carried, to: choice, slot: 2 })
      .add({ from: choice, to, slot });
    chosen.push(`${name} (from ${nodes[from].name})`);
  }
  const note =
    `a carried value starts from a computed one in ${listed(chosen)}; ` +
    `an added choose picks between them, which lengthens the recurrence by one operation`;
  const assumptions = [...sketch.assumptions, ...(chosen.length > 0 ? [note] : [])];
  return { ...sketch, nodes, wires: [...wires], assumptions };
}
