// CGRA-Mapper's dfg.json, and OpenCGRA's older form of it.
import { z } from 'zod';
import type { Place } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { jsonError, parseJson, validate } from '../../base/json.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import type { Kernel } from '../../kernel/kernel.js';
import { partsOf, sketchMapperGraph, type MapperEdge } from './mapper-graph.js';
import { SketchBuilder } from './sketch-builder.js';

const ids = z.array(z.int().min(0)).max(LIMITS.nodes).optional();
const successors = z.array(z.union([z.int(), z.array(z.int())])).optional();
const nodeSchema = z.looseObject({
  id: z.int().min(0),
  org_opt: z.string().min(1).max(LIMITS.nameLength).optional(),
  JSON_opt: z.string().optional(),
  opt: z.string().min(1).max(LIMITS.nameLength).optional(),
  pre: ids,
  in: ids,
  in_predicate: ids,
  succ: successors,
  out: successors,
});
type Entry = z.infer<typeof nodeSchema>;

/** These follow from the fields that are read. `in_const` numbers constants, without values. */
const KNOWN = [...Object.keys(nodeSchema.shape), 'fu', 'in_const', 'opt_predicate'];
const HARDWARE_NAMES = new Map(
  Object.entries({
    ld: 'load',
    str: 'store',
    brh: 'br',
    sel: 'select',
    lls: 'shl',
    lrs: 'lshr',
    pas: 'mov',
    nah: 'mov',
    neq: 'ne',
    lte: 'le',
    gte: 'ge',
  }),
);

function opcodeOf({ org_opt, JSON_opt, opt }: Entry): string | undefined {
  const word = (opt ?? JSON_opt)?.toLowerCase().replace(/^opt_|_(const|start)$/g, '');
  const hardware = HARDWARE_NAMES.get(word ?? '') ?? word;
  // A node that the hardware runs as an access is one, whatever else it is called.
  const isAccess = hardware === 'load' || hardware === 'store';
  return isAccess && !org_opt?.includes(hardware) ? hardware : (org_opt ?? hardware);
}

export function readMapperJson(source: Source, name: string): Kernel {
  const { file } = source;
  const data = parseJson(source);
  if (Array.isArray(data)) checkLimit('nodes', data.length, LIMITS.nodes, { file });
  const entries = validate(z.array(nodeSchema), data, source)
    .map((entry, at) => ({ entry, at, targets: (entry.succ ?? entry.out ?? []).flat() }))
    .sort((left, right) => left.entry.id - right.entry.id);
  const builder = new SketchBuilder(file);
  const indices = new Map<number, number>();
  const nodes = entries.map(({ entry, at }, index) => {
    const opcode = opcodeOf(entry);
    if (!opcode) throw jsonError(source, [at], 'a node needs "org_opt" or "opt"');
    if (indices.has(entry.id)) throw jsonError(source, [at, 'id'], 'another node has this id');
    indices.set(entry.id, index);
    for (const key of Object.keys(entry).filter((each) => !KNOWN.includes(each)))
      builder.note('these fields are ignored', key);
    return { id: entry.id, opcode, place: (): Place => jsonError(source, [at], '').place! };
  });
  // The later part of a fused node is not listed, though others still name it.
  const absorbed = new Map<number, number>();
  entries.forEach(({ targets }, index) => {
    if (partsOf(nodes[index].opcode).length > 1)
      for (const id of targets) if (!indices.has(id) && !absorbed.has(id)) absorbed.set(id, index);
  });
  const edges: MapperEdge[] = [];
  entries.forEach(({ entry, at }, to) => {
    for (const field of ['pre', 'in', 'in_predicate'] as const)
      for (const id of entry[field] ?? []) {
        const from = indices.get(id) ?? absorbed.get(id);
        if (from === undefined) throw jsonError(source, [at, field], `there is no node ${id}`);
        edges.push({ from, to, control: field === 'in_predicate' });
        checkLimit('edges', edges.length, LIMITS.edges, nodes[to].place);
      }
  });
  // So an edge into that later part shows only among the successors of its source.
  const listed = new Set(edges.map(({ from, to }) => `${from} ${to}`));
  entries.forEach(({ entry, targets }, from) => {
    for (const id of targets) {
      const to = indices.get(id) ?? absorbed.get(id);
      if (listed.has(`${from} ${to}`) || (to === from && id !== entry.id)) continue;
      if (to === undefined) builder.note('left out, as edges to no node', `${entry.id} -> ${id}`);
      else edges.push({ from, to });
      listed.add(`${from} ${to}`);
    }
  });
  sketchMapperGraph(builder, nodes, edges);
  return builder.finish(name);
}
