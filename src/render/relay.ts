import { range } from '../base/lists.js';
import { counted } from '../base/wording.js';
import { edgesOf, type Kernel } from '../kernel/kernel.js';
import { coordinates, gridPoints, peName } from '../machines/layout.js';
import { matchPlacements } from '../machines/placement.js';
import { channelBetween, hasMemory, peNames } from '../machines/relay/fabric.js';
import type { RelayFabric, RelayMapping } from '../machines/relay/fabric.js';
import { MEMORY_LEGEND, arrayOf, hopArrow, idleCell, nodeCell, tiled } from './array.js';
import { scheduleDocument } from './schedule.js';
import { colourOf, element, headed } from './svg.js';
import type { Child, Panel, Position } from './svg.js';

const CELL: Position = [50, 24];
const GAP: Position = [20, 18];
const MOST_CYCLES = 48;

/** The array once for each cycle, with the operations and hops of that cycle. */
export function drawRelay(
  kernel: Kernel,
  fabric: RelayFabric,
  { placement, routes }: RelayMapping,
  title: string,
): string {
  const { placed } = matchPlacements(kernel, placement);
  const edges = edgesOf(kernel);
  const { tileSide } = fabric;
  const used = [
    ...placed.map(({ resource }) => resource),
    ...routes.flatMap(({ path }) => path),
  ].map(coordinates);
  const [columns, rows] = [0, 1].map(
    (axis) =>
      tileSide *
      (1 + Math.floor(used.reduce((most, at) => Math.max(most, at[axis]), 0) / tileSide)),
  );
  const pes = gridPoints(columns, rows).map(peName);
  const array = arrayOf(columns, rows, CELL, GAP, tileSide);
  const centre = (pe: string): Position => array.centre(coordinates(pe));
  const drawCycle = (cycle: number): Panel => {
    const running = new Map(
      placed.flatMap(({ resource, time }, node) => (time === cycle ? [[resource, node]] : [])),
    );
    const cells = pes.map((pe) => {
      const node = running.get(pe);
      const frame = { centre: centre(pe), size: CELL, place: pe, memory: hasMemory(fabric, pe) };
      return node === undefined
        ? idleCell(frame)
        : nodeCell({ ...frame, marks: { 'data-resource': pe } }, kernel, node);
    });
    const hops = new Map<string, Child>();
    routes.forEach(({ path, times }, edge) => {
      const hop = times.indexOf(cycle);
      if (hop < 0) return;
      const [from, to] = path.slice(hop);
      const value = edges[edge].from;
      const marks = { 'data-link': channelBetween(fabric, from, to), 'data-value': value };
      hops.set(
        `${from} ${to}`,
        element('g', marks, hopArrow(array, centre(from), centre(to), colourOf(value))),
      );
    });
    const remark = `${counted(running.size, 'operation')}, ${counted(hops.size, 'link')}`;
    return headed(`Cycle ${cycle}`, array.panel([cells, [...hops.values()]]), remark);
  };
  const cycles = Math.max(...placed.map(({ time }) => time + 1));
  return scheduleDocument(title, {
    kernel,
    times: placed.map(({ time }) => time),
    body: tiled(range(Math.min(cycles, MOST_CYCLES)).map(drawCycle)),
    legend: [
      'pe:x,y is in column x and row y.',
      '@t: runs in cycle t.',
      'An arrow is a hop.',
      'Grey PE: idle.',
      MEMORY_LEGEND,
      pes.length < peNames(fabric).length && 'Tiles beyond those in use are left out.',
      cycles > MOST_CYCLES && `Only the first ${MOST_CYCLES} of ${cycles} cycles are drawn.`,
    ],
  });
}
