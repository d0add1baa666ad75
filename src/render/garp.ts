// Garp's modules against the sequencer's taps, with their register chains and the address bus.
import { range } from '../base/lists.js';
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
import type { Panel, Position } from './svg.js';

const [LEFT, CYCLE, ROW, INSET] = [96, 74, 28, 9];

function busPanel(kernel: Kernel, { ii, modules }: GarpConfiguration): Panel {
  const slots = range(Math.min(ii, 32)).map((slot): Panel => {
    const user = modules.find((each) => usesBus(kernel, each) && each.time % ii === slot);
    const text = user ? `${slot}: ${moduleName(kernel, user)}` : String(slot);
    const width = user ? 96 : 28;
    const content = [
      box([width / 2, 12], width, 22, user && colourOf(user.node as number)),
      label([width / 2, 12], text, { size: 11, width: width - 6 }),
    ];
    return { width, height: 24, content };
  });
  return beside([caption('Address bus, by slot'), ...slots], 6);
}

export function drawGarp(
  kernel: Kernel,
  fabric: GarpFabric,
  mapping: GarpConfiguration,
  title: string,
): string {
  const { ii, modules } = mapping;
  const order = modules.toSorted((left, right) => left.time - right.time);
  const at = (each: GarpModule, cycle: number): Position => [
    LEFT + cycle * CYCLE,
    (order.indexOf(each) + 1.2) * ROW,
  ];
  const readyAt = (each: GarpModule): number => each.time + latencyOf(kernel, fabric, each);
  const colourFor = ({ node }: GarpModule): string =>
    node === 'exit' ? COLOURS.ink : colourOf(node);
  const edges = modules.flatMap((consumer) =>
    inputsOf(kernel, consumer)
      .filter(isUse)
      .map(({ node, distance = 0 }) => ({
        consumer,
        distance,
        producer: modules.find((each) => each.node === node)!,
      })),
  );
  const wires = edges.map(({ producer, consumer, distance }) => {
    const colour = colourFor(producer);
    const [from, tap, to] = [
      at(producer, readyAt(producer)),
      at(producer, consumer.time + ii * distance),
      at(consumer, consumer.time),
    ];
    const tip: Position = [to[0] + INSET, to[1]];
    // Wires between the same two taps run side by side.
    const aside = ((order.indexOf(producer) % 4) - 2) * 2.6;
    const [[tapX, tapY], entry]: Position[] = [tap, [to[0] + aside, to[1]]];
    const gutter = tap[1] + (to[1] > tap[1] ? 0.5 : -0.5) * ROW;
    const back: Position[] =
      distance > 0
        ? [
            [tapX + aside, gutter],
            [entry[0], gutter],
          ]
        : [];
    return [
      line([[from[0] - INSET, from[1]], [tapX + aside, tapY], ...back, entry, tip], colour, {
        'stroke-width': 1.2,
        'stroke-dasharray': distance > 0 && '4 3',
      }),
      arrowhead(entry, tip, colour, 5),
    ];
  });
  const rows = modules.map((each, row) => {
    const { node, time, queued, chain, holds } = each;
    const own = node === 'exit' ? undefined : kernel.nodes[node];
    const what = `${own?.kind === 'op' ? own.op : (own?.kind ?? 'exit')}${queued ? ' Q' : ''}`;
    const [centre, width] = [
      at(each, (time + readyAt(each)) / 2),
      (readyAt(each) - time) * CYCLE - 2 * INSET,
    ];
    const registers = range(chain).map((index) => {
      const spot = at(each, readyAt(each) + index * (holds ? ii : 1) + 0.5);
      return [
        box(spot, 14, 14, colourFor(each), { rx: 2, 'fill-opacity': 1 }),
        label(spot, holds ? 'H' : 'R', { size: 10, tone: 'paper', bold: true }),
      ];
    });
    return element(
      'g',
      { 'data-node': node !== 'exit' && node, 'data-resource': `row:${row}` },
      tooltip(`${moduleName(kernel, each)}: ${what} at tap ${time}`),
      label([0, centre[1]], moduleName(kernel, each), { anchor: 'start', width: LEFT - 10 }),
      box(centre, width, ROW - 8, colourFor(each), {
        'stroke-width': usesBus(kernel, each) ? 3 : 1.2,
      }),
      label(centre, what, { size: 10, width: width - 4 }),
      registers,
    );
  });
  const end = Math.max(
    1,
    ...modules.map(readyAt),
    ...edges.map(({ consumer, distance }) => consumer.time + ii * distance),
  );
  const height = (modules.length + 0.8) * ROW;
  const taps = range(end).map((tap) => [
    Math.floor(tap / ii) % 2 === 1 &&
      box([LEFT + (tap + 0.5) * CYCLE, height / 2], CYCLE, height, undefined, {
        rx: 0,
        stroke: 'none',
      }),
    label([LEFT + (tap + 0.5) * CYCLE, 8], String(tap), { size: 10, tone: 'muted' }),
  ]);
  const chart = { width: LEFT + end * CYCLE + 4, height, content: [taps, wires, rows] };
  return svgDocument(title, stacked([chart, busPanel(kernel, mapping)]), [
    'Columns are sequencer taps, shaded in bands of II. R is a register, H a Hold, and Q a memory queue.',
    'A thick border takes the address bus. Dashed wires carry a value to a later iteration.',
  ]);
}
