// A kernel as a graphology graph, as node-link JSON and as GraphML.
import type { AbstractGraph } from 'graphology-types';
import { formatJson } from '../../base/json.js';
import { groupBy } from '../../base/lists.js';
import { MultiDirectedGraph } from '../../kernel/graph.js';
import type { Kernel } from '../../kernel/kernel.js';
import { givenKernel } from '../../kernel/schema.js';
import type { Written } from './describe.js';
import { ownGraph } from './own-graph.js';

/** The kernel as a directed multigraph, which `loadKernel` reads back as the same kernel. */
export function toGraph(kernel: Kernel): AbstractGraph {
  const { attributes, nodes, edges } = ownGraph(givenKernel(kernel).kernel);
  const graph: AbstractGraph = new MultiDirectedGraph();
  graph.replaceAttributes(attributes);
  for (const node of nodes) graph.addNode(node.id, node.attributes);
  for (const edge of edges) graph.addEdge(edge.source, edge.target, edge.attributes);
  return graph;
}

/** As networkx writes it: `node_link_graph(data, edges="links")` reads it. */
export function writeNodeLink(kernel: Kernel): string {
  const { attributes: graph, nodes, edges } = ownGraph(kernel);
  const data = {
    directed: true,
    multigraph: true,
    graph,
    nodes: nodes.map(({ id, attributes }) => ({ id, ...attributes })),
    links: edges.map(({ source, target, attributes }) => ({ source, target, ...attributes })),
  };
  return `${formatJson(data)}\n`;
}

const escaped = (text: string | number): string =>
  String(text).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
const quoted = (text: string): string => `"${escaped(text).replaceAll('"', '&quot;')}"`;

export function writeGraphml(kernel: Kernel): string {
  const graph = ownGraph(kernel);
  const owners = { graph: [graph], node: graph.nodes, edge: graph.edges };
  const keys = Object.entries(owners).flatMap(([owner, items]) => {
    const entries = items.flatMap(({ attributes }) => Object.entries(attributes));
    return [...groupBy(entries, ([key]) => key)].map(([key, given]) => {
      const type = given.every(([, value]) => typeof value === 'number') ? 'int' : 'string';
      return `  <key id="${owner}.${key}" for="${owner}" attr.name="${key}" attr.type="${type}"/>`;
    });
  });
  const data = (owner: string, attributes: Written): string =>
    Object.entries(attributes)
      .map(([key, value]) => `<data key="${owner}.${key}">${escaped(value)}</data>`)
      .join('');
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
    ...keys,
    '  <graph edgedefault="directed">',
    `    ${data('graph', graph.attributes)}`,
    ...graph.nodes.map(
      ({ id, attributes }) => `    <node id=${quoted(id)}>${data('node', attributes)}</node>`,
    ),
    ...graph.edges.map(
      ({ source, target, attributes }) =>
        `    <edge source=${quoted(source)} target=${quoted(target)}>${data('edge', attributes)}</edge>`,
    ),
    '  </graph>',
    '</graphml>',
    '',
  ].join('\n');
}
