import dagre from '@dagrejs/dagre';
import { edgesOf, labelOf, uniqueLabels, type Kernel } from '../kernel/kernel.js';
import {
  COLOURS,
  arrowhead,
  box,
  caption,
  colourOf,
  element,
  label,
  textWidth,
  tooltip,
} from './svg.js';
import type { Panel, Position } from './svg.js';

/** Past this, a layout takes many seconds and nobody could read it. */
const MOST_NODES = 400;

/** A smooth curve that passes each point horizontally. */
function curve(points: readonly Position[]): string {
  const text = (...numbers: number[]): string =>
    numbers.map((number) => number.toFixed(1)).join(' ');
  const pieces = points.slice(1).map(([x, y], index) => {
    const [fromX, fromY] = points[index];
    return `C${text((fromX + x) / 2, fromY, (fromX + x) / 2, y, x, y)}`;
  });
  return `M${text(...points[0])}${pieces.join('')}`;
}

/** The dataflow graph, with each node's firing time if `times` is given. Nodes carry `data-node`. */
export function drawKernel(kernel: Kernel, times?: readonly number[]): Panel {
  const { nodes } = kernel;
  if (nodes.length > MOST_NODES) return caption(`${nodes.length} nodes: too many to draw`);
  const details = nodes.map((node, index) =>
    [node.kind === 'op' && node.op, times && node.kind !== 'input' && `@${times[index]}`]
      .filter(Boolean)
      .join(' '),
  );
  const graph = new dagre.graphlib.Graph({ multigraph: true });
  graph.setGraph({ rankdir: 'LR', nodesep: 12, ranksep: 36, edgesep: 6, marginx: 2, marginy: 16 });
  const widths = nodes.map((node, index) =>
    Math.max(textWidth(labelOf(node), 13), textWidth(details[index], 10)),
  );
  const width = Math.min(100, Math.max(...widths)) + 12;
  details.forEach((detail, index) =>
    graph.setNode(String(index), { width, height: detail ? 34 : 22 }),
  );
  const edges = [
    ...edgesOf(kernel).map((edge) => ({ ...edge, data: true })),
    ...(kernel.orders ?? []).map((edge) => ({ ...edge, data: false })),
  ];
  edges.forEach(({ from, to, distance }, index) =>
    graph.setEdge(String(from), String(to), { weight: distance > 0 ? 1 : 4 }, String(index)),
  );
  dagre.layout(graph);

  const wires = edges.map(({ from, to, distance, data }, index) => {
    const laid: { x: number; y: number }[] = graph.edge(
      String(from),
      String(to),
      String(index),
    ).points;
    const [source, sink] = [graph.node(String(from)), graph.node(String(to))];
    // Edges leave and enter by the sides, and keep dagre's way only across the columns between.
    const [side, drop] = sink.x > source.x ? [1, 0] : [-1, 7];
    const between = laid.slice(1, -1).filter((_, at) => at % 2 === 1);
    const top = source.y - source.height / 2;
    const points: Position[] =
      from === to
        ? [
            [source.x + 16, top],
            [source.x + 8, top - 8],
            [source.x - 8, top - 8],
            [source.x - 14, top],
          ]
        : [
            [source.x + (side * width) / 2, source.y + drop],
            ...between.flatMap(({ x, y }): Position[] => [
              [x - (side * width) / 2, y],
              [x + (side * width) / 2, y],
            ]),
            [sink.x - side * (width / 2 + 5), sink.y + drop],
            [sink.x - (side * width) / 2, sink.y + drop],
          ];
    const colour = data ? colourOf(from) : COLOURS.muted;
    const middle = points[from === to ? 1 : points.length >> 1];
    return element(
      'g',
      { 'data-value': from },
      element('path', {
        d: curve(points),
        fill: 'none',
        stroke: colour,
        'stroke-width': 1.3,
        'stroke-dasharray': !data ? '2 3' : distance > 0 && '6 3',
      }),
      arrowhead(points.at(-2)!, points.at(-1)!, colour, 6),
      distance > 0 && label([middle[0], middle[1] - 5], `d${distance}`, { size: 10, colour }),
    );
  });
  const names = uniqueLabels(kernel);
  const boxes = nodes.map((node, index) => {
    const { x, y, height } = graph.node(String(index));
    const source =
      node.kind === 'output' && 'node' in node.operands[0] ? node.operands[0].node : index;
    return element(
      'g',
      { 'data-node': index, 'data-label': names[index] },
      tooltip(`${node.kind} ${labelOf(node)} ${details[index]}`),
      box([x, y], width, height, colourOf(source), node.kind === 'op' ? {} : { rx: 11 }),
      label([x, details[index] ? y - 7 : y], labelOf(node), { bold: true, width: width - 10 }),
      details[index] !== '' &&
        label([x, y + 8], details[index], { size: 10, tone: 'muted', width: width - 10 }),
    );
  });
  return { width: graph.graph().width!, height: graph.graph().height!, content: [wires, boxes] };
}
