// Kernels as GraphML, node-link JSON and graphology graphs. What nodes and edges cannot say, such
// as the C function around a loop, goes into an attribute of the graph, so that nothing is lost.
import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { InputError } from '../../base/errors.js';
import { packagePath } from '../../base/files.js';
import { checkFormat, parseJson, validate } from '../../base/json.js';
import type { Kernel } from '../../kernel/kernel.js';
import { operationOf } from '../../kernel/operations/spellings.js';
import { kernelSchema } from '../../kernel/schema.js';
import { ON_EDGES, ON_NODES } from './attributes-unread.js';
import { ROLES } from './attributes.js';
import { describeKernel, type Description, type Written } from './describe.js';
import { attributesOf, readPlainGraph, type PlainGraph, type Values } from './plain-graph.js';

const HEADER = { format: 'cgra-kernel', version: 1 } as const;

/** Of the nodes and edges, so that an edit shows. Other tools may reorder the edges. */
function checksumOf({ nodes, edges }: PlainGraph): string {
  const said = (values: Values, keys: readonly string[]): string[][] =>
    [...attributesOf(values)].filter(([key]) => keys.includes(key)).sort();
  const parts = [
    nodes.map(({ id, attributes }) => [id, said(attributes, ON_NODES)]),
    edges
      .map(({ source, target, attributes }) =>
        JSON.stringify([source, target, said(attributes, ON_EDGES)]),
      )
      .sort(),
  ];
  return `sha256:${createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16)}`;
}

/** Every node has an `opcode`, and also an `op` where the opcode would mean something else. */
function withOpcode({ op, ...others }: Written): Written {
  if (typeof op !== 'string') return others;
  const isExact = operationOf(op) === op && !ROLES.has(op.toLowerCase());
  return { opcode: op, ...(!isExact && { op }), ...others };
}

/** JSON with sorted keys. */
const canonical = (value: unknown): string =>
  JSON.stringify(value, (_, part: unknown) =>
    part?.constructor === Object ? Object.fromEntries(Object.entries(part).sort(byKey)) : part,
  );
const byKey = ([left]: [string, unknown], [right]: [string, unknown]): number =>
  left < right ? -1 : 1;

function saysAllOfNodes(graph: PlainGraph, { name, nodes }: Kernel): boolean {
  try {
    return canonical(readPlainGraph(graph, name, name).nodes) === canonical(nodes);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

export function ownGraph(kernel: Kernel): Description & { readonly attributes: Written } {
  const { nodes: described, edges } = describeKernel(kernel);
  const nodes = described.map(({ id, attributes }) => ({ id, attributes: withOpcode(attributes) }));
  const place = (): { file: string } => ({ file: kernel.name });
  const graph: PlainGraph = {
    attributes: {},
    nodes: nodes.map((node) => ({ ...node, place })),
    edges: edges.map((edge) => ({ ...edge, place })),
  };
  const rest = saysAllOfNodes(graph, kernel) ? { ...kernel, nodes: undefined } : kernel;
  // Plain ASCII survives every encoding and editor.
  const text = JSON.stringify(rest).replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return { attributes: { ...HEADER, checksum: checksumOf(graph), kernel: text }, nodes, edges };
}

/** A file that is read as a fabric must be named by the user, never by a kernel. */
function checkFabricName({ defaultFabric }: Kernel, file: string): void {
  if (defaultFabric && !readdirSync(packagePath('models')).includes(`${defaultFabric}.json`))
    throw new InputError('kernel.defaultFabric: expected the name of a bundled fabric', { file });
}

/** Reads any plain graph. One that we wrote, and nobody has edited since, gives the same kernel. */
export function readGraph(graph: PlainGraph, name: string, file: string): Kernel {
  const { format, version, checksum, kernel: text, ...attributes } = graph.attributes;
  if (format !== HEADER.format || typeof text !== 'string')
    return readPlainGraph(graph, name, file);
  checkFormat({ format, version: Number(version) }, format, HEADER.version, { file, text: '' });
  const source = { file: `${file} (the attribute "kernel")`, text };
  const rest = Object(parseJson(source)) as Partial<Kernel>;
  const plain = (notes?: string[]): Kernel =>
    readPlainGraph({ ...graph, attributes }, name, file, notes);
  if (checksum !== checksumOf(graph)) {
    const lost = rest.program ? ', without the function around the loop' : '';
    return plain([`the graph was edited after it was written, and is read as it stands${lost}`]);
  }
  const read = rest.nodes ? undefined : plain();
  const kernel = validate(kernelSchema, { nodes: read?.nodes, ...rest }, source);
  checkFabricName(kernel, file);
  const added = (read?.assumptions ?? []).filter((note) => /^\S+= on .* is ignored/.test(note));
  if (added.length === 0) return kernel;
  return { ...kernel, assumptions: [...(kernel.assumptions ?? []), ...added] };
}
