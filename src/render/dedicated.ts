import { groupBy, range } from '../base/lists.js';
import { labelOf, type Kernel } from '../kernel/kernel.js';
import type { DedicatedFabric } from '../machines/dedicated/fabric.js';
import { laneSwitches } from '../machines/dedicated/geometry.js';
import { coordinates, gridPoints, linkName, peName } from '../machines/layout.js';
import type { DedicatedMapping } from '../machines/dedicated/mapping.js';
import { matchPlacements, type Placement } from '../machines/placement.js';
import { axes, idleCell, nodeCell, passingCell } from './array.js';
import { scheduleDocument } from './schedule.js';
import { COLOURS, arrow, colourOf, element, headed, label, line, tooltip } from './svg.js';
import type { Child, Panel, Position } from './svg.js';

const PITCH = 128;
const PE: Position = [84, 62];
const SWITCH_RADIUS = 8;
const MARGIN = { x: 128, y: 78 };
/** The two links between a pair of switches run this far to either side. */
const LANE_OFFSET = 4;

type Side = 'left' | 'right' | 'top' | 'bottom' | 'inside';

const switchAt = ([x, y]: readonly number[]): Position => [
  MARGIN.x + x * PITCH,
  MARGIN.y + y * PITCH,
];
const peAt = ([x, y]: readonly number[]): Position => switchAt([x + 0.5, y + 0.5]);

/** The point `distance` along the way from one position to another, moved `aside` to its right. */
function along(from: Position, to: Position, distance: number, aside = 0): Position {
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
  const [dx, dy] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
  return [from[0] + dx * distance - dy * aside, from[1] + dy * distance + dx * aside];
}

/** The corner of a PE that faces one of its switches. */
function cornerOf(pe: Position, toward: Position): Position {
  return [
    pe[0] + Math.sign(toward[0] - pe[0]) * (PE[0] / 2 - 1),
    pe[1] + Math.sign(toward[1] - pe[1]) * (PE[1] / 2 - 1),
  ];
}

/** Where each lane in use is drawn: fanned out beside its switch, on the nearest free side. */
function laneLayout(
  fabric: DedicatedFabric,
  placed: readonly Placement[],
): Map<string, { at: Position; side: Side }> {
  const { inputs, outputs } = laneSwitches(fabric);
  const lanes = placed
    .filter(({ kind }) => kind !== 'op')
    .map(({ kind, resource }) => {
      const [x, y] = (kind === 'input' ? inputs : outputs)[coordinates(resource)[0]];
      const sides: [Side, boolean][] = [
        ['bottom', y === fabric.height && kind === 'output'],
        ['top', y === 0 && kind === 'input'],
        ['left', x === 0],
        ['right', x === fabric.width],
        ['top', y === 0],
        ['bottom', y === fabric.height],
      ];
      return {
        resource,
        from: switchAt([x, y]),
        side: sides.find(([, holds]) => holds)?.[0] ?? 'inside',
      };
    });
  const entries = [...groupBy(lanes, ({ from, side }) => `${from} ${side}`).values()].flatMap(
    (together) =>
      together.map(({ resource, from: [x, y], side }, index) => {
        const spread = index - (together.length - 1) / 2;
        const stagger = 38 + 18 * (together.length > 1 ? index % 2 : 0);
        const at: Record<Side, Position> = {
          left: [x - 40, y + 19 * spread],
          right: [x + 40, y + 19 * spread],
          top: [x + 40 * spread, y - stagger],
          bottom: [x + 40 * spread, y + stagger],
          inside: [x + 26, y - 13 - 11 * index],
        };
        return [resource, { at: at[side], side }] as const;
      }),
  );
  return new Map(entries);
}

function linkPoints(from: string, to: string, lanes: ReturnType<typeof laneLayout>): Position[] {
  const centre = (name: string): Position =>
    lanes.get(name)?.at ?? (name.startsWith('pe:') ? peAt : switchAt)(coordinates(name));
  const [start, end] = [centre(from), centre(to)];
  if (lanes.has(from)) return [start, along(end, start, SWITCH_RADIUS)];
  if (lanes.has(to)) return [along(start, end, SWITCH_RADIUS), end];
  const tail = from.startsWith('pe:') ? cornerOf(start, end) : start;
  const head = to.startsWith('pe:') ? cornerOf(end, start) : end;
  const inset = (name: string): number => (name.startsWith('sw:') ? SWITCH_RADIUS : 0);
  return [along(tail, head, inset(from), LANE_OFFSET), along(head, tail, inset(to), -LANE_OFFSET)];
}

function drawGrid({ width, height }: DedicatedFabric): Child {
  const faint = { 'stroke-width': 2, class: 'faint' };
  return gridPoints(width + 1, height + 1).map(([x, y]) => [
    x < width && line([switchAt([x, y]), switchAt([x + 1, y])], COLOURS.faint, faint),
    y < height && line([switchAt([x, y]), switchAt([x, y + 1])], COLOURS.faint, faint),
    element('circle', {
      cx: switchAt([x, y])[0],
      cy: switchAt([x, y])[1],
      r: SWITCH_RADIUS,
      fill: COLOURS.idle,
      stroke: COLOURS.muted,
      class: 'idle',
    }),
  ]);
}

function delayBadge([x, y]: Position, delay: number, colour: string): Child {
  return [
    element('rect', { x: x - 11, y: y - 7.5, width: 22, height: 15, rx: 7.5, fill: colour }),
    label([x, y], `+${delay}`, { size: 10, colour: COLOURS.paper, bold: true }),
  ];
}

function drawFabric(
  kernel: Kernel,
  fabric: DedicatedFabric,
  { routes }: DedicatedMapping,
  placed: readonly Placement[],
): Panel {
  const nodeAt = new Map(placed.map(({ resource }, node) => [resource, node]));
  const lanes = laneLayout(fabric, placed);
  const links = new Map<string, Child>();
  const badges = new Map<string, Child>();
  const passthroughs = new Map<string, number>();
  const arriving = new Map<string, number>();
  for (const { path, delays } of routes) {
    const value = nodeAt.get(path[0])!;
    arriving.set(path.at(-1)!, value);
    path.slice(1).forEach((to, hop) => {
      const [link, points] = [linkName(path[hop], to), linkPoints(path[hop], to, lanes)];
      const tip = tooltip(`${labelOf(kernel.nodes[value])} on ${link}`);
      links.set(
        link,
        element(
          'g',
          { 'data-link': link, 'data-value': value },
          tip,
          arrow(points, colourOf(value)),
        ),
      );
      if (delays[hop + 1] > 0)
        badges.set(
          link,
          element(
            'g',
            { class: 'delay', 'data-value': value },
            delayBadge(
              along(points[1], peAt(coordinates(to)), 7),
              delays[hop + 1],
              colourOf(value),
            ),
          ),
        );
      if (to.startsWith('pe:') && hop < path.length - 2) passthroughs.set(to, value);
    });
  }

  const pes = gridPoints(fabric.width, fabric.height).map((point) => {
    const [name, centre] = [peName(point), peAt(point)];
    const [index, passing] = [nodeAt.get(name), passthroughs.get(name)];
    const frame = { centre, size: PE, place: name, marks: { 'data-resource': name } };
    const node = index === undefined ? undefined : kernel.nodes[index];
    if (node?.kind === 'op')
      return nodeCell(frame, kernel, index!, [node.op, `@${placed[index!].time}`]);
    return passing === undefined
      ? idleCell(frame, fabric.layout[point[1]][point[0]])
      : passingCell(frame, kernel, passing, ['pass']);
  });
  const numbers = axes(
    range(fabric.width).map((x) => peAt([x, 0])[0]),
    range(fabric.height).map((y) => peAt([0, y])[1]),
    [MARGIN.x - 16, MARGIN.y - 16],
  );
  const laneLabels = [...lanes].map(
    ([
      resource,
      {
        at: [x, y],
        side,
      },
    ]) => {
      const index = nodeAt.get(resource)!;
      const { kind, time, port } = placed[index];
      const text = labelOf(kernel.nodes[index]) + (kind === 'output' ? ` @${time}` : '');
      const [dx, dy] = {
        left: [-4, 0],
        right: [4, 0],
        top: [0, -9],
        bottom: [0, 9],
        inside: [2, 0],
      }[side];
      const anchor = side === 'left' ? 'end' : dx > 0 ? 'start' : 'middle';
      const tip = tooltip(`${text} on ${resource}${port === undefined ? '' : `, port ${port}`}`);
      const style = {
        size: side === 'inside' ? 10 : 12,
        bold: true,
        anchor,
        colour: colourOf(arriving.get(resource) ?? index),
        width: dx === 0 ? 78 : 84,
      } as const;
      return element(
        'g',
        { 'data-resource': resource, 'data-node': index },
        tip,
        label([x + dx, y + dy], text, style),
      );
    },
  );
  return {
    width: 2 * MARGIN.x + fabric.width * PITCH,
    height: 2 * MARGIN.y + fabric.height * PITCH,
    content: [
      drawGrid(fabric),
      numbers,
      pes,
      [...links.values()],
      [...badges.values()],
      laneLabels,
    ],
  };
}

export function drawDedicated(
  kernel: Kernel,
  fabric: DedicatedFabric,
  mapping: DedicatedMapping,
  title: string,
): string {
  const { placed } = matchPlacements(kernel, mapping.placement);
  return scheduleDocument(title, {
    kernel,
    times: placed.map(({ time }) => time),
    body: headed('Fabric', drawFabric(kernel, fabric, mapping, placed)),
    legend: [
      'pe:x,y is in column x and row y.',
      '@t: fires in cycle t.',
      `+d: waits d cycles in a delay FIFO (length ${fabric.fifo}).`,
      'Dashed PE: a passthrough.',
      'Grey PE: idle, with its type.',
    ],
  });
}
