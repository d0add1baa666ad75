// DOT is parsed by Graphviz itself, so that whatever it draws also loads.
import { Graphviz } from '@hpcc-js/wasm-graphviz';
import { InputError, messageOf } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { groupBy } from '../../base/lists.js';
import type { AttributedGraph, Attributes } from './attributed-graph.js';
import { checkOutline, type Outlined } from './dot-outline.js';

type Item = Record<string, unknown> & { _gvid: number };

function attributesOf(item: Item): Attributes {
  const texts = Object.entries(item).filter(
    (entry): entry is [string, string] => typeof entry[1] === 'string',
  );
  return new Map(
    texts
      .map(([key, value]) => [key.toLowerCase(), value.trim()] as const)
      .filter(([, value]) => value !== '' && value !== '\\N'),
  );
}

/** Graphviz lists edges by their nodes, and only those between the same two as they were written. */
function inFileOrder(
  edges: AttributedGraph['edges'],
  names: readonly string[],
  outline: Outlined,
): Pick<AttributedGraph, 'edges' | 'merged'> {
  const byName = new Map(names.map((name, index) => [name, index]));
  // Graphviz may respell a name, but not move it.
  const indices = new Map(outline.nodes.map((name, index) => [name, byName.get(name) ?? index]));
  const waiting = groupBy(edges.toReversed(), ({ from, to }) => `${from} ${to}`);
  const [keyed, merged] = [new Set<string>(), new Set<string>()];
  const ordered = outline.edges.flatMap(({ tail, head, key }) => {
    const ends = `${indices.get(tail)} ${indices.get(head)}`;
    const edge = keyed.has(`${ends} ${key}`) ? undefined : waiting.get(ends)?.pop();
    if (key !== undefined) keyed.add(`${ends} ${key}`);
    if (!edge) merged.add(`${tail} -> ${head}`);
    return edge ?? [];
  });
  return { edges: [...ordered, ...[...waiting.values()].flat()], merged: [...merged] };
}

export async function parseDot(source: Source): Promise<AttributedGraph> {
  const { file } = source;
  const outline = checkOutline(source);
  const { text, placeOf, replaced } = outline;
  let json: string;
  try {
    // The layout is thrown away, so it is the cheapest one, whatever the file asks for.
    json = (await Graphviz.load()).layout(
      text.replace(/\blayout(?=\s*=)/gi, 'drawn_by'),
      'dot_json',
      'patchwork',
    );
  } catch (error) {
    Graphviz.unload();
    const [message] = messageOf(error).trim().split('\n');
    const line = /in line (\d+)/.exec(message)?.[1];
    throw new InputError(`not valid DOT: ${message.replace(/ in line \d+/, '')}`, {
      file,
      line: line ? Number(line) : undefined,
    });
  }
  if (!json.trim()) throw new InputError('expected "digraph { ... }"', { file });
  // Graphviz leaves control characters in its strings unescaped.
  const graph = JSON.parse(json.replace(/\p{Cc}/gu, ' ')) as Item & {
    directed: boolean;
    _subgraph_cnt: number;
    objects?: Item[];
    edges?: Item[];
  };
  if (!graph.directed)
    throw new InputError('the graph is undirected; write "digraph" and "->"', { file });
  const { _subgraph_cnt: subgraphs, objects = [], edges = [] } = graph;
  const nodes = objects.slice(subgraphs).map((item) => ({
    name: String(item.name),
    attributes: attributesOf(item),
    place: () => placeOf(String(item.name)),
  }));
  const listed = edges
    .sort((left, right) => left._gvid - right._gvid)
    .map((item) => ({
      from: Number(item.tail) - subgraphs,
      to: Number(item.head) - subgraphs,
      attributes: attributesOf(item),
    }));
  const names = nodes.map(({ name }) => name);
  const graphs = [graph, ...objects.slice(0, subgraphs)].map(attributesOf);
  return { nodes, ...inFileOrder(listed, names, outline), graphs, replaced };
}
