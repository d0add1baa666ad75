import graphology from 'graphology';
import { connectedComponents, stronglyConnectedComponents } from 'graphology-components';
import { topologicalSort } from 'graphology-dag';
import { bfsFromNode } from 'graphology-traversal';
import type { AbstractGraph } from 'graphology-types';
import { edgesOf, type Edge, type Kernel, type KernelNode } from './kernel.js';

export type KernelGraph = AbstractGraph<KernelNode, { distance: number; data: boolean }>;

// graphology ships CommonJS under ES module typings.
export const { MultiDirectedGraph } = graphology as unknown as {
  MultiDirectedGraph: new () => KernelGraph;
};

/** The kernel as a graphology graph. Node keys are indices; `data` is false on ordering edges. */
function kernelGraph(kernel: Kernel, keep: (edge: Edge) => boolean = () => true): KernelGraph {
  const graph = new MultiDirectedGraph();
  kernel.nodes.forEach((node, index) => graph.addNode(index, node));
  const add = (edges: readonly Edge[], data: boolean): void => {
    for (const { from, to, distance } of edges.filter(keep))
      graph.addEdge(from, to, { distance, data });
  };
  add(edgesOf(kernel), true);
  add(kernel.orders ?? [], false);
  return graph;
}

function iterationGraph(kernel: Kernel): KernelGraph {
  return kernelGraph(kernel, (edge) => edge.distance === 0);
}

/** An order in which every node follows what it depends on within one iteration. */
export function evaluationOrder(kernel: Kernel): number[] {
  return topologicalSort(iterationGraph(kernel)).map(Number);
}

/** The nodes of some cycle with no carried edge, in order, or undefined if there is none. */
export function zeroDistanceCycle(kernel: Kernel): number[] | undefined {
  const graph = iterationGraph(kernel);
  const sources = graph.filterNodes((node) => graph.inDegree(node) === 0);
  for (const source of sources) {
    const successors = graph.outNeighbors(source);
    graph.dropNode(source);
    sources.push(...successors.filter((node) => graph.inDegree(node) === 0));
  }
  if (graph.order === 0) return undefined;
  // Every node left has a predecessor left, so walking backward must come round.
  const walk = new Set<string>();
  let node = graph.nodes()[0];
  for (; !walk.has(node); node = graph.inNeighbors(node)[0]) walk.add(node);
  const path = [...walk];
  return path.slice(path.indexOf(node)).reverse().map(Number);
}

type Link = Pick<Edge, 'from' | 'to'>;

/** A bare graph on the nodes 0 to `count` - 1, such as the tasks that a kernel was lowered to. */
export function graphOf(count: number, links: readonly Link[]): AbstractGraph {
  const graph: AbstractGraph = new MultiDirectedGraph();
  for (let node = 0; node < count; node++) graph.addNode(node);
  for (const { from, to } of links) graph.addEdge(from, to);
  return graph;
}

/** Each part in rising order, and the parts by their first nodes. */
function inOrder(parts: readonly string[][]): number[][] {
  return parts
    .map((part) => part.map(Number).sort((left, right) => left - right))
    .sort((left, right) => left[0] - right[0]);
}

/** The parts that no link joins, whatever its direction. */
export function componentsOf(graph: AbstractGraph): number[][] {
  return inOrder(connectedComponents(graph));
}

/** The strongly connected parts: each recurrence, and every other node alone. */
export function recurrencesOf(graph: AbstractGraph): number[][] {
  return inOrder(stronglyConnectedComponents(graph));
}

/** A node and all that it leads to, nearest first. */
export function descendantsOf(graph: AbstractGraph, start: number): number[] {
  const found: number[] = [];
  bfsFromNode(graph, start, (node) => void found.push(Number(node)));
  return found;
}
