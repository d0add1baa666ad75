// Two habits of elastic_cgra_mapper's files, which are otherwise those of CGRA-ME 1.
import { groupBy } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import { isCommutative } from '../../kernel/operations/families.js';
import type { Sketch } from './sketch.js';

/** Nodes and wires keep their indices. */
export function readElasticHabits(sketch: Sketch): Sketch {
  const [nodes, wires] = [[...sketch.nodes], [...sketch.wires]];
  const [stores, counters]: string[][] = [[], []];
  const data = [...wires.keys()].filter((at) => wires[at].slot !== 'order' && !wires[at].initial);
  for (const [to, pair] of groupBy(data, (at) => wires[at].to)) {
    const { name, role, op } = nodes[to];
    const slots = pair.map((at) => wires[at].slot ?? 'none').sort();
    const own = pair.filter((at) => wires[at].from === to);
    if (role === 'output' && slots.join() === '0,1') {
      nodes[to] = { ...nodes[to], role: 'op', op: 'store' };
      for (const at of pair) wires[at] = { ...wires[at], slot: 1 - Number(wires[at].slot) };
      stores.push(name);
    } else if (op && isCommutative(op) && slots.join() === '0,0' && own.length === 1) {
      wires[own[0]] = { ...wires[own[0]], slot: 1 };
      counters.push(name);
    }
  }
  const note = (names: readonly string[], reading: string): string[] =>
    names.length > 0 ? [`${reading}: ${listed(names)}`] : [];
  const assumptions = [
    ...sketch.assumptions,
    ...note(stores, 'an output with two operands is a store of (address, value)'),
    ...note(
      counters,
      "a node's own edge names operand 0 as another does, and is taken as operand 1",
    ),
  ];
  return { ...sketch, nodes, wires, assumptions };
}
