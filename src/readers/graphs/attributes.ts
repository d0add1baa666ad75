// Reads a graph whose attributes name its operations: our own dialect, CGRA-ME 1 and 2 (with LISA,
// Pillars and the elastic mapper), GenMap, CGRAOmp and ExPRESS.
import { InputError, quote, unknownName } from '../../base/errors.js';
import { groupBy } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import type { Kernel } from '../../kernel/kernel.js';
import { isCommutative } from '../../kernel/operations/families.js';
import { canonicalOperation } from '../../kernel/operations/index.js';
import { accessIn, operationOf } from '../../kernel/operations/spellings.js';
import { first, type AttributedGraph, type Attributes } from './attributed-graph.js';
import { unreadAttributes } from './attributes-unread.js';
import { markBackEdges } from './back-edges.js';
import { readElasticHabits } from './elastic.js';
import { completeSketch } from './sketch-kernel.js';
import { foldPhis, foldInitials } from './sketch-starts.js';
import { wholeNumber, type DataType, type Sketch, type SketchNode, type Wire } from './sketch.js';

type GraphNode = AttributedGraph['nodes'][number];
type Dialect = 'opcode' | 'cgra-me-2' | 'genmap' | 'express';

export const ROLES = new Map<string, SketchNode['role']>([
  ...(['input', 'output', 'const', 'invariant', 'result'] as const).map(
    (role) => [role, role] as const,
  ),
  ['imp', 'input'],
  ['exp', 'output'],
  ['constant', 'const'],
]);
const DATA_TYPES = new Map<string, DataType>([
  ...(['i32', 'u32', 'f32', 'f64', 'u64'] as const).map((type) => [type, type] as const),
  ['int', 'i32'],
  ['float', 'f32'],
  ['double', 'f64'],
]);
/** CGRA-ME 2 names its operands; the names not given a place here take the next free one. */
const SLOTS = new Map<string, Wire['slot']>([
  ['lhs', 0],
  ['rhs', 1],
  ['data', 0],
  ['pred', 'if'],
  ['branch_cond', 0],
  ['branch_true', 1],
  ['branch_false', 2],
  ['any2input', undefined],
  ['any3input', undefined],
  ['addr', undefined],
]);

function countIn(attributes: Attributes, node: GraphNode, ...keys: string[]): number | undefined {
  const text = first(attributes, ...keys);
  return text === undefined ? undefined : wholeNumber(`${node.name}: ${keys[0]}`, text, node.place);
}

function detectDialect({ nodes, edges }: AttributedGraph): Dialect {
  const typed = ({ attributes }: GraphNode): boolean =>
    /^(input|output|op|const)$/i.test(attributes.get('type') ?? '');
  const coded = (node: GraphNode): boolean =>
    typed(node) || first(node.attributes, 'opcode', 'op') !== undefined;
  const bare = nodes.find((node) => !coded(node) && !node.attributes.has('label'));
  if (bare)
    throw new InputError(
      `node ${quote(bare.name)} has no opcode; ` +
        `write ${bare.name} [opcode=add], or check its spelling`,
      bare.place(),
    );
  const [withCode, withLabel] = [nodes.find(coded), nodes.find((node) => !coded(node))];
  if (withCode && withLabel) {
    const problem =
      `ambiguous dialect: ${quote(withCode.name)} names its operation with opcode= or type=, ` +
      `but ${quote(withLabel.name)} has only label=`;
    throw new InputError(problem, withLabel.place());
  }
  if (withLabel) return 'express';
  if (nodes.some(typed)) return 'genmap';
  const named = edges.some(({ attributes }) =>
    /^(lhs|rhs|any[23]input|branch_)/i.test(attributes.get('operand') ?? ''),
  );
  return named || nodes.some(({ attributes }) => attributes.has('constval'))
    ? 'cgra-me-2'
    : 'opcode';
}

function readNode(node: GraphNode, dialect: Dialect): SketchNode {
  const { name, attributes, place } = node;
  const kind = dialect === 'genmap' ? attributes.get('type')?.toLowerCase() : undefined;
  const opcode =
    kind && kind !== 'op'
      ? kind
      : first(attributes, 'op', 'opcode', ...(dialect === 'express' ? ['label'] : []));
  if (opcode === undefined) throw new InputError(`operation ${quote(name)} has no opcode`, place());
  let role = (attributes.has('op') ? undefined : ROLES.get(opcode.toLowerCase())) ?? 'op';
  // CGRA-ME 2 takes its inputs before the loop and gives its outputs after it.
  if (dialect === 'cgra-me-2')
    role = role === 'input' ? 'invariant' : role === 'output' ? 'result' : role;
  const datatype = attributes.get('datatype');
  const type = datatype === undefined ? undefined : DATA_TYPES.get(datatype.toLowerCase());
  if (datatype !== undefined && !type)
    throw unknownName('datatype', datatype, [...DATA_TYPES.keys()], place());
  const spelt = (attributes.has('op') ? canonicalOperation : operationOf)(opcode);
  const sram = attributes.get('sram');
  return {
    name,
    role,
    op: role === 'op' ? (accessIn(opcode) ?? spelt) : undefined,
    value: first(attributes, 'value', 'const_value', 'constval'),
    type,
    array: attributes.get('array') ?? (sram && `sram${sram}`),
    aliasSet: countIn(attributes, node, 'alias'),
    port: attributes.get('as'),
    lane: countIn(attributes, node, 'lane'),
    group: countIn(attributes, node, 'part'),
    place,
  };
}

function readWire(
  { from, to, attributes }: AttributedGraph['edges'][number],
  graph: AttributedGraph,
  nodes: readonly SketchNode[],
): Wire {
  const sink = graph.nodes[to];
  const common = {
    from,
    to,
    distance: countIn(attributes, sink, 'distance', 'dist'),
    init: attributes.get('init')?.split(/\s*[,\s]\s*/),
    initial: attributes.get('type') === 'init',
  };
  const kind = attributes.get('kind')?.toLowerCase() ?? 'data';
  if (kind === 'order' || kind === 'alias') return { ...common, slot: 'order' };
  if (kind !== 'data' && kind !== 'dataflow')
    throw unknownName('kind of edge', kind, ['data', 'order'], sink.place());
  const operand = attributes.get('operand')?.toLowerCase();
  const isStore = nodes[to].op === 'store';
  if (operand === undefined) return common;
  if (operand === 'unless') return { ...common, slot: 'unless' };
  if (operand === 'addr') return { ...common, slot: Number(isStore) };
  if (SLOTS.has(operand)) return { ...common, slot: SLOTS.get(operand) };
  const slot = countIn(attributes, sink, 'operand')!;
  // Pillars writes a store as (address, value).
  return { ...common, slot: isStore && sink.attributes.has('sram') && slot < 2 ? 1 - slot : slot };
}

/** Says where only the order of the edges tells one operand from another, and it matters. */
function orderNotes({ nodes, wires }: Sketch): string[] {
  const loose = wires.filter(({ slot }) => slot === undefined);
  const readings = [...groupBy(loose, ({ to }) => to)].flatMap(([to, operands]) => {
    const { name, op } = nodes[to];
    const sources = operands.map(
      ({ from, distance }) => nodes[from].name + (distance ? `[-${distance}]` : ''),
    );
    const matters = op !== undefined && !isCommutative(op) && new Set(sources).size > 1;
    return matters ? [`${name} (${sources.join(', ')})`] : [];
  });
  if (readings.length === 0) return [];
  return [
    `operands are taken in the order of the edges, which matters for ${listed(readings)}; ` +
      `write operand=0 and operand=1 to choose`,
  ];
}

/** CGRAOmp names a stream by its array, which serves unless two streams would share the name. */
function withStreamNames(nodes: readonly SketchNode[], graph: AttributedGraph): SketchNode[] {
  const dataOf = (index: number): string | undefined => graph.nodes[index].attributes.get('data');
  const keyOf = (index: number): string =>
    `${nodes[index].role} ${nodes[index].port ?? dataOf(index) ?? nodes[index].name}`;
  const namesakes = groupBy(nodes.keys(), keyOf);
  return nodes.map((node, index) =>
    /^(in|out)put$/.test(node.role) && namesakes.get(keyOf(index))!.length === 1
      ? { ...node, port: node.port ?? dataOf(index) }
      : node,
  );
}

/** Names the opcodes that are taken for memory accesses by a word in them. */
function accessNotes({ nodes }: AttributedGraph, read: readonly SketchNode[]): string[] {
  return ['load', 'store'].flatMap((access) => {
    const opcodes = nodes
      .filter((_, index) => read[index].op === access)
      .map(({ attributes }) => first(attributes, 'op', 'opcode', 'label')!)
      .filter((opcode) => operationOf(opcode) !== access);
    return opcodes.length > 0 ? `read as a ${access}: ${listed([...new Set(opcodes)])}` : [];
  });
}

/** `notes` are what was assumed on the way to the graph. */
export function readAttributed(
  graph: AttributedGraph,
  name: string,
  file: string,
  notes: readonly string[] = [],
): Kernel {
  const dialect = detectDialect(graph);
  const plain = graph.nodes.map((node) => readNode(node, dialect));
  const nodes = dialect === 'genmap' ? withStreamNames(plain, graph) : plain;
  const wires = graph.edges.map((edge) => readWire(edge, graph, nodes));
  const arraysAlias = !graph.nodes.some(({ attributes }) => attributes.has('sram'));
  const written: Sketch = { nodes, wires, assumptions: [], arraysAlias };
  const sketch = dialect === 'opcode' ? readElasticHabits(written) : written;
  // A file that marks any carried data edge is taken to mark them all.
  const marksCarried = graph.edges.some(
    ({ attributes }, index) =>
      first(attributes, 'distance', 'dist') && wires[index].slot !== 'order',
  );
  const mayHideCycles = !marksCarried && (dialect === 'opcode' || dialect === 'cgra-me-2');
  const marked = mayHideCycles ? markBackEdges(sketch) : sketch;
  const folded = foldPhis(foldInitials(marked));
  const assumptions = [
    ...notes,
    ...accessNotes(graph, nodes),
    ...orderNotes(folded),
    ...unreadAttributes(graph, marked.nodes, marked.wires),
    ...folded.assumptions,
  ];
  return completeSketch({ ...folded, assumptions }, name, file);
}
