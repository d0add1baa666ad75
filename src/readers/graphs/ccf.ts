// CCF's loop_NDFG.dot. Operations are in loopN_node.txt, and operand positions in loopN_edge.txt.
import { InputError, quote } from '../../base/errors.js';
import { groupBy } from '../../base/lists.js';
import type { Kernel } from '../../kernel/kernel.js';
import { isCommutative } from '../../kernel/operations/families.js';
import type { KernelSource } from '../options.js';
import type { AttributedGraph } from './attributed-graph.js';
import { ccfOperation, type CcfOperation } from './ccf-operations.js';
import { companionOf, lacking, rowsOf, type Row } from './companions.js';
import { BYTE_ADDRESSES } from './satmapit-dot.js';
import { SketchBuilder } from './sketch-builder.js';
import { wholeNumber, type Wire } from './sketch.js';

type GraphEdge = AttributedGraph['edges'][number];

const ENDING = /_?(\d+)DFG\.dot$/i;
const NODE = [/^\d+ \d+( |$)/, 'an id, the number of an operation and a name'] as const;
const EDGE = [/^\d+ \d+ (\d+ )?[A-Z]+( |$)/, 'from, to, distance, kind and position'] as const;
const FIXED_NAME = /^(ConstInt|ConstFP|gVar|gPtr)(-?[\d.]+(?:e[+-]?\d+)?)(?:\\n)?$/;

const colourOf = ({ attributes }: GraphEdge): string => attributes.get('color') ?? '';
const isAccess = ({ attributes }: GraphEdge): boolean => attributes.get('style') === 'dotted';

export function isCcfDot({ nodes, edges }: AttributedGraph): boolean {
  if (!nodes.every(({ name }) => /^\d+$/.test(name))) return false;
  return (
    nodes.some(({ attributes }) => FIXED_NAME.test(attributes.get('label') ?? '')) ||
    edges.some((edge) => isAccess(edge) && colourOf(edge) === 'blue')
  );
}

class CcfReader {
  readonly builder: SketchBuilder;
  private readonly into: Map<number, GraphEdge[]>;
  /** For each node of the file, its node in the sketch. The halves of an access share one. */
  private readonly indices: number[] = [];
  private readonly operations: CcfOperation[] = [];
  /** For the address half of each access, its data half. */
  private readonly dataOf: Map<number, number>;

  constructor(
    private readonly graph: AttributedGraph,
    file: string,
    listed: ReadonlyMap<string, Row>,
    private readonly positions: ReadonlyMap<string, Row[]>,
  ) {
    this.builder = new SketchBuilder(file);
    const { nodes, edges } = graph;
    const values = edges.filter((edge) => !isAccess(edge));
    this.into = groupBy(values, ({ to }) => to);
    this.dataOf = new Map(edges.filter(isAccess).map(({ from, to }) => [from, to]));
    const halves = new Set(this.dataOf.values());
    const fixed = new Set(
      values.filter((edge) => colourOf(edge) === 'gray').map(({ from }) => from),
    );
    nodes.forEach(({ name: id, attributes, place }, at) => {
      if (this.dataOf.has(at) && halves.has(at))
        throw new InputError(`node ${id} is both halves of a memory access`, place());
      if (this.dataOf.has(at)) return;
      const operation = ccfOperation(attributes, listed.get(id)?.cells);
      const [, kind, value] = FIXED_NAME.exec(attributes.get('label') ?? '') ?? [];
      if (kind || fixed.has(at) || operation.opcode === 'constant') {
        const label = attributes.get('label')?.split('\\n')[0].replace(/^\d/, 'in_$&');
        this.indices[at] = kind?.startsWith('Const')
          ? this.builder.constant(value, place, kind === 'ConstFP' ? 'f32' : undefined)
          : this.builder.invariant(label ?? `in_${id}`, place);
        return;
      }
      if (attributes.get('color') === 'blue' && !halves.has(at))
        throw new InputError(`the memory node ${id} has no dotted edge to its other half`, place());
      const access = this.into.has(at) || operation.op === 'store' ? 'store' : 'load';
      this.operations[at] = halves.has(at) ? { opcode: access, op: access } : operation;
      const { opcode, op, caveat } = this.operations[at];
      this.indices[at] = this.builder.add({ name: `${opcode}_${id}`, role: 'op', op, place });
      if (caveat) this.builder.note(caveat, `${opcode}_${id}`);
    });
    for (const [address, data] of this.dataOf) this.indices[address] = this.indices[data];
  }

  private wireOf(edge: GraphEdge, slot?: Wire['slot']): Wire {
    const { from, to, attributes } = edge;
    const label = attributes.get('style') === 'bold' ? (attributes.get('label') ?? '1') : '0';
    const distance = wholeNumber('the label of a bold edge', label, this.graph.nodes[to].place);
    return { from: this.indices[from], to: this.indices[to], slot, distance };
  }

  /** The edges by operand, if the edge file gives each a position of its own. */
  private inPosition(edges: readonly GraphEdge[]): GraphEdge[] | undefined {
    const { nodes } = this.graph;
    const placed: GraphEdge[] = [];
    for (const edge of edges) {
      const rows = this.positions.get(`${nodes[edge.from].name} ${nodes[edge.to].name}`) ?? [];
      const positions = rows.map(({ cells }) => Number(cells[4]));
      const position = positions.find((each) => each < edges.length && !placed[each]);
      if (position === undefined) return undefined;
      placed[position] = edge;
    }
    return placed;
  }

  private connectOperation(to: number, edges: readonly GraphEdge[]): void {
    const { builder } = this;
    const { op, opcode } = this.operations[to];
    const data = edges.filter((edge) => !/^(green|blue|blueviolet)$/.test(colourOf(edge)));
    for (const edge of edges.filter((each) => !data.includes(each))) {
      if (colourOf(edge) === 'blueviolet')
        builder.connect({ ...this.wireOf(edge, 'order'), control: true });
      else builder.connect(this.wireOf(edge, op === 'choose' ? 0 : 'if'));
    }
    const placed = this.inPosition(data);
    if (!placed && data.length > 1 && !/^(phi|op)$/.test(op) && !isCommutative(op)) {
      const { name } = builder.nodes[this.indices[to]];
      builder.note('operands are taken in the order of the edges, though it matters', name);
    }
    // The second operand of a sign extension is its width.
    const operands = (placed ?? data).slice(0, opcode === 'sext' && placed ? 1 : undefined);
    for (const edge of operands) builder.connect(this.wireOf(edge));
  }

  connectAll(): void {
    const { builder, graph } = this;
    for (const [to, edges] of this.into) {
      const { name, op, place } = builder.nodes[this.indices[to]];
      if (this.dataOf.has(to)) {
        for (const edge of edges) {
          const isGuard = /^(green|blue)$/.test(colourOf(edge));
          builder.connect(this.wireOf(edge, isGuard ? 'if' : Number(op === 'store')));
        }
        builder.note(`the two steps of a memory access are one operation; ${BYTE_ADDRESSES}`);
      } else if (this.operations[to]) this.connectOperation(to, edges);
      else if (name.startsWith('#'))
        throw new InputError(`an edge enters the constant ${quote(graph.nodes[to].name)}`, place());
      else
        edges.forEach(({ from }, nth) =>
          builder.result(nth > 0 ? `${name}.${nth + 1}` : name, this.indices[from], place),
        );
    }
  }
}

export function readCcfDot(graph: AttributedGraph, name: string, source: KernelSource): Kernel {
  const [nodeFile, edgeFile] = ['node', 'edge'].map((kind) =>
    companionOf(source, ENDING, `$1_${kind}.txt`),
  );
  const nodeRows = nodeFile.source ? rowsOf(nodeFile.source, ...NODE) : [];
  const edgeRows = edgeFile.source ? rowsOf(edgeFile.source, ...EDGE) : [];
  const reader = new CcfReader(
    graph,
    source.file,
    new Map(nodeRows.map((row) => [row.cells[0], row])),
    groupBy(edgeRows, ({ cells }) => `${cells[0]} ${cells[1]}`),
  );
  const { builder } = reader;
  reader.connectAll();
  if (!nodeFile.source && builder.nodes.some(({ op }) => op === 'op'))
    builder.note(`${lacking(source, nodeFile)}, so only phis, selects, loads and stores are known`);
  const drawn = new Set(graph.nodes.map((node) => node.name));
  for (const { cells } of nodeRows.filter((row) => !drawn.has(row.cells[0])))
    builder.note(`left out, because only ${nodeFile.name} has these nodes`, cells[0]);
  return builder.finish(name);
}
