import dagre from '@dagrejs/dagre';
import { groupBy } from '../base/lists.js';
import { edgesOf, labelOf, uniqueLabels, type Kernel } from '../kernel/kernel.js';
import {
  COLOURS,
  arrowhead,
  backing,
  box,
  colourOf,
  element,
  label,
  textWidth,
  tooltip,
} from './svg.js';
import type { Child, Panel, Position } from './svg.js';

/** How far a node's edge to itself stands off from it. */
const LOOP = 16;

/** A node's colour in every part of a picture. An output has that of the value it puts out. */
export function valueColour({ nodes }: Kernel, node: number): string {
  const { kind, operands } = nodes[node];
  return colourOf(kind === 'output' && 'node' in operands[0] ? operands[0].node : node);
}

const tagSize = (text: string): Position => [textWidth(text, 10) + 8, 13];

/** A short text that interrupts an edge. */
export function edgeTag(at: Position, text: string, colour: string): Child {
  return [backing(at, ...tagSize(text)), label(at, text, { size: 10, colour, bold: true })];
}

/** An edge's way, and the centre and width of its tag if it has one. */
interface LaidEdge {
  readonly points: readonly { x: number; y: number }[];
  readonly x: number;
  readonly y: number;
  readonly width?: number;
}

/** A smooth curve that passes each point along the first axis; `turn` maps it onto the page. */
function curve(points: readonly Position[], turn: (point: Position) => Position): string {
  const text = (...some: Position[]): string =>
    some
      .flatMap(turn)
      .map((number) => number.toFixed(1))
      .join(' ');
  const pieces = points.slice(1).map(([along, across], index) => {
    const [fromAlong, fromAcross] = points[index];
    const middle = (fromAlong + along) / 2;
    return `C${text([middle, fromAcross], [middle, across], [along, across])}`;
  });
  return `M${text(points[0])}${pieces.join('')}`;
}

/** The dataflow graph, with each node's firing time if `times` is given. Nodes carry `data-node`. */
export function drawKernel(
  kernel: Kernel,
  times?: readonly number[],
  direction: 'right' | 'down' = 'right',
): Panel {
  const { nodes } = kernel;
  const details = nodes.map((node, index) =>
    [node.kind === 'op' && node.op, times && node.kind !== 'input' && `@${times[index]}`]
      .filter(Boolean)
      .join(' '),
  );
  const widths = nodes.map((node, index) =>
    Math.max(textWidth(labelOf(node), 13), textWidth(details[index], 10)),
  );
  const boxWidth = Math.min(100, Math.max(...widths)) + 12;
  const heightOf = (index: number): number => (details[index] || direction === 'down' ? 34 : 22);
  // The layout always runs along its first axis, and is turned to run down the page.
  const turn = ([along, across]: Position): Position =>
    direction === 'down' ? [across, along] : [along, across];
  const width = direction === 'down' ? 34 : boxWidth;
  const depthOf = (index: number): number => (direction === 'down' ? boxWidth : heightOf(index));
  const all = [
    ...edgesOf(kernel).map((edge) => ({ ...edge, data: true })),
    ...(kernel.orders ?? []).map((edge) => ({ ...edge, data: false })),
  ];
  const edges = all.filter(({ from, to }) => from !== to);
  const loops = groupBy(
    all.filter(({ from, to }) => from === to),
    ({ from }) => from,
  );
  const loopTag = (node: number): string =>
    [...new Set(loops.get(node)!.map(({ distance }) => `d${distance}`))].join(' ');
  const loopReach = (node: number): number => LOOP + turn(tagSize(loopTag(node)))[1] / 2 - 6;
  const loopRoom = (node: number): number => (loops.has(node) ? 2 * loopReach(node) - LOOP + 4 : 0);

  const graph = new dagre.graphlib.Graph({ multigraph: true });
  const ranksep = edges.some(({ distance }) => distance > 0) ? 48 : 36;
  graph.setGraph({ rankdir: 'LR', nodesep: 12, ranksep, edgesep: 6, marginx: 2, marginy: 4 });
  nodes.forEach((_, index) =>
    graph.setNode(String(index), { width, height: depthOf(index) + loopRoom(index) }),
  );
  edges.forEach(({ from, to, distance }, index) => {
    const [along, across] = turn(tagSize(`d${distance}`));
    const room =
      distance > 0 ? { weight: 1, width: along, height: across, labelpos: 'c' } : { weight: 4 };
    graph.setEdge(String(from), String(to), room, String(index));
  });
  dagre.layout(graph);
  const centreOf = (node: number): Position => {
    const { x, y } = graph.node(String(node));
    return [x, y + loopRoom(node) / 2];
  };
  const laid = edges.map(({ from, to }, index): LaidEdge =>
    graph.edge(String(from), String(to), String(index)),
  );
  // Where tags stand between two columns of nodes, every edge keeps to its own way past them.
  const tagColumns = new Map(laid.flatMap((edge) => (edge.width ? [[edge.x, edge.width]] : [])));

  const wire = (
    { from, distance, data }: (typeof all)[number],
    path: string,
    end: readonly Position[],
    [at, text]: [Position, string],
  ): Child => {
    const colour = data ? colourOf(from) : COLOURS.muted;
    return element(
      'g',
      { 'data-value': from },
      element('path', {
        d: path,
        fill: 'none',
        stroke: colour,
        'stroke-width': 1.3,
        'stroke-dasharray': !data ? '2 3' : distance > 0 && '6 3',
      }),
      arrowhead(turn(end.at(-2)!), turn(end.at(-1)!), colour, 6),
      distance > 0 && edgeTag(turn(at), text, colour),
    );
  };
  const wires = edges.map((edge, index) => {
    const [[fromX, fromY], [toX, toY]] = [centreOf(edge.from), centreOf(edge.to)];
    // Edges leave and enter by the sides. Dagre's points alternate between gaps and columns.
    const [side, drop] = toX > fromX ? [1, 0] : [-1, 7];
    const between = laid[index].points.slice(1, -1).flatMap(({ x, y }, at): Position[] => {
      const span = at % 2 === 1 ? width : tagColumns.get(x);
      return span ? [-1, 1].map((end) => [x + (end * side * span) / 2, y]) : [];
    });
    const points: Position[] = [
      [fromX + (side * width) / 2, fromY + drop],
      ...between,
      [toX - side * (width / 2 + 5), toY + drop],
      [toX - (side * width) / 2, toY + drop],
    ];
    return wire(edge, curve(points, turn), points, [
      [laid[index].x, laid[index].y],
      `d${edge.distance}`,
    ]);
  });
  const selfWires = [...loops].map(([node, together]) => {
    const [x, y] = centreOf(node);
    const [rim, half] = [y - depthOf(node) / 2, Math.min(26, width / 2 - 3)];
    const far = rim - loopReach(node);
    const points: Position[] = [
      [x + half, rim],
      [x + half, far],
      [x - half, far],
      [x - half, rim],
    ];
    return wire(together[0], `M${points.map(turn).join('L')}`, points, [[x, far], loopTag(node)]);
  });
  const names = uniqueLabels(kernel);
  const boxes = nodes.map((node, index) => {
    const [x, y] = turn(centreOf(index));
    return element(
      'g',
      { 'data-node': index, 'data-label': names[index] },
      tooltip(`${node.kind} ${labelOf(node)} ${details[index]}`),
      box(
        [x, y],
        boxWidth,
        heightOf(index),
        valueColour(kernel, index),
        node.kind === 'op' ? {} : { rx: 11 },
      ),
      label([x, details[index] ? y - 7 : y], labelOf(node), { bold: true, width: boxWidth - 10 }),
      details[index] !== '' &&
        label([x, y + 8], details[index], { size: 10, tone: 'muted', width: boxWidth - 10 }),
    );
  });
  const size = turn([graph.graph().width!, graph.graph().height!]);
  return { width: size[0], height: size[1], content: [wires, selfWires, boxes] };
}
