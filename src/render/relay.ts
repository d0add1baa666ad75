import { counted } from '../base/lists.js';
import { edgesOf, labelOf, type Kernel } from '../kernel/kernel.js';
import { coordinates } from '../machines/layout.js';
import { matchPlacements } from '../machines/placement.js';
import { channelBetween, hasMemory, peNames } from '../machines/relay/fabric.js';
import type { RelayFabric, RelayMapping } from '../machines/relay/fabric.js';
import { bowedArrow, nodeCell } from './array.js';
import { box, caption, colourOf, COLOURS, stacked, svgDocument, wrapped } from './svg.js';
import type { Child, Panel, Position } from './svg.js';

const CELL: Position = [44, 22];
const PITCH: Position = [60, 40];
const TILE_GAP = 12;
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
  const pes = peNames(fabric);
  const centre = (pe: string): Position => {
    const [x, y] = coordinates(pe).map(
      (at, axis) => (at + 0.5) * PITCH[axis] + Math.floor(at / fabric.tileSide) * TILE_GAP,
    );
    return [x, y];
  };
  const [width, height] = centre(pes.at(-1)!).map((at, axis) => at + PITCH[axis] / 2);
  const frame = (cycle: number): Panel => {
    const running = new Map(
      placed.flatMap(({ resource, time }, node) => (time === cycle ? [[resource, node]] : [])),
    );
    const cells = pes.map((pe) => {
      const node = running.get(pe);
      const outline = hasMemory(fabric, pe) ? { stroke: COLOURS.muted, rx: 1 } : {};
      return node === undefined
        ? box(centre(pe), ...CELL, undefined, outline)
        : nodeCell(centre(pe), CELL, node, labelOf(kernel.nodes[node]), `on ${pe}`, {
            ...outline,
            'data-resource': pe,
          });
    });
    const hops = new Map<string, Child>();
    routes.forEach(({ path, times }, edge) => {
      const hop = times.indexOf(cycle);
      if (hop < 0) return;
      const [from, to] = path.slice(hop);
      const [start, end] = [centre(from), centre(to)];
      const cellsApart =
        Math.abs(end[0] - start[0]) / PITCH[0] + Math.abs(end[1] - start[1]) / PITCH[1];
      const bow = cellsApart < 1.5 ? 5 : start[0] === end[0] ? 30 : 19;
      const link = { 'data-link': channelBetween(fabric, from, to) };
      hops.set(
        `${from} ${to}`,
        bowedArrow(start, end, CELL, bow, colourOf(edges[edge].from), link),
      );
    });
    const heading = `cycle ${cycle}: ${counted(running.size, 'operation')}, ${counted(hops.size, 'link')}`;
    return stacked([caption(heading), { width, height, content: [cells, [...hops.values()]] }], 4);
  };
  const cycles = Math.max(...placed.map(({ time }) => time + 1));
  const frames = Array.from({ length: Math.min(cycles, MOST_CYCLES) }, (_, cycle) => frame(cycle));
  return svgDocument(
    title,
    wrapped(frames, Math.max(1, Math.floor(1500 / (width + 28)) - (width < 300 ? 1 : 0))),
    [
      'An arrow is a hop, in the colour of its value. PEs with square corners load and store.',
      ...(cycles > MOST_CYCLES
        ? [`Only the first ${MOST_CYCLES} of ${cycles} cycles are drawn.`]
        : []),
    ],
  );
}
