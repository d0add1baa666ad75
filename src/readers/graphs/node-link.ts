// Node-link JSON as networkx, d3 and graphology write it, and graphology's graphs themselves.
import type { AbstractGraph } from 'graphology-types';
import { z } from 'zod';
import type { Place } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { jsonError, parseJson, validate } from '../../base/json.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import type { Kernel } from '../../kernel/kernel.js';
import { readGraph } from './own-graph.js';
import { UNDIRECTED, type PlainGraph, type Values } from './plain-graph.js';

const values = z.record(z.string(), z.unknown(), 'expected an object');
const word = z.union([z.string(), z.number()]);
/** networkx writes a tuple as a list. */
const id = z.union([word, z.array(word)], 'expected a name or a number').transform(String);
const links = z.array(
  z.looseObject({
    source: id,
    target: id,
    attributes: values.optional(),
    undirected: z.boolean().optional(),
  }),
);
const schema = z.looseObject({
  directed: z.boolean().optional(),
  options: z.looseObject({ type: z.string().optional() }).optional(),
  // Early networkx writes the attributes as a list of pairs.
  graph: z.union([values, z.array(z.tuple([z.string(), z.unknown()]))]).optional(),
  attributes: values.optional(),
  nodes: z.array(
    z.looseObject({ id: id.optional(), key: id.optional(), attributes: values.optional() }),
  ),
  links: links.optional(),
  edges: links.optional(),
});

function plainGraph(data: unknown, file: string, source?: Source): PlainGraph {
  const { nodes: given, links: linked, edges: joined } = Object(data) as Record<string, unknown[]>;
  checkLimit('nodes', given?.length ?? 0, LIMITS.nodes, { file });
  checkLimit('edges', (linked ?? joined)?.length ?? 0, LIMITS.edges, { file });
  const { directed, options, graph, attributes, nodes, links, edges, ...others } = validate(
    schema,
    data,
    source,
  );
  if (links && edges) throw jsonError(source, ['edges'], 'give "links" or "edges", not both');
  if (directed === false || options?.type === 'undirected')
    throw jsonError(source, [options ? 'options' : 'directed'], UNDIRECTED);
  const field = links ? 'links' : 'edges';
  const placeOf = (list: string, at: number) => (): Place =>
    jsonError(source, [list, at], '').place ?? { file };
  const ids = nodes.map((node, at) => node.id ?? node.key ?? String(node.name ?? at));
  const known = new Set(ids);
  // d3's links count the nodes, which then need no id.
  const byPosition = nodes.every((node) => (node.id ?? node.key) === undefined);
  const endOf = (end: string): string => (byPosition && !known.has(end) && ids[Number(end)]) || end;
  const own: Values = Array.isArray(graph) ? Object.fromEntries(graph) : (graph ?? {});
  return {
    attributes: { ...others, multigraph: undefined, ...own, ...attributes },
    nodes: nodes.map(({ attributes: inner, ...outer }, at) => ({
      id: ids[at],
      attributes: { ...outer, ...inner },
      place: placeOf('nodes', at),
    })),
    edges: (links ?? edges ?? []).map((edge, at) => {
      const { source: from, target: to, undirected, attributes: inner, ...outer } = edge;
      if (undirected) throw jsonError(source, [field, at], UNDIRECTED);
      const attributes = { ...outer, ...inner };
      return { source: endOf(from), target: endOf(to), attributes, place: placeOf(field, at) };
    }),
  };
}

export function readNodeLink(source: Source, name: string): Kernel {
  // As text, a constant keeps all its 64 bits.
  return readGraph(
    plainGraph(parseJson(source, { numbersAsText: true }), source.file, source),
    name,
    source.file,
  );
}

export function readGraphology(graph: AbstractGraph): Kernel {
  const given: unknown = graph.getAttribute('name');
  const name = typeof given === 'string' && given !== '' ? given : 'graph';
  return readGraph(plainGraph(graph.export(), name), name, name);
}
