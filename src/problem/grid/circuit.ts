// A kernel on a grid: operations, the wires between them, and what the fabric offers to both.
import { range, sum } from '../../base/lists.js';
import { counted } from '../../base/wording.js';
import { evaluationOrder } from '../../kernel/graph.js';
import { isUse, uniqueLabels, type Kernel } from '../../kernel/kernel.js';
import { PORT, beyondGrid, cellName, linkCost, wiresOf } from '../../machines/grid/fabric.js';
import type { Cell, GridFabric, GridMapping } from '../../machines/grid/fabric.js';
import type { Refusal } from '../../machines/machine.js';
import { nodeReference } from '../../machines/placement.js';
import type { Candidate } from '../ladder.js';
import { isPlanar, kuratowskiPaths } from './planarity.js';

export interface Link {
  readonly x: number;
  readonly y: number;
  readonly cost: number;
}

/** Operations are numbered from 0 here, without the kernel's inputs and outputs. */
export interface Circuit {
  readonly kernel: Kernel;
  readonly fabric: GridFabric;
  /** By operation. */
  readonly names: readonly string[];
  readonly nodes: readonly number[];
  readonly neighbours: readonly (readonly number[])[];
  readonly wiresAt: readonly (readonly number[])[];
  readonly wires: readonly { readonly from: number; readonly to: number }[];
  /** Every direction in which a cell has a link. */
  readonly links: readonly Link[];
}

/** A cell for each operation and passgates for each wire, anywhere on the plane. */
export interface Layout {
  readonly cells: readonly Cell[];
  readonly passgates: readonly (readonly Cell[])[];
}

export interface Rectangle {
  readonly width: number;
  readonly height: number;
  /** The cost of a layout that spans it, before passgates and links. */
  readonly base: number;
}

function linksOf(fabric: GridFabric): Link[] {
  const reach = Math.max(...fabric.links.flatMap(({ offset }) => offset));
  const offsets = range(2 * reach + 1).map((at) => at - reach);
  return offsets.flatMap((y) =>
    offsets.flatMap((x) => {
      const cost = linkCost(fabric, [0, 0], [x, y]);
      return cost === undefined ? [] : [{ x, y, cost }];
    }),
  );
}

function shortageOf({ fabric, names, nodes, wires, wiresAt, links }: Circuit): Refusal | undefined {
  const cells = fabric.width * fabric.height;
  if (names.length > cells)
    return {
      infeasible: `${counted(names.length, 'operation')} need a cell each, and ${fabric.name} has ${cells}`,
      witness: { kind: 'cells' },
    };
  for (const [operation, list] of wiresAt.entries()) {
    const values = new Set(list.map((wire) => wires[wire].from)).size;
    const needed = fabric.sharedPassgates ? values : list.length;
    const hint = values <= links.length ? '; "sharedPassgates" in the fabric would allow it' : '';
    if (needed > links.length)
      return {
        infeasible: `${names[operation]} needs ${needed} links for its edges, and a cell of ${fabric.name} has ${links.length}${hint}`,
        witness: { kind: 'links', node: nodes[operation] },
      };
  }
  const graph = wires.map(({ from, to }) => [nodes[from], nodes[to]] as const);
  if (links.some(({ x, y }) => Math.abs(x) + Math.abs(y) > 1) || isPlanar(graph)) return undefined;
  return {
    infeasible: `the kernel cannot be drawn without crossing edges, and no two links of ${fabric.name} cross`,
    // Finding the paths takes many tests of planarity, and only a certificate needs them.
    get witness() {
      return { kind: 'crossing', paths: kuratowskiPaths(graph) };
    },
  };
}

export function circuitOf(kernel: Kernel, fabric: GridFabric): Circuit | Refusal {
  const beyond = beyondGrid(kernel, fabric);
  if (beyond) return { infeasible: beyond, witness: { kind: 'hardware' } };
  const nodes = range(kernel.nodes.length).filter((node) => kernel.nodes[node].kind === 'op');
  const numbers = new Map(nodes.map((node, operation) => [node, operation]));
  const wires = wiresOf(kernel).map(({ from, to }) => ({
    from: numbers.get(from)!,
    to: numbers.get(to)!,
  }));
  const wiresAt = nodes.map((): number[] => []);
  wires.forEach(({ from, to }, wire) => [from, to].forEach((end) => wiresAt[end].push(wire)));
  const labels = uniqueLabels(kernel);
  const circuit = {
    kernel,
    fabric,
    nodes,
    names: nodes.map((node) => labels[node]),
    wires,
    wiresAt,
    neighbours: wiresAt.map((list, own) =>
      list.map((wire) => wires[wire].from + wires[wire].to - own),
    ),
    links: linksOf(fabric),
  };
  return shortageOf(circuit) ?? circuit;
}

/** Every rectangle that could hold the operations, cheapest first. Links are alike when transposed. */
export function rectanglesOf({ fabric, names }: Circuit): Rectangle[] {
  const { operation, empty } = fabric.costs;
  return range(fabric.width * fabric.height)
    .map((index) => ({
      width: 1 + (index % fabric.width),
      height: 1 + Math.floor(index / fabric.width),
    }))
    .filter(({ width, height }) => width >= height || height > fabric.width)
    .filter(({ width, height }) => width * height >= names.length)
    .map((size) => ({
      ...size,
      base: empty * size.width * size.height + (operation - empty) * names.length,
    }))
    .sort(
      (left, right) =>
        left.base - right.base || left.width + left.height - right.width - right.height,
    );
}

/** No layout costs less than the cheapest rectangle that holds the operations. */
export function countingBound(circuit: Circuit): { cost: number; reason: string } {
  const { length } = circuit.names;
  if (length === 0) return { cost: 0, reason: 'the kernel has no operations' };
  const [{ base, width, height }] = rectanglesOf(circuit);
  const reason = `it takes ${counted(width * height, 'cell')} to hold ${counted(length, 'operation')}`;
  return { cost: base, reason };
}

/** Moves a layout into the fabric's corner, and prices it. */
export function candidateOf(
  circuit: Circuit,
  { cells, passgates }: Layout,
): Candidate<GridMapping> {
  const { kernel, fabric, nodes, wires } = circuit;
  const all = [...cells, ...passgates.flat()];
  const [left, top] = [0, 1].map((axis) => Math.min(...all.map((cell) => cell[axis])));
  const area =
    Math.max(0, ...all.map(([x]) => x - left + 1)) *
    Math.max(0, ...all.map(([, y]) => y - top + 1));
  const nameOf = ([x, y]: Cell): string => cellName([x - left, y - top]);
  const paths = wires.map(({ from, to }, wire) => [cells[from], ...passgates[wire], cells[to]]);
  const delays = new Map(
    wires.map(({ from, to }, wire) => [`${nodes[from]} ${nodes[to]}`, passgates[wire].length]),
  );
  const times: number[] = [];
  for (const node of evaluationOrder(kernel)) {
    const uses = kernel.nodes[node].operands.filter(isUse);
    times[node] = Math.max(
      0,
      ...uses.map((use) => times[use.node] + 1 + (delays.get(`${use.node} ${node}`) ?? 0)),
    );
  }
  const resources = new Map(nodes.map((node, operation) => [node, nameOf(cells[operation])]));
  const placement = kernel.nodes.map((node, index) => ({
    ...nodeReference(node),
    resource: resources.get(index) ?? PORT,
    time: times[index],
  }));
  const gates = new Set(passgates.flat().map(nameOf)).size;
  const links = sum(
    paths.flatMap((path) => path.slice(1).map((cell, hop) => linkCost(fabric, path[hop], cell)!)),
  );
  const { operation, passgate, empty } = fabric.costs;
  const cost =
    empty * area + (operation - empty) * cells.length + (passgate - empty) * gates + links;
  const routes = wires.map(({ from, to }, wire) => ({
    from: nodes[from],
    to: nodes[to],
    path: paths[wire].map(nameOf),
  }));
  return {
    mapping: { placement, routes },
    metrics: { cost, area, passgates: gates },
  };
}
