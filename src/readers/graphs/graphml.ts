// GraphML, through graphology's parser.
import { DOMParser } from '@xmldom/xmldom';
import { parse } from 'graphology-graphml';
import type { GraphConstructor } from 'graphology-types';
import graphology from 'graphology';
import { InputError, messageOf, quote, type Place } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import type { Kernel } from '../../kernel/kernel.js';
import { readGraph } from './own-graph.js';
import { UNDIRECTED } from './plain-graph.js';
import { parseXml } from './xml-syntax.js';

const OWNERS = ['graph', 'node', 'edge'];
/** The parser gives every node and edge each default value. */
const MOST_KEYS = 200;

interface Located {
  readonly lineNumber?: number;
  readonly columnNumber?: number;
}

const placeOf = (file: string, part: object): Place => {
  const { lineNumber: line, columnNumber: column } = part as Located;
  return { file, line, column };
};

function documentOf(source: Source): Document {
  const { file, text } = source;
  const entity = text.indexOf('<!ENTITY');
  if (entity >= 0)
    throw new InputError('entities are not expanded; write their text', placeAt(source, entity));
  // This refuses what is past a limit, before a tree is built for it.
  parseXml(source);
  if (!/<\/graphml\s*>/.test(text))
    throw new InputError('the file ends before </graphml>', placeAt(source, text.trimEnd().length));
  const locator: Located = {};
  let fault: InputError | undefined;
  const errorHandler = (_level: string, message: unknown): never => {
    const cause = String(message)
      .replace(/^\[.*?\]\s*|\n@#[^]*/g, '')
      .slice(0, 200);
    throw (fault ??= new InputError(`not valid XML: ${cause}`, placeOf(file, locator)));
  };
  try {
    return new DOMParser({ locator, errorHandler }).parseFromString(text, 'application/xml');
  } catch (error) {
    throw fault ?? new InputError(`not valid XML: ${messageOf(error)}`, placeOf(file, locator));
  }
}

/** Values stay text, so that none is rounded, and a key for all becomes one for each owner. */
function simplifyKeys(keys: readonly Element[]): void {
  for (const key of keys) {
    const isDrawing = /graphics$/.test(key.getAttribute('yfiles.type') ?? '');
    const name = key.getAttribute('attr.name') || (isDrawing ? 'label' : key.getAttribute('id'));
    key.setAttribute('attr.name', name ?? '');
    key.setAttribute('attr.type', 'string');
    const owner = key.getAttribute('for') || 'all';
    for (const each of OWNERS.filter((known) => owner === known || owner === 'all')) {
      const copy = key.cloneNode(true) as Element;
      copy.setAttribute('for', each);
      key.parentNode!.insertBefore(copy, key);
    }
    key.parentNode!.removeChild(key);
  }
}

export function readGraphml(source: Source, name: string): Kernel {
  const { file } = source;
  const document = documentOf(source);
  const [keys, graphs, nodes, edges, hyperedges] = ['key', ...OWNERS, 'hyperedge'].map((tag) =>
    Array.from(document.getElementsByTagName(tag)),
  );
  const refuse = (problem: string, element: Element): never => {
    throw new InputError(problem, placeOf(file, element));
  };
  if (graphs.length === 0) throw new InputError('expected a <graph> within <graphml>', { file });
  if (graphs.length > 1)
    refuse('a second graph starts here; a file holds one flat kernel', graphs[1]);
  if (hyperedges.length > 0) refuse('a <hyperedge> is not supported', hyperedges[0]);
  checkLimit('keys', keys.length, MOST_KEYS, { file });
  checkLimit('nodes', nodes.length, LIMITS.nodes, { file });
  checkLimit('edges', edges.length, LIMITS.edges, { file });
  const ids = new Set<string>();
  for (const node of nodes) {
    const id = node.getAttribute('id') || refuse('a <node> needs an id', node);
    if (ids.has(id)) refuse(`two nodes have the id ${quote(id)}`, node);
    ids.add(id);
  }
  const byDefault = String(graphs[0].getAttribute('edgedefault') !== 'undirected');
  edges.forEach((edge, index) => {
    if ((edge.getAttribute('directed') || byDefault) !== 'true') refuse(UNDIRECTED, edge);
    for (const end of ['source', 'target'].map((side) => edge.getAttribute(side) ?? ''))
      if (!ids.has(end)) refuse(`an edge names the node ${quote(end)}, which is not there`, edge);
    // networkx repeats the ids of a multigraph's edges, which the parser would merge.
    edge.setAttribute('id', `e${index}`);
  });
  // The parser looks for the graph's data only before its nodes, and networkx writes it after them.
  for (const child of Array.from(graphs[0].childNodes))
    if (child.nodeName === 'data' && child !== graphs[0].firstChild)
      graphs[0].insertBefore(child, graphs[0].firstChild);
  graphs[0].setAttribute('edgedefault', 'directed');
  simplifyKeys(keys);
  const graph = parse(graphology as unknown as GraphConstructor, document);
  const plain = {
    attributes: graph.getAttributes(),
    nodes: nodes.map((node) => {
      const id = node.getAttribute('id')!;
      return { id, attributes: graph.getNodeAttributes(id), place: () => placeOf(file, node) };
    }),
    edges: edges.map((edge, index) => {
      const [from, to] = graph.extremities(`e${index}`);
      const attributes = graph.getEdgeAttributes(`e${index}`);
      return { source: from, target: to, attributes, place: () => placeOf(file, edge) };
    }),
  };
  return readGraph(plain, name, file);
}
