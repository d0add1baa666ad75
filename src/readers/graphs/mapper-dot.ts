// The DOT files of CGRA-Mapper and CGRA-Flow.
import { InputError, quote } from '../../base/errors.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { AttributedGraph } from './attributed-graph.js';
import { fixedOperand, parseInstruction } from './llvm-text.js';
import { connectControl, sketchMapperGraph, type MapperEdge } from './mapper-graph.js';
import { SketchBuilder } from './sketch-builder.js';

const NUMBERED = /^Node(\d{1,9})([A-Za-z_].*)$/;
const BY_ADDRESS = /^Node0x[\da-f]+$/i;

export function isMapperDot({ nodes, graphs }: AttributedGraph): boolean {
  if (/^DFG for ?'/.test(graphs[0].get('name') ?? '')) return true;
  return nodes.length > 0 && nodes.every(({ name }) => NUMBERED.test(name));
}

/** The labels say everything about data; coloured edges only add control. */
function sketchInstructions(builder: SketchBuilder, { nodes, edges }: AttributedGraph): void {
  const instructions = nodes.map(({ name, attributes, place }, index) => {
    const instruction = parseInstruction(attributes.get('label') ?? '');
    if (!instruction)
      throw new InputError(`the label of ${quote(name)} is no LLVM instruction`, place());
    const { opcode, op, type, caveat } = instruction;
    builder.add({ name: `${opcode}_${index}`, role: 'op', op, type, place });
    if (caveat) builder.note(caveat);
    return instruction;
  });
  const definitions = new Map(instructions.map(({ result }, index) => [result, index]));
  const uses = new Set<string>();
  instructions.forEach(({ opcode, operands }, to) =>
    operands.forEach((operand, slot) => {
      const from = definitions.get(operand.text) ?? fixedOperand(builder, operand, nodes[to].place);
      const distance = from < to ? 0 : opcode === 'phi' ? 1 : undefined;
      builder.connect({ from, to, slot, distance });
      uses.add(`${from} ${to}`);
    }),
  );
  for (const edge of edges) {
    const { from, to, attributes } = edge;
    if (!attributes.has('color'))
      builder.note('uncoloured edges show program order, and are left out');
    else if (attributes.get('color') === 'blue' || instructions[from].opcode === 'br')
      connectControl(builder, edge, from >= to);
    else if (!uses.has(`${from} ${to}`)) {
      const ends = `${builder.nodes[from].name} -> ${builder.nodes[to].name}`;
      builder.note('left out, because the instruction does not use the value', ends);
    }
  }
}

export function readMapperDot(graph: AttributedGraph, name: string, file: string): Kernel {
  const builder = new SketchBuilder(file);
  if (graph.nodes.some((node) => BY_ADDRESS.test(node.name))) sketchInstructions(builder, graph);
  else {
    const nodes = graph.nodes.map(({ name: id, attributes, place }) => {
      const [, number, opcode] = NUMBERED.exec(id) ?? [];
      if (!opcode)
        throw new InputError(`expected a name like Node6load, not ${quote(id)}`, place());
      if (!attributes.has('label')) builder.note('used by an edge, but never declared', id);
      return { id: Number(number), opcode, place };
    });
    const edges = graph.edges.map(({ from, to, attributes }): MapperEdge => ({
      from,
      to,
      control: attributes.get('color') === 'blue',
    }));
    sketchMapperGraph(builder, nodes, edges);
  }
  return builder.finish(name);
}
