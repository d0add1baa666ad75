// The virtual stripes from top to bottom, with every PE's function and the words that it reads.
import { range } from '../base/lists.js';
import { labelOf, type Kernel } from '../kernel/kernel.js';
import {
  columnsRead,
  type Pe,
  type PiperenchFabric,
  type PiperenchMapping,
} from '../machines/piperench/fabric.js';
import { COLOURS, box, colourOf, element, label, line, svgDocument, tooltip } from './svg.js';
import type { Child, Position } from './svg.js';

const [PITCH, ROW, LEFT, WIDTH, HEIGHT] = [62, 64, 34, 52, 32];
const MOST_STRIPES = 120;

export function drawPiperench(
  kernel: Kernel,
  fabric: PiperenchFabric,
  { stripes, taps }: PiperenchMapping,
  title: string,
): string {
  const shown = stripes.slice(0, MOST_STRIPES);
  // Column 0 is on the right, so that words read as numbers do.
  const at = (stripe: number, column: number): Position => [
    LEFT + (fabric.columns - column - 0.5) * PITCH,
    (stripe + 0.7) * ROW,
  ];
  const tapped = new Set(
    taps.flatMap(({ words }) =>
      words.map((word) => ('stripe' in word ? `${word.stripe},${word.column}` : '')),
    ),
  );
  const writers = new Map<string, { stripe: number; pe: Pe }>();
  const [wires, boxes]: Child[][] = [[], []];
  shown.forEach(({ pes, ports }, stripe) => {
    const top = at(stripe, 0)[1] - HEIGHT / 2;
    const peAt = (column: number): Pe | undefined => pes.find((pe) => pe.column === column);
    for (const { column, register } of ports) {
      const source =
        register === undefined
          ? { stripe, pe: peAt(column)! }
          : writers.get(`${column} ${register}`)!;
      const colour = colourOf(source.pe.node);
      const [x, y] = at(source.stripe, column);
      const lane = x + WIDTH / 2 + 2 + (((register ?? 0) % 4) * (PITCH - WIDTH - 4)) / 3;
      const start: Position =
        register === undefined ? [x + 16, top] : [lane, top - (ROW - HEIGHT) + 3];
      if (register !== undefined)
        wires.push(line([[x + WIDTH / 2, y + 8], [lane, y + 12], start], colour, { opacity: 0.6 }));
      for (const reader of pes.filter((pe) => columnsRead(pe).includes(column))) {
        const end = at(stripe, reader.column)[0] - 6;
        const bend = top - (register === undefined ? 18 : 14);
        const d = `M${start}C${start[0]},${bend} ${end},${bend} ${end},${top}`;
        wires.push(
          element('path', {
            d,
            fill: 'none',
            stroke: colour,
            opacity: 0.6,
            'stroke-dasharray': register === undefined && '3 2',
          }),
        );
      }
    }
    boxes.push(
      label([LEFT - 10, at(stripe, 0)[1]], String(stripe), { tone: 'muted', anchor: 'end' }),
    );
    for (const column of range(fabric.columns)) {
      const [pe, [x, y]] = [peAt(column), at(stripe, column)];
      if (!pe) {
        boxes.push(box([x, y], WIDTH, HEIGHT));
        continue;
      }
      writers.set(`${column} ${pe.register}`, { stripe, pe });
      const [name, colour] = [labelOf(kernel.nodes[pe.node]), colourOf(pe.node)];
      const style = {
        'stroke-dasharray': pe.op === 'pass' && '3 2',
        'stroke-width': tapped.has(`${stripe},${column}`) ? 3.5 : 1.2,
      };
      boxes.push(
        element(
          'g',
          { 'data-node': pe.node, 'data-resource': `pe:${stripe},${column}` },
          tooltip(`${pe.op} for ${name}, stripe ${stripe}, column ${column}`),
          pe.chained &&
            line(
              [
                [x + WIDTH / 2, y - 4],
                [x + PITCH - WIDTH / 2, y - 4],
              ],
              COLOURS.ink,
              { 'stroke-width': 3 },
            ),
          box([x, y], WIDTH, HEIGHT, colour, style),
          label([x, y - 6], pe.op === 'pass' ? 'noop' : pe.op, { size: 11, bold: true }),
          label([x, y + 7], name, { size: 9, tone: 'muted', width: WIDTH - 4 }),
        ),
      );
    }
  });
  const heads = range(fabric.columns).map((column) =>
    label([at(0, column)[0], 4], String(column), { size: 10, tone: 'muted' }),
  );
  const body = {
    width: LEFT + fabric.columns * PITCH + 6,
    height: (shown.length + 0.1) * ROW,
    content: [heads, wires, boxes],
  };
  return svgDocument(title, body, [
    'Rows are virtual stripes. A black bar is a carry or control line, and a thick border drives the output bus.',
    'Vertical lines are pass registers and curves are the crossbar; dashed curves stay within one stripe.',
    ...(shown.length < stripes.length
      ? [`Only the first ${shown.length} of ${stripes.length} stripes are drawn.`]
      : []),
  ]);
}
