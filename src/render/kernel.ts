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
  const boxWidth = Math.min(100, Math.max(...widths)) + 12;
  const heightOf = (index: number): number => (details[index] || direction === 'down' ? 34 : 22);
  // The layout always runs along its first axis, and is turned to run down the page.
  const turn = ([along, across]: Position): Position =>
    direction === 'down' ? [across, along] : [along, across];
  const width = direction === 'down' ? 34 : boxWidth;
  nodes.forEach((_, index) =>
    graph.setNode(String(index), {
      width,
      height: direction === 'down' ? boxWidth : heightOf(index),
    }),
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
    const middle = turn(points[from === to ? 1 : points.length >> 1]);
    return element(
      'g',
      { 'data-value': from },
      element('path', {
        d: curve(points, turn),
        fill: 'none',
        stroke: colour,
        'stroke-width': 1.3,
        'stroke-dasharray': !data ? '2 3' : distance > 0 && '6 3',
      }),
      arrowhead(turn(points.at(-2)!), turn(points.at(-1)!), colour, 6),
      distance > 0 && label([middle[0], middle[1] - 5], `d${distance}`, { size: 10, colour }),
    );
  });
  const names = uniqueLabels(kernel);
  const boxes = nodes.map((node, index) => {
    const [x, y] = turn([graph.node(String(index)).x, graph.node(String(index)).y]);
    const source =
      node.kind === 'output' && 'node' in node.operands[0] ? node.operands[0].node : index;
    return element(
      'g',
      { 'data-node': index, 'data-label': names[index] },
      tooltip(`${node.kind} ${labelOf(node)} ${details[index]}`),
      box(
        [x, y],
        boxWidth,
        heightOf(index),
        colourOf(source),
        node.kind === 'op' ? {} : { rx: 11 },
      ),
      label([x, details[index] ? y - 7 : y], labelOf(node), { bold: true, width: boxWidth - 10 }),
      details[index] !== '' &&
        label([x, y + 8], details[index], { size: 10, tone: 'muted', width: boxWidth - 10 }),
    );
  });
  const size = turn([graph.graph().width!, graph.graph().height!]);
  return { width: size[0], height: size[1], content: [wires, boxes] };
}
