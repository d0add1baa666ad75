// Garp's modules against the sequencer's taps, with their register chains and the address bus.
import { groupBy, range } from '../base/lists.js';
import { isUse, type Kernel } from '../kernel/kernel.js';
import type { GarpFabric } from '../machines/garp/fabric.js';
import {
  inputsOf,
  latencyOf,
  moduleName,
  usesBus,
  type GarpConfiguration,
  type GarpModule,
} from '../machines/garp/modules.js';
import { idleCell, nodeCell } from './array.js';
import { edgeTag, valueColour } from './kernel.js';
import { scheduleDocument } from './schedule.js';
import {
  COLOURS,
  arrow,
  box,
  caption,
  element,
  headed,
  label,
  stacked,
  textWidth,
  tick,
  tooltip,
  wrapped,
} from './svg.js';
import type { Child, Panel, Position } from './svg.js';
import { routeChannels, type Stretch } from './tracks.js';

const [TOP, HEIGHT, NARROWEST, WIDEST] = [16, 34, 64, 120];
/** The distance between wires that run down, and between those that run back with a tag. */
const [LANE, TRACK] = [8, 14];
const MOST_SLOTS = 32;

/** Vertical channel t lies before tap t, and horizontal channel r above row r. */
interface Wire {
  readonly producer: number;
  readonly consumer: number;
  readonly distance: number;
  /** For a value from an earlier iteration: off the producer's row, and back to the consumer's tap. */
  readonly detour?: { readonly out: Stretch; readonly back: Stretch };
  readonly entry: Stretch;
}

/** Between modules, which are given by their rows. */
function wiresOf(kernel: Kernel, rows: readonly GarpModule[], ii: number): Wire[] {
  return rows.flatMap((each, consumer) =>
    inputsOf(kernel, each)
      .filter(isUse)
      .map(({ node, distance = 0 }): Wire => {
        const producer = rows.findIndex((other) => other.node === node);
        const [net, common] = [`${producer} ${distance}`, { producer, consumer, distance }];
        if (distance === 0)
          return { ...common, entry: { channel: each.time, net, ends: [producer, consumer] } };
        const [tap, gap] = [
          each.time + ii * distance,
          consumer > producer ? producer + 1 : producer,
        ];
        return {
          ...common,
          detour: {
            out: { channel: tap, net: `${producer} 0`, ends: [producer, gap - 0.5] },
            back: { channel: gap, net, ends: [each.time, tap] },
          },
          entry: { channel: each.time, net, ends: [gap - 0.5, consumer] },
        };
      }),
  );
}

function drawBus(kernel: Kernel, { ii, modules }: GarpConfiguration, width: number): Panel {
  const users = modules.filter((each) => usesBus(kernel, each));
  if (users.length === 0) return headed('Address bus', caption('No module uses it.'));
  const slots = range(Math.min(ii, MOST_SLOTS)).map((slot): Panel => {
    const user = users.find(({ time }) => time % ii === slot);
    const size: Position = [user ? 96 : 48, 24];
    const frame = { centre: [size[0] / 2, 28] as const, size, place: `slot ${slot}` };
    const cell = user ? nodeCell(frame, kernel, user.node as number) : idleCell(frame, 'free');
    return { width: size[0], height: 42, content: [tick([size[0] / 2, 6], frame.place), cell] };
  });
  const remark = ii > MOST_SLOTS ? `the first ${MOST_SLOTS} of ${ii} slots` : undefined;
  return headed('Address bus', wrapped(slots, width, 6), remark);
}

function drawModules(
  kernel: Kernel,
  fabric: GarpFabric,
  { ii, modules }: GarpConfiguration,
): Panel {
  const rows = modules.toSorted((left, right) => left.time - right.time);
  const readyAt = (each: GarpModule): number => each.time + latencyOf(kernel, fabric, each);
  const colourFor = ({ node }: GarpModule): string =>
    node === 'exit' ? COLOURS.muted : valueColour(kernel, node);
  const wires = wiresOf(kernel, rows, ii);
  const lanes = routeChannels(
    wires.flatMap(({ detour, entry }) => (detour ? [detour.out, entry] : [entry])),
    0.25,
  );
  const tracks = routeChannels(
    wires.flatMap(({ detour }) => detour?.back ?? []),
    0.5,
  );
  const taps = Math.max(
    1,
    ...rows.map(readyAt),
    ...wires.map(({ detour }) => detour?.out.channel ?? 0),
  );

  const names = rows.map((each) => 1.15 * textWidth(moduleName(kernel, each), 11) + 6);
  const tapWidth = Math.min(WIDEST, Math.max(NARROWEST, ...names));
  const channelWidth = (tap: number): number => 16 + LANE * lanes.tracksIn(tap);
  let [right, height] = [0, TOP];
  const lefts = range(taps + 1).map((tap) => (right += channelWidth(tap) + tapWidth) - tapWidth);
  const tops = range(rows.length + 1).map(
    (row) => (height += 8 + TRACK * tracks.tracksIn(row) + HEIGHT) - HEIGHT,
  );
  const laneX = (stretch: Stretch): number =>
    lefts[stretch.channel] - 15 - LANE * lanes.trackOf(stretch);
  const endOf = (each: GarpModule): number => lefts[readyAt(each) - 1] + tapWidth;

  // Each input has a port of its own, in an order in which those of one module do not cross.
  const rank = ({ entry }: Wire): number =>
    entry.ends[0] < entry.ends[1]
      ? -1 / (1 + lanes.trackOf(entry))
      : 1 / (1 + lanes.trackOf(entry));
  const inputs = groupBy(
    wires.toSorted((left, other) => rank(left) - rank(other)),
    ({ consumer }) => consumer,
  );
  const drawWire = (wire: Wire): Child => {
    const { producer, consumer, distance, detour, entry } = wire;
    const [ports, colour] = [inputs.get(consumer)!, colourFor(rows[producer])];
    const [x, fromY] = [laneX(entry), tops[producer] + HEIGHT / 2];
    const toY = tops[consumer] + (HEIGHT * (ports.indexOf(wire) + 1)) / (ports.length + 1);
    const backY = detour
      ? tops[detour.back.channel] - 11 - TRACK * tracks.trackOf(detour.back)
      : fromY;
    const away: Position[] = detour ? [fromY, backY].map((y) => [laneX(detour.out), y]) : [];
    const points: Position[] = [
      [endOf(rows[producer]), fromY],
      ...away,
      [x, backY],
      [x, toY],
      [lefts[entry.channel], toY],
    ];
    return element(
      'g',
      { 'data-value': rows[producer].node },
      arrow(points, colour, { 'stroke-width': 1.4, 'stroke-dasharray': distance > 0 && '5 3' }),
      detour &&
        edgeTag([lefts[detour.out.channel - 1] + tapWidth / 2, backY], `d${distance}`, colour),
    );
  };
  const drawModule = (each: GarpModule, row: number): Child => {
    const { node, time, queued, chain, holds } = each;
    const own = node === 'exit' ? undefined : kernel.nodes[node];
    const what = `${own?.kind === 'op' ? own.op : (own?.kind ?? 'exit')}${queued ? ' Q' : ''}`;
    const [name, width] = [moduleName(kernel, each), endOf(each) - lefts[time]];
    const [x, y] = [lefts[time] + width / 2, tops[row] + HEIGHT / 2];
    const registers = range(chain).map((index) => {
      const spot: Position = [lefts[readyAt(each) + index * (holds ? ii : 1)] + tapWidth / 2, y];
      return [
        box(spot, 16, 16, colourFor(each), { rx: 2, 'fill-opacity': 1 }),
        label(spot, holds ? 'H' : 'R', { size: 10, tone: 'paper', bold: true }),
      ];
    });
    return element(
      'g',
      { 'data-node': node !== 'exit' && node, 'data-resource': `row:${modules.indexOf(each)}` },
      tooltip(`${name}: ${what} at tap ${time}`),
      box(
        [x, y],
        width,
        HEIGHT,
        colourFor(each),
        usesBus(kernel, each) ? { 'stroke-width': 3.5 } : {},
      ),
      label([x, y - 7], name, { bold: true, width: width - 4 }),
      label([x, y + 8], what, { size: 10, tone: 'muted', width: width - 4 }),
      registers,
    );
  };
  const bottom = tops.at(-1)!;
  const columns = range(taps).map((tap) => {
    const [from, to] = [lefts[tap] - channelWidth(tap) + 3, lefts[tap] + tapWidth + 3];
    return [
      Math.floor(tap / ii) % 2 === 1 &&
        box([(from + to) / 2, bottom / 2], to - from, bottom, undefined, {
          rx: 0,
          'stroke-width': 0,
        }),
      tick([lefts[tap] + tapWidth / 2, 9], tap),
    ];
  });
  return {
    width: lefts.at(-1)!,
    height: bottom,
    content: [columns, wires.map(drawWire), rows.map(drawModule)],
  };
}

export function drawGarp(
  kernel: Kernel,
  fabric: GarpFabric,
  mapping: GarpConfiguration,
  title: string,
): string {
  const chart = drawModules(kernel, fabric, mapping);
  // The modules and their wires are the kernel's graph, so it is not drawn again.
  return scheduleDocument(title, {
    body: stacked([headed('Modules', chart), drawBus(kernel, mapping, Math.max(640, chart.width))]),
    legend: [
      'Columns are sequencer taps, shaded in bands of II.',
      'R: a register.',
      'H: a Hold.',
      'Q: a memory queue.',
      'Dashed wire, dN: carried over N iterations.',
      'Thick border: takes the address bus, in the slot that is its tap modulo II.',
    ],
  });
}
