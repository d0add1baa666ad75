import type { Kernel } from '../kernel/kernel.js';
import { cellName, cellNamed, wiresOf } from '../machines/grid/fabric.js';
import type { GridFabric, GridMapping } from '../machines/grid/fabric.js';
import { gridPoints } from '../machines/layout.js';
import { matchPlacements } from '../machines/placement.js';
import { arrayOf, hopArrow, idleCell, nodeCell, passingCell } from './array.js';
import { scheduleDocument } from './schedule.js';
import { colourOf, element, headed, type Position } from './svg.js';

const CELL: Position = [72, 38];
const GAP: Position = [32, 32];

/** The bounding rectangle of the layout. */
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
  const array = arrayOf(columns, rows, CELL, GAP);
  const centre = (name: string): Position => array.centre(cellNamed(fabric, name)!);
  const cells = gridPoints(columns, rows)
    .map(cellName)
    .map((name) => {
      const [node, value] = [operations.get(name), passgates.get(name)];
      const frame = {
        centre: centre(name),
        size: CELL,
        place: name,
        marks: { 'data-resource': name },
      };
      if (node === undefined)
        return value === undefined ? idleCell(frame) : passingCell(frame, kernel, value, ['pass']);
      const own = kernel.nodes[node];
      return nodeCell(frame, kernel, node, own.kind === 'op' ? [own.op] : []);
    });
  const arrows = routes.map(({ path }, wire) => {
    const value = wires[wire].from;
    const hops = path
      .slice(1)
      .map((name, hop) => hopArrow(array, centre(path[hop]), centre(name), colourOf(value)));
    return element('g', { 'data-value': value }, hops);
  });
  return scheduleDocument(title, {
    kernel,
    body: headed('Fabric', array.panel([cells, arrows])),
    legend: [
      'cell:x,y is in column x and row y.',
      'Dashed cell: a passgate, named for the value that it passes on.',
      'Grey cell: empty.',
    ],
  });
}
