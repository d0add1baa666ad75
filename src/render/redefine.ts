// A REDEFINE schedule: the fabric with its traffic, and a timeline of each large HyperOp.
import { counted, groupBy, listed, range } from '../base/lists.js';
import type { Kernel } from '../kernel/kernel.js';
import { isTaskSend, type HyperOp } from '../machines/redefine/compile/hyperop.js';
import type { Compiled } from '../machines/redefine/compile/index.js';
import { accessRouter, elementName, type RedefineFabric } from '../machines/redefine/fabric.js';
import {
  entriesByTask,
  plansOf,
  type Plan,
  type RedefineMapping,
} from '../machines/redefine/mapping.js';
import { STEP_X, STEP_Y, Topology } from '../machines/redefine/network/topology.js';
import { drawKernel } from './kernel.js';
import {
  COLOURS,
  arrowhead,
  beside,
  box,
  caption,
  colourOf,
  element,
  label,
  line,
  stacked,
  svgDocument,
  tooltip,
} from './svg.js';
import type { Child, Panel, Position } from './svg.js';

type Entries = RedefineMapping['placement'];

const [PITCH_X, PITCH_Y, TILE_WIDTH, TILE_HEIGHT, MARGIN] = [104, 72, 70, 40, 24];
const [ROW, LABELS, TIMELINE_WIDTH] = [22, 52, 1040];
const MOST_TIMELINES = 4;
const MOST_GRAPH_NODES = 40;
const TRAFFIC = colourOf(0);

/** How many result packets each link carries when every HyperOp runs once, at home. */
function trafficOf(
  { hyperOps }: Compiled,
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

function drawFabric(compiled: Compiled, fabric: RedefineFabric, mapping: RedefineMapping): Panel {
  const topology = new Topology(fabric.network);
  const traffic = trafficOf(compiled, plansOf(compiled, fabric, mapping), fabric, topology);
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
    };
    const pieces = wraps
      ? [
          [edge(from, 1), edge(from, 1, MARGIN)],
          [edge(to, -1, MARGIN), edge(to, -1, 4)],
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
    compiled.hyperOps.flatMap(({ tasks }) => tasks),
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
  return {
    width: right + TILE_WIDTH / 2 + MARGIN,
    height: bottom + TILE_HEIGHT / 2 + MARGIN,
    content: [links, tiles],
  };
}

function drawTimeline(
  { tasks }: HyperOp,
  entries: Entries,
  nodeOf: (name: string) => number | undefined,
): Panel {
  const resources = [...new Set(entries.map(({ resource }) => resource))].sort();
  const length = Math.max(...entries.map(({ time }, task) => time + tasks[task].unit.latency));
  const step = Math.min(40, (TIMELINE_WIDTH - LABELS) / length);
  const at = (cycle: number, resource: string): Position => [
    LABELS + cycle * step,
    (resources.indexOf(resource) + 1.5) * ROW,
  ];
  const height = (resources.length + 1) * ROW;
  const every = [1, 2, 5, 10, 20, 50, 100, 200, 500].find((cycles) => cycles * step >= 30) ?? 1000;
  const grid = range(Math.floor(length / every) + 1).map((tick): Child => {
    const x = LABELS + tick * every * step;
    return [
      line(
        [
          [x, ROW - 4],
          [x, height],
        ],
        COLOURS.faint,
      ),
      label([x, 8], String(tick * every), { size: 10, tone: 'muted' }),
    ];
  });
  const colours = entries.map(({ name }, task) =>
    tasks[task].inserted ? COLOURS.muted : colourOf(nodeOf(name) ?? task),
  );
  const wires = tasks.flatMap(({ sends, unit }, task) =>
    sends.filter(isTaskSend).map((send) => {
      const [from, to] = [entries[task], entries[send.task]];
      return line(
        [at(from.time + unit.latency, from.resource), at(to.time, to.resource)],
        colours[task],
        { opacity: 0.3 },
      );
    }),
  );
  const bars = entries.map(({ name, time, resource }, task) => {
    const { unit, instruction } = tasks[task];
    const width = (unit.pipelined ? 1 : unit.latency) * step;
    const [x, y] = at(time, resource);
    return element(
      'g',
      { 'data-node': nodeOf(name) },
      tooltip(`${name}: ${instruction.op} in cycle ${time}`),
      box([x + width / 2, y], width, ROW - 5, COLOURS.paper, {
        rx: 3,
        'fill-opacity': 1,
        class: 'paper',
      }),
      box([x + width / 2, y], width, ROW - 5, colours[task], { rx: 3, 'stroke-width': 1 }),
      width >= 18 && label([x + width / 2, y], name, { size: 10, width: width - 2 }),
    );
  });
  const names = resources.map((resource) =>
    label([0, at(0, resource)[1]], resource, { size: 11, tone: 'muted', anchor: 'start' }),
  );
  return { width: LABELS + length * step + 12, height, content: [grid, names, wires, bars] };
}

export function drawRedefine(
  kernel: Kernel,
  compiled: Compiled,
  fabric: RedefineFabric,
  mapping: RedefineMapping,
  title: string,
): string {
  const { hyperOps, regions } = compiled;
  const entries = entriesByTask(compiled, mapping);
  const nodes = new Map(
    kernel.nodes.flatMap(({ kind, name }, node) =>
      kind === 'op' && !kernel.program ? [[name, node] as const] : [],
    ),
  );
  const shown = [...hyperOps.keys()]
    .sort((left, right) => hyperOps[right].tasks.length - hyperOps[left].tasks.length)
    .slice(0, MOST_TIMELINES)
    .sort((left, right) => left - right);
  const timelines = shown.map((index) => {
    const { tasks, inputs, region } = hyperOps[index];
    const heading = `HyperOp ${index} (${regions[region].name}): ${counted(tasks.length, 'instruction')}, ${counted(inputs.length, 'input')}`;
    return stacked(
      [
        caption(heading, { bold: true }),
        drawTimeline(hyperOps[index], entries[index], (name) => nodes.get(name)),
      ],
      6,
    );
  });
  const graph =
    !kernel.program && kernel.nodes.length <= MOST_GRAPH_NODES ? [drawKernel(kernel)] : [];
  return svgDocument(
    title,
    stacked([beside([drawFabric(compiled, fabric, mapping), ...graph]), ...timelines], 20),
    [
      'Column 0 holds the access routers and their arrays. + marks a CE with extra units. Blue links carry results; dotted ones wrap round.',
      'A timeline shows when each instruction issues if its HyperOp runs alone, in cycles from the start of the launch.',
      ...(shown.length < hyperOps.length
        ? [`The ${shown.length} largest of ${hyperOps.length} HyperOps have one.`]
        : []),
    ],
  );
}
