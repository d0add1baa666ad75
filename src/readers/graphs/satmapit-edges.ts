// SAT-MapIt's NAME_edges, with NAME_nodes, NAME_constants and NAME_liveout_edges beside it.
import { InputError, type Place } from '../../base/errors.js';
import { groupBy, obtain } from '../../base/lists.js';
import type { Kernel } from '../../kernel/kernel.js';
import { accessIn, operationOf } from '../../kernel/operations/spellings.js';
import type { KernelSource } from '../options.js';
import { companionOf, lacking, rowsOf, type Row } from './companions.js';
import { BYTE_ADDRESSES } from './satmapit-dot.js';
import { SketchBuilder, UNNAMED } from './sketch-builder.js';

const ENDING = /_edges(\.txt)?$/;
const EDGE = [/^\d{1,9}( \d{1,9}){3}$/, 'four whole numbers: from, to, distance, latency'] as const;
const NODE = [/^\d+ \S+( -?\d+){3,}$/, 'id, name, left, right, predicate and number'] as const;
const CONSTANT = [/^\d+ \d+ \S+ \d+$/, 'id, user, value and position'] as const;
const NONE = '-1';

function sketchBare(builder: SketchBuilder, edges: readonly Row[]): void {
  const indices = new Map<string, number>();
  for (const { cells, place } of edges) {
    const [from, to] = cells
      .slice(0, 2)
      .map((id) =>
        obtain(indices, id, () =>
          builder.add({ name: `op_${id}`, role: 'op', op: UNNAMED, place }),
        ),
      );
    builder.connect({ from, to, distance: Number(cells[2]) });
  }
}

function sketchListed(
  builder: SketchBuilder,
  edges: readonly Row[],
  nodes: readonly Row[],
  beside: (suffix: string, shape: readonly [RegExp, string]) => Row[],
): void {
  const indices = new Map<string, number>();
  for (const { cells, place } of nodes) {
    const [id, opcode] = cells;
    if (indices.has(id)) throw new InputError(`node ${id} is listed twice`, place());
    const op = opcode === 'bzfa' ? 'choose' : (accessIn(opcode) ?? operationOf(opcode));
    indices.set(id, builder.add({ name: `${opcode}_${id}`, role: 'op', op, place }));
    if (accessIn(opcode)) builder.note(BYTE_ADDRESSES);
  }
  const indexOf = (id: string, place: () => Place): number => {
    if (indices.has(id)) return indices.get(id)!;
    throw new InputError(`node ${id} is not in the list of nodes`, place());
  };
  const values = new Map(beside('constants', CONSTANT).map(({ cells }) => [cells[0], cells[2]]));
  const between = groupBy(edges, ({ cells }) => `${cells[0]} ${cells[1]}`);
  const unused = new Set(edges);
  nodes.forEach(({ cells: [id, opcode, left, right, predicate], place }, to) => {
    // bzfa gives its left operand where the predicate is zero.
    const operands = opcode === 'bzfa' ? [predicate, right, left] : [left, right, predicate];
    operands.forEach((source, slot) => {
      if (source === NONE) return;
      const rows = between.get(`${source} ${id}`) ?? [];
      const edge = rows.find((row) => unused.has(row)) ?? rows.at(0);
      if (edge) unused.delete(edge);
      const from =
        indices.get(source) ??
        (values.has(source)
          ? builder.constant(values.get(source)!, place)
          : builder.invariant(`in_${source}`, place));
      const guards = slot === 2 && !/^b[sz]fa$/.test(opcode);
      builder.connect({
        from,
        to,
        slot: guards ? 'if' : slot,
        distance: edge && Number(edge.cells[2]),
      });
    });
  });
  for (const { cells, place } of unused) {
    const [from, to] = cells.slice(0, 2).map((id) => indexOf(id, place));
    builder.connect({ from, to, slot: 'order', distance: Number(cells[2]) });
    builder.note('an edge that is no operand only orders its nodes', `${cells[0]} -> ${cells[1]}`);
  }
  for (const { cells, place } of beside('liveout_edges', EDGE))
    builder.result(`out_${cells[1]}`, indexOf(cells[0], place), place);
}

export function readSatMapItEdges(source: KernelSource, name: string): Kernel {
  const builder = new SketchBuilder(source.file);
  const edges = rowsOf(source, ...EDGE);
  if (edges.some(({ cells }) => cells[3] !== '1'))
    builder.note('the latencies of edges are ignored; they belong in the fabric\'s "timing"');
  const nodes = companionOf(source, ENDING, '_nodes$1');
  if (nodes.source) {
    sketchListed(builder, edges, rowsOf(nodes.source, ...NODE), (suffix, shape) => {
      const companion = companionOf(source, ENDING, `_${suffix}$1`);
      if (!companion.source && suffix === 'constants')
        builder.note(`${lacking(source, companion)}, so constants are seeded inputs`);
      return companion.source ? rowsOf(companion.source, ...shape) : [];
    });
  } else {
    builder.note(
      `${lacking(source, nodes)}, so the operations are unknown, ` +
        `and loads and stores among them take no memory port`,
    );
    sketchBare(builder, edges);
  }
  return builder.finish(name);
}
