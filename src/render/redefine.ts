// A REDEFINE schedule: the fabric with its traffic, and a timeline of each large HyperOp.
import { groupBy, range } from '../base/lists.js';
import { counted, listed } from '../base/wording.js';
import type { Kernel } from '../kernel/kernel.js';
import { isTaskSend, type Code } from '../machines/redefine/hyperop.js';
import { accessRouter, elementName, type RedefineFabric } from '../machines/redefine/fabric.js';
import { plansOf, type Plan, type RedefineMapping } from '../machines/redefine/mapping.js';
import { STEP_X, STEP_Y, Topology } from '../machines/redefine/network/topology.js';
import { axes } from './array.js';
import { drawTimelines } from './redefine-timelines.js';
import { scheduleDocument } from './schedule.js';
import {
  COLOURS,
  arrowhead,
  box,
  colourOf,
  element,
  headed,
  label,
  line,
  tooltip,
  wrapped,
} from './svg.js';
import type { Panel, Position } from './svg.js';

const [PITCH_X, PITCH_Y, TILE_WIDTH, TILE_HEIGHT] = [104, 68, 76, 40];
/** The length of a link that wraps round, and that with the room for row and column numbers. */
const [STUB, MARGIN] = [20, 38];
const MOST_TIMELINES = 4;
/** How wide the panels may spread, alone and beside the kernel's graph. */
const [PAGE_WIDTH, BESIDE_GRAPH] = [1400, 900];
const TRAFFIC = colourOf(0);

/** How many result packets each link carries when every HyperOp runs once, at home. */
function trafficOf(
  { hyperOps }: Code,
  plans: readonly Plan[],
  fabric: RedefineFabric,
  topology: Topology,
): Map<string, number> {
  const counts = new Map<string, number>();
  const send = (source: number, target: number): void => {
    for (const { from, port } of topology.route(source, target)) {
      const link = topology.linkName(from, port);
      counts.set(link, (counts.get(link) ?? 0) + 1);
    }
  };
  hyperOps.forEach(({ tasks }, index) => {
    const { places } = plans[index];
    tasks.forEach(({ sends, bank }, task) => {
      const source = bank ?? places[task];
      send(places[task], source);
      for (const each of sends)
        send(source, isTaskSend(each) ? places[each.task] : accessRouter(fabric, source));
    });
  });
  return counts;
}

function drawFabric(code: Code, fabric: RedefineFabric, mapping: RedefineMapping): Panel {
  const topology = new Topology(fabric.network);
  const traffic = trafficOf(code, plansOf(code, fabric, mapping), fabric, topology);
  const centre = (router: number): Position => {
    const [x, y] = topology.position(router);
    return [MARGIN + TILE_WIDTH / 2 + x * PITCH_X, MARGIN + TILE_HEIGHT / 2 + y * PITCH_Y];
  };
  const links = topology.links().map(({ from, port, to }) => {
    const [name, dx, dy] = [topology.linkName(from, port), STEP_X[port], STEP_Y[port]];
    const edge = (router: number, side: number, reach = 0): Position => [
      centre(router)[0] + side * dx * (TILE_WIDTH / 2 + reach) - 4 * dy,
      centre(router)[1] + side * dy * (TILE_HEIGHT / 2 + reach) + 4 * dx,
    ];
    const wraps =
      Math.sign(centre(to)[0] - centre(from)[0]) !== dx ||
      Math.sign(centre(to)[1] - centre(from)[1]) !== dy;
    const packets = traffic.get(name) ?? 0;
    const colour = packets > 0 ? TRAFFIC : COLOURS.faint;
    const style = {
      'stroke-width': Math.min(3.5, 1.2 + Math.log2(1 + packets) / 2),
      'stroke-dasharray': wraps && '2 4',
      class: packets === 0 && 'faint',
    };
    const pieces = wraps
      ? [
          [edge(from, 1), edge(from, 1, STUB)],
          [edge(to, -1, STUB), edge(to, -1, 4)],
        ]
      : [[edge(from, 1), edge(to, -1, 4)]];
    return element(
      'g',
      { 'data-link': name },
      tooltip(`${name}: ${counted(packets, 'result packet')}`),
      pieces.map((points) => line(points, colour, style)),
      arrowhead(edge(to, -1, 8), edge(to, -1), colour),
    );
  });
  const tenants = groupBy(mapping.placement, ({ resource }) => resource);
  const banks = groupBy(
    code.hyperOps.flatMap(({ tasks }) => tasks),
    ({ bank }) => bank,
  );
  const tiles = range(topology.routers).map((router) => {
    const [[x, y], [column, row]] = [centre(router), topology.position(router)];
    const name = column === 0 ? `lsu:${row}` : elementName(fabric, router);
    const held =
      column === 0
        ? [...new Set(banks.get(router)?.map(({ instruction }) => instruction.array ?? 'memory'))]
        : (tenants.get(name) ?? []).map((entry) => entry.name);
    const units = fabric.units
      .filter(({ hosts }) => hosts?.includes(name))
      .map((unit) => unit.name);
    const text =
      column === 0 || held.join(' ').length <= 10 ? held.join(' ') : `${held.length} instr.`;
    return element(
      'g',
      { 'data-resource': name },
      tooltip([name, listed(held, 32), listed(units, 12)].filter(Boolean).join('\n')),
      box(
        [x, y],
        TILE_WIDTH,
        TILE_HEIGHT,
        held.length === 0 ? undefined : column === 0 ? colourOf(3) : TRAFFIC,
        column === 0 ? { rx: 18 } : {},
      ),
      label([x, text ? y - 9 : y], units.length > 0 ? `${name} +` : name, {
        size: 10,
        tone: 'muted',
      }),
      text !== '' && label([x, y + 7], text, { bold: true, width: TILE_WIDTH - 8 }),
    );
  });
  const [right, bottom] = centre(topology.routers - 1);
  const { width, height } = fabric.network;
  const numbers = axes(
    range(width).map((column) => centre(column)[0]),
    range(height).map((row) => centre(row * width)[1]),
    [7, 8],
  );
  return {
    width: right + TILE_WIDTH / 2 + STUB,
    height: bottom + TILE_HEIGHT / 2 + STUB,
    content: [numbers, links, tiles],
  };
}

export function drawRedefine(
  kernel: Kernel,
  code: Code,
  fabric: RedefineFabric,
  mapping: RedefineMapping,
  title: string,
): string {
  const { hyperOps } = code;
  const nodes = new Map(
    kernel.nodes.flatMap(({ kind, name }, node) =>
      kind === 'op' && !kernel.program ? [[name, node] as const] : [],
    ),
  );
  const shown = [...hyperOps.keys()]
    .sort((left, right) => hyperOps[right].tasks.length - hyperOps[left].tasks.length)
    .slice(0, MOST_TIMELINES)
    .sort((left, right) => left - right);
  const panels = [
    headed('Fabric', drawFabric(code, fabric, mapping)),
    ...drawTimelines(code, mapping, shown, nodes),
  ];
  return scheduleDocument(title, {
    // A program's nodes are those of one loop, and not what the HyperOps compute.
    kernel: kernel.program ? undefined : kernel,
    body: wrapped(panels, kernel.program ? PAGE_WIDTH : BESIDE_GRAPH),
    legend: [
      'ce:x,y is in column x and row y; + marks one with extra units.',
      'lsu:y is the access router and memory bank of row y.',
      'In the fabric, blue CEs hold instructions, orange banks hold the arrays named, and grey ones are idle.',
      'Blue links carry results; dotted ones wrap round.',
      'A timeline runs down, in cycles from the start of the launch, and shows when each instruction issues if its HyperOp runs alone.',
      'Its arrows lead from a result to its readers.',
      'Grey instructions are added by the compiler.',
      shown.length < hyperOps.length &&
        `The ${shown.length} largest of ${hyperOps.length} HyperOps have a timeline.`,
    ],
  });
}
