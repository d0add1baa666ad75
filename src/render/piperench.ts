// The virtual stripes from top to bottom, with every PE's function and the words that it reads.
import { groupBy, obtain, range } from '../base/lists.js';
import { labelOf, type Kernel } from '../kernel/kernel.js';
import type { Pe, PiperenchFabric, PiperenchMapping } from '../machines/piperench/fabric.js';
import { valueColour } from './kernel.js';
import { PASSING, axes } from './array.js';
import { wordsOf, type Word, type WordWire } from './piperench-words.js';
import { scheduleDocument } from './schedule.js';
import {
  COLOURS,
  arrow,
  backing,
  box,
  element,
  headed,
  label,
  line,
  textWidth,
  tooltip,
} from './svg.js';
import type { Child, Position } from './svg.js';
import { routeChannels, type Stretch } from './tracks.js';

const [LEFT, TOP, HEIGHT, GUTTER] = [26, 14, 36, 8];
/** The distance between wires that run down, and between those that run across. */
const [LANE, TRACK] = [8, 7];
const [NARROWEST_PE, WIDEST_PE] = [56, 112];
const MOST_STRIPES = 120;

/** A wire crosses in the channel above its reader, from the x of its source to that of its tip. */
type LaidWire = WordWire & Stretch;

/** Gives the ends of the wires lanes of their own, as long as a word has enough of them. */
function layWires(
  words: readonly Word[],
  wires: readonly WordWire[],
  sidesOf: (word: Word) => Position,
): LaidWire[] {
  const taken = new Set<string>();
  const byStripe = groupBy(words, ({ stripe }) => stripe);
  const claim = (word: Word, channels: readonly number[], cost: (x: number) => number): number => {
    const [left, right] = sidesOf(word);
    const lanes = range((right - left) / LANE - 1).map((lane) => left + (lane + 1) * LANE);
    const free = lanes.filter((x) => channels.every((channel) => !taken.has(`${channel} ${x}`)));
    const [{ x }] = (free.length > 0 ? free : lanes)
      .map((lane) => ({ x: lane, cost: cost(lane) }))
      .sort((one, other) => one.cost - other.cost);
    for (const channel of channels) taken.add(`${channel} ${x}`);
    return x;
  };
  const offCentre = (word: Word, x: number): number =>
    Math.abs(x - (sidesOf(word)[0] + sidesOf(word)[1]) / 2);
  const numbers = new Map(words.map((word, index) => [word, index]));
  const netOf = ({ from, to }: WordWire): string =>
    `${numbers.get(from)} ${from.stripe === to.stripe}`;
  const nets = groupBy(wires, netOf);
  const starts = new Map<string, number>();
  const startOf = (wire: WordWire): number =>
    obtain(starts, netOf(wire), () => {
      const { from } = wire;
      const last = Math.max(...nets.get(netOf(wire))!.map(({ to }) => to.stripe));
      const below = range(last - from.stripe).map((offset) => from.stripe + 1 + offset);
      const passed = below
        .slice(0, -1)
        .flatMap((stripe) => byStripe.get(stripe) ?? [])
        .map(sidesOf);
      const hidden = (x: number): number =>
        passed.filter(([left, right]) => left <= x && x <= right).length;
      return claim(
        from,
        below.length > 0 ? below : [last],
        (x) => 1000 * hidden(x) + offCentre(from, x),
      );
    });
  const sources = wires.map(startOf);
  return wires.map((wire, index) => {
    const [{ from, to }, net, start] = [wire, netOf(wire), sources[index]];
    const [left, right] = sidesOf(to);
    const endsHere =
      from.stripe < to.stripe && nets.get(net)!.every((other) => other.to.stripe <= to.stripe);
    const tip =
      endsHere && left < start && start < right
        ? start
        : claim(to, [to.stripe], (x) => offCentre(to, x) + Math.abs(x - start) / 2);
    return { ...wire, net, channel: to.stripe, ends: [start, tip] };
  });
}

export function drawPiperench(
  kernel: Kernel,
  fabric: PiperenchFabric,
  { stripes, taps }: PiperenchMapping,
  title: string,
): string {
  const shown = stripes.slice(0, MOST_STRIPES);
  const { words, wires } = wordsOf(shown);
  const nameOf = ({ pes }: Word): string => labelOf(kernel.nodes[pes[0].node]);
  const needed = words.map(
    (word) => (1.15 * textWidth(nameOf(word), 11) + GUTTER + 4) / word.pes.length,
  );
  const pitch = LANE * Math.ceil(Math.min(WIDEST_PE, Math.max(NARROWEST_PE, ...needed)) / LANE);
  // Column 0 is on the right, so that words read as numbers do.
  const xOf = (column: number): number => LEFT + (fabric.columns - column - 0.5) * pitch;
  const sidesOf = ({ pes }: Word): Position => [
    xOf(pes.at(-1)!.column) - (pitch - GUTTER) / 2,
    xOf(pes[0].column) + (pitch - GUTTER) / 2,
  ];
  const laid = layWires(words, wires, sidesOf);
  const channels = routeChannels(laid, LANE);
  let height = TOP;
  const tops = shown.map(
    (_, stripe) => (height += 18 + TRACK * channels.tracksIn(stripe) + HEIGHT) - HEIGHT,
  );

  const drawWire = (wire: LaidWire): Child => {
    const [{ from, to }, [start, tip]] = [wire, wire.ends];
    const [within, node] = [from.stripe === to.stripe, from.pes[0].node];
    const y = tops[to.stripe] - 13 - TRACK * channels.trackOf(wire);
    const points: Position[] = [
      [start, tops[from.stripe] + (within ? 0 : HEIGHT)],
      [start, y],
      [tip, y],
      [tip, tops[to.stripe]],
    ];
    const style = { 'stroke-width': 1.4, 'stroke-dasharray': within && '4 3' };
    return element('g', { 'data-value': node }, arrow(points, valueColour(kernel, node), style));
  };
  const tapped = new Set(
    taps.flatMap((tap) =>
      tap.words.map((word) => ('stripe' in word ? `${word.stripe},${word.column}` : '')),
    ),
  );
  const drawPe = (stripe: number, { op, column, chained, node }: Pe): Child => {
    const [x, y] = [xOf(column), tops[stripe] + HEIGHT - 10];
    const across = (from: number, to: number, at: number): Position[] => [
      [x + from, at],
      [x + to, at],
    ];
    return element(
      'g',
      { 'data-resource': `pe:${column},${stripe}` },
      tooltip(`${op} for ${labelOf(kernel.nodes[node])}, stripe ${stripe}, column ${column}`),
      label([x, y], op === 'pass' ? 'noop' : op, { size: 10, tone: 'muted' }),
      chained &&
        arrow(across(pitch / 2 + 6, pitch / 2 - 6, y), COLOURS.muted, { 'stroke-width': 1.4 }),
      tapped.has(`${stripe},${column}`) &&
        line(across(10 - pitch / 2, pitch / 2 - 10, y + 10), valueColour(kernel, node), {
          'stroke-width': 5,
        }),
    );
  };
  const drawWord = (word: Word): Child => {
    const [{ stripe, pes }, [left, right]] = [word, sidesOf(word)];
    const [centre, width]: [Position, number] = [
      [(left + right) / 2, tops[stripe] + HEIGHT / 2],
      right - left,
    ];
    return [
      backing(centre, width, HEIGHT, 0.8),
      element(
        'g',
        { 'data-node': pes[0].node },
        tooltip(nameOf(word)),
        box(
          centre,
          width,
          HEIGHT,
          valueColour(kernel, pes[0].node),
          pes[0].op === 'pass' ? PASSING : {},
        ),
        label([centre[0], centre[1] - 7], nameOf(word), { bold: true, width: width - 4 }),
        pes.map((pe) => drawPe(stripe, pe)),
      ),
    ];
  };
  const idle = shown.map(({ pes }, stripe) =>
    range(fabric.columns)
      .filter((column) => !pes.some((pe) => pe.column === column))
      .map((column) => box([xOf(column), tops[stripe] + HEIGHT / 2], pitch - GUTTER, HEIGHT)),
  );
  const numbers = axes(
    range(fabric.columns).map(xOf),
    tops.map((top) => top + HEIGHT / 2),
    [10, 6],
  );
  const content = [numbers, idle, laid.map(drawWire), words.map(drawWord)];
  return scheduleDocument(title, {
    kernel,
    body: headed('Virtual stripes', {
      width: LEFT + fabric.columns * pitch,
      height: height + 4,
      content,
    }),
    legend: [
      'pe:x,y is in column x and stripe y.',
      "A box joins the PEs of one word, and gives each PE's function.",
      'A grey arrow is a carry or control line. An underlined PE drives the output bus.',
      'Wires run down in pass registers, beneath any box in their way, and across in the crossbar; dashed ones stay within a stripe.',
      'Grey PE: idle.',
      shown.length < stripes.length &&
        `Only the first ${shown.length} of ${stripes.length} stripes are drawn.`,
    ],
  });
}
