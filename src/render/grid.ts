import { range } from '../base/lists.js';
import { labelOf, type Kernel } from '../kernel/kernel.js';
import { cellName, cellNamed, wiresOf } from '../machines/grid/fabric.js';
import type { GridFabric, GridMapping } from '../machines/grid/fabric.js';
import { matchPlacements } from '../machines/placement.js';
import { bowedArrow, nodeCell } from './array.js';
import { drawKernel } from './kernel.js';
import { box, colourOf, label, stacked, svgDocument, type Position } from './svg.js';

const CELL: Position = [56, 38];
const PITCH: Position = [88, 70];

/** The bounding rectangle of the layout, above the kernel. */
export function drawGrid(
  kernel: Kernel,
  fabric: GridFabric,
  { placement, routes }: GridMapping,
  title: string,
): string {
  const { placed } = matchPlacements(kernel, placement);
  const wires = wiresOf(kernel);
  const operations = new Map(placed.map(({ resource }, node) => [resource, node]));
  const passgates = new Map(
    routes.flatMap(({ path }, wire) => path.slice(1, -1).map((name) => [name, wires[wire].from])),
  );
  const used = [...operations.keys(), ...passgates.keys()].map((name) => cellNamed(fabric, name));
  const [columns, rows] = [0, 1].map((axis) =>
    Math.max(0, ...used.map((cell) => (cell?.[axis] ?? -1) + 1)),
  );
  const centre = (name: string): Position => {
    const [x, y] = cellNamed(fabric, name)!;
    return [(x + 0.5) * PITCH[0], (y + 0.5) * PITCH[1]];
  };
  const cells = range(columns * rows).map((index) => {
    const name = cellName([index % columns, Math.floor(index / columns)]);
    const [at, node, value] = [centre(name), operations.get(name), passgates.get(name)];
    const signal = { 'data-resource': name };
    if (node !== undefined) {
      const own = kernel.nodes[node];
      return nodeCell(at, CELL, node, labelOf(own), own.kind === 'op' ? own.op : '', signal);
    }
    if (value === undefined) return box(at, ...CELL);
    return [
      box(at, ...CELL, colourOf(value), {
        ...signal,
        'fill-opacity': 0,
        'stroke-dasharray': '4 3',
      }),
      label(at, labelOf(kernel.nodes[value]), { size: 10, tone: 'muted', width: CELL[0] - 4 }),
    ];
  });
  const arrows = routes.map(({ path }, wire) =>
    path.slice(1).map((name, hop) => {
      const [from, to] = [centre(path[hop]), centre(name)];
      const apart = Math.max(
        ...[0, 1].map((axis) => Math.abs(to[axis] - from[axis]) / PITCH[axis]),
      );
      const bow = apart < 1.5 ? 0 : (from[0] === to[0] ? 30 : 20) + 5 * apart;
      return bowedArrow(from, to, CELL, bow, colourOf(wires[wire].from));
    }),
  );
  const array = { width: columns * PITCH[0], height: rows * PITCH[1], content: [cells, arrows] };
  return svgDocument(title, stacked([array, drawKernel(kernel)]), [
    'Dashed cells are passgates, named for the value that they pass on. Grey cells are empty.',
  ]);
}
