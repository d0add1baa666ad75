// What GraphML, node-link JSON, edge lists and graphology share: any attributes, under any names.
import { InputError, quote, type Place } from '../../base/errors.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { listed } from '../../base/wording.js';
import type { Kernel } from '../../kernel/kernel.js';
import { OPERATION_NAMES } from '../../kernel/operations/index.js';
import { accessIn, operationOf } from '../../kernel/operations/spellings.js';
import { first, type AttributedGraph } from './attributed-graph.js';
import { ROLES, readAttributed } from './attributes.js';
import { UNNAMED } from './sketch-builder.js';

export type Values = Readonly<Record<string, unknown>>;

export interface PlainGraph {
  readonly attributes: Values;
  readonly nodes: readonly {
    readonly id: string;
    readonly attributes: Values;
    readonly place: () => Place;
  }[];
  readonly edges: readonly {
    readonly source: string;
    readonly target: string;
    readonly attributes: Values;
    readonly place: () => Place;
  }[];
}

const OWN_NAMES = new Set(OPERATION_NAMES);
/** Where an opcode is looked for if no node has `opcode` or `op`. */
const OTHER_KEYS = ['label', 'operation', 'type', 'kind', 'name'];
const COUNTS = ['operand', 'distance', 'dist', 'lane', 'part', 'alias'];

export const UNDIRECTED = 'the graph is undirected, and a kernel needs directed edges';

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join();
  if (value === undefined || value === null) return '';
  return typeof value === 'object' ? '(an object)' : String(value).trim();
}

/** As the attributes of DOT are. A data frame writes counts as 1.0 where some are missing. */
export function attributesOf(values: Values): Map<string, string> {
  const attributes = new Map<string, string>();
  for (const [written, value] of Object.entries(values)) {
    const key = written.trim().toLowerCase();
    const text = COUNTS.includes(key) ? textOf(value).replace(/\.0+$|^nan$/i, '') : textOf(value);
    if (text !== '') attributes.set(key, text);
  }
  return attributes;
}

const isKnown = (opcode: string): boolean =>
  ROLES.has(opcode.toLowerCase()) || !!accessIn(opcode) || OWN_NAMES.has(operationOf(opcode));

/** The opcode in a name such as `add_3`. */
function stemOf(name: string): string | undefined {
  const stem = /^[\d_ ]*([a-z]+)[\d_ ]*$/i.exec(name)?.[1];
  return stem && isKnown(stem) ? stem : undefined;
}

type Nodes = { readonly name: string; readonly attributes: Map<string, string> }[];

/** Gives each node an `opcode`, from wherever the file keeps it, and says how. */
function findOpcodes(nodes: Nodes): string[] {
  for (const { attributes } of nodes) {
    // In DOT, `op` is the exact name of an operation. Here it may be any opcode.
    const op = attributes.get('op');
    if (op === undefined || OWN_NAMES.has(op) || attributes.has('opcode')) continue;
    attributes.set('opcode', op).delete('op');
  }
  const bare = nodes.filter(({ attributes }) => !first(attributes, 'opcode', 'op'));
  const score = (key: string): number =>
    bare.filter(({ attributes }) => attributes.has(key) && isKnown(attributes.get(key)!)).length;
  const [key] = OTHER_KEYS.toSorted((left, right) => score(right) - score(left));
  const [named, unnamed]: string[][] = [[], []];
  for (const { name, attributes } of bare) {
    const text = attributes.get(key);
    const written = text === name && !isKnown(text) ? undefined : text;
    const opcode = written === undefined ? stemOf(name) : (stemOf(written) ?? written);
    if (written === undefined) (opcode ? named : unnamed).push(name);
    attributes.delete(key);
    attributes.set('opcode', opcode ?? UNNAMED);
  }
  const note = (names: readonly string[], reading: string): string[] =>
    names.length > 0 ? [`no opcode is given for ${listed(names)}, so ${reading}`] : [];
  return [
    ...note(named, 'it is taken from the name'),
    ...note(unnamed, 'each is an unknown operation, which takes no memory port'),
  ];
}

export function readPlainGraph(
  graph: PlainGraph,
  name: string,
  file: string,
  notes: readonly string[] = [],
): Kernel {
  checkLimit('nodes', graph.nodes.length, LIMITS.nodes, graph.nodes[LIMITS.nodes]?.place);
  checkLimit('edges', graph.edges.length, LIMITS.edges, graph.edges[LIMITS.edges]?.place);
  const indices = new Map<string, number>();
  const nodes = graph.nodes.map(({ id, attributes, place }, index) => {
    checkLimit('characters in a name', id.length, LIMITS.nameLength, place);
    if (indices.has(id)) throw new InputError(`two nodes have the id ${quote(id)}`, place());
    indices.set(id, index);
    return { name: id, attributes: attributesOf(attributes), place };
  });
  const edges: AttributedGraph['edges'] = graph.edges.map(
    ({ source, target, attributes, place }) => {
      const [from, to] = [source, target].map((id) => {
        if (indices.has(id)) return indices.get(id)!;
        throw new InputError(`an edge names the node ${quote(id)}, which is not there`, place());
      });
      return { from, to, attributes: attributesOf(attributes) };
    },
  );
  // Graphviz draws by weight, but here it is data.
  const weighted = edges.some(({ attributes }) => (attributes.get('weight') ?? '1') !== '1')
    ? ['weight= on edges is ignored; the iterations between two nodes are their distance=']
    : [];
  const assumed = [...notes, ...findOpcodes(nodes), ...weighted];
  const graphs = [attributesOf(graph.attributes)];
  return readAttributed({ nodes, edges, graphs }, name, file, assumed);
}
