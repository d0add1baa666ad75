// DOT is parsed by Graphviz itself, so that whatever it draws also loads.
import { Graphviz } from '@hpcc-js/wasm-graphviz';
import { InputError, messageOf, type Place } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { checkOutline } from './dot-outline.js';

/** Keys are in lower case, values trimmed, and empty ones left out. */
export type Attributes = ReadonlyMap<string, string>;

export interface DotGraph {
  /** In the order of their first mention. */
  readonly nodes: readonly {
    readonly name: string;
    readonly attributes: Attributes;
    readonly place: () => Place;
  }[];
  readonly edges: readonly {
    readonly from: number;
    readonly to: number;
    readonly attributes: Attributes;
  }[];
}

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

export async function parseDot(source: Source): Promise<DotGraph> {
  const { file } = source;
  const { text, placeOf } = checkOutline(source);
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
  const graph = JSON.parse(json.replace(/\p{Cc}/gu, ' ')) as {
    directed: boolean;
    _subgraph_cnt: number;
    objects?: Item[];
    edges?: Item[];
  };
  if (!graph.directed)
    throw new InputError('the graph is undirected; write "digraph" and "->"', { file });
  const { _subgraph_cnt: subgraphs, objects = [], edges = [] } = graph;
  return {
    nodes: objects.slice(subgraphs).map((item) => ({
      name: String(item.name),
      attributes: attributesOf(item),
      place: () => placeOf(String(item.name)),
    })),
    edges: edges
      .sort((left, right) => left._gvid - right._gvid)
      .map((item) => ({
        from: Number(item.tail) - subgraphs,
        to: Number(item.head) - subgraphs,
        attributes: attributesOf(item),
      })),
  };
}
