// The DOT files of SAT-MapIt.
import { InputError, quote } from '../../base/errors.js';
import { groupBy } from '../../base/lists.js';
import type { Kernel } from '../../kernel/kernel.js';
import { accessIn, operationOf } from '../../kernel/operations/spellings.js';
import type { AttributedGraph } from './attributed-graph.js';
import { fixedOperand, isLiteral, parseInstruction, type LlvmInstruction } from './llvm-text.js';
import { SketchBuilder } from './sketch-builder.js';

type GraphEdge = AttributedGraph['edges'][number];

export const BYTE_ADDRESSES = 'addresses count bytes, and each names a cell of its own';

/** What follows the id in a node's label. */
function textOf({ name, attributes }: AttributedGraph['nodes'][number]): string | undefined {
  const label = attributes.get('label') ?? '';
  const isNumbered = /^\d+$/.test(name) && label.startsWith(`${name} `);
  return isNumbered ? label.slice(name.length).trim() : undefined;
}

export function isSatMapItDot({ nodes }: AttributedGraph): boolean {
  return nodes.some((node) => /^(C_-?\d|LiveIn|LiveOut|%\S+ = )/.test(textOf(node) ?? ''));
}

export function readSatMapItDot(graph: AttributedGraph, name: string, file: string): Kernel {
  const builder = new SketchBuilder(file);
  const texts = graph.nodes.map((node) => {
    const text = textOf(node);
    if (text) return text;
    throw new InputError(`the label of ${quote(node.name)} must start with its id`, node.place());
  });
  const instructions = texts.map(parseInstruction);
  graph.nodes.forEach(({ name: id, place }, at) => {
    const [text, instruction] = [texts[at], instructions[at]];
    if (text.startsWith('C_')) builder.constant(text.slice(2), place);
    else if (text.startsWith('LiveIn')) builder.invariant(`in_${id}`, place);
    else if (text.startsWith('LiveOut')) builder.add({ name: `out_${id}`, role: 'result', place });
    else {
      const bare = text === 'offset' ? 'i32.mul' : (accessIn(text) ?? operationOf(text));
      const { opcode = text, op = bare, type, caveat } = instruction ?? {};
      builder.add({ name: `${opcode}_${id}`, role: 'op', op, type, place });
      if (caveat) builder.note(caveat);
      if (text === 'offset') builder.note(BYTE_ADDRESSES);
    }
  });
  const connect = ({ from, to, attributes }: GraphEdge, slot?: number): void =>
    builder.connect({ from, to, slot, distance: Number(attributes.get('color') === 'red') });

  /** An operand that no label defines is a live-in, or an address that the tool has rewritten. */
  const connectByText = (
    to: number,
    { op, operands }: LlvmInstruction,
    edges: GraphEdge[],
  ): void => {
    const named = operands.map(({ text }) =>
      edges.find(({ from }) => instructions[from]?.result === text),
    );
    const others = new Set(
      edges.filter((edge) => !named.includes(edge) && !/^(C_|LiveInConst)/.test(texts[edge.from])),
    );
    const taken = new Map<string, GraphEdge | undefined>();
    operands.forEach((operand, slot) => {
      if (!named[slot] && !isLiteral(operand) && !taken.has(operand.text)) {
        const role = op === 'load' || (op === 'store' && slot === 1) ? 'op' : 'invariant';
        const [next] = others;
        const edge = [...others].find(({ from }) => builder.nodes[from].role === role) ?? next;
        taken.set(operand.text, edge);
        others.delete(edge);
      }
      const edge = named[slot] ?? taken.get(operand.text);
      if (edge) connect(edge, slot);
      else
        builder.connect({ from: fixedOperand(builder, operand, graph.nodes[to].place), to, slot });
    });
    for (const { from } of others) {
      const ends = `${builder.nodes[from].name} -> ${builder.nodes[to].name}`;
      builder.note('left out, because the instruction does not use the value', ends);
    }
  };

  const into = groupBy(graph.edges, ({ to }) => to);
  instructions.forEach((instruction, to) => {
    const edges = into.get(to) ?? [];
    if (instruction) connectByText(to, instruction, edges);
    else for (const edge of edges) connect(edge);
  });
  return builder.finish(name);
}
