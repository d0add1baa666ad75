// A conditional table before and after folding, and its first iterations, as Gantt charts.
import { range } from '../../base/lists.js';
import {
  COLOURS,
  box,
  colourOf,
  element,
  headed,
  label,
  line,
  stacked,
  svgDocument,
  tick,
  tooltip,
} from '../../render/svg.js';
import type { Panel } from '../../render/svg.js';
import { packTracks } from '../../render/tracks.js';

export interface ConditionalView {
  readonly length: number;
  readonly period: number;
  readonly processors: readonly string[];
  readonly operations: readonly {
    readonly name: string;
    readonly stage: number;
    readonly start: number;
    readonly duration: number;
    readonly processors: readonly string[];
    readonly guard?: string;
  }[];
  /** What ran in the first iterations from the initial values. */
  readonly trace: readonly {
    readonly operation: number;
    readonly iteration: number;
    readonly start: number;
  }[];
}

interface Bar {
  readonly text: string;
  readonly start: number;
  readonly duration: number;
  readonly processors: readonly string[];
  readonly colour: number;
}

const [LEFT, LANE, WIDTH] = [80, 26, 960];

function gantt(
  title: string,
  processors: readonly string[],
  bars: readonly Bar[],
  length: number,
  scale: number,
): Panel {
  let top = 18;
  const rows = processors.map((processor) => {
    // Operations with exclusive guards overlap in time, and get a lane each.
    const own = bars.filter((bar) => bar.processors.includes(processor));
    const lanes = packTracks(own.map(({ start, duration }) => [start, start + duration]));
    const drawn = own.map(({ text, start, duration, colour }, index) => {
      const lane = lanes[index];
      const centre = [LEFT + (start + duration / 2) * scale, top + (lane + 0.5) * LANE] as const;
      const width = Math.max(1, duration * scale - 3);
      return element(
        'g',
        {},
        tooltip(text),
        box(centre, width, LANE - 5, colourOf(colour), { rx: 3 }),
        width > 16 && label(centre, text, { size: 11, width: width - 4 }),
      );
    });
    const name = label([0, top + LANE / 2], processor, { anchor: 'start', width: LEFT - 8 });
    top += (Math.max(0, ...lanes) + 1) * LANE;
    return [
      name,
      drawn,
      line(
        [
          [0, top],
          [LEFT + length * scale, top],
        ],
        COLOURS.faint,
        { class: 'faint' },
      ),
    ];
  });
  const step = Math.ceil(40 / scale);
  const ticks = range(Math.floor(length / step) + 1).map((index) =>
    tick([LEFT + index * step * scale, 6], index * step),
  );
  return headed(title, { width: LEFT + length * scale + 10, height: top, content: [ticks, rows] });
}

export function drawConditional(
  title: string,
  { length, period, processors, operations, trace }: ConditionalView,
): string {
  const end = Math.max(
    length,
    ...trace.map(({ operation, start }) => start + operations[operation].duration),
  );
  const scale = Math.min(72, WIDTH / end);
  const bars = operations.map((operation) => ({
    ...operation,
    text: operation.guard ? `${operation.name} if ${operation.guard}` : operation.name,
    start: operation.stage * period + operation.start,
    colour: 0,
  }));
  const folded = bars.flatMap((bar) =>
    range(Math.floor((bar.start + bar.duration - 1) / period) - bar.stage + 1).map((extra) => {
      const stage = bar.stage + extra;
      const from = Math.max(bar.start, stage * period);
      return {
        ...bar,
        start: from % period,
        duration: Math.min(bar.start + bar.duration, (stage + 1) * period) - from,
        colour: stage,
      };
    }),
  );
  const run = trace.map(({ operation, iteration, start }) => ({
    ...operations[operation],
    text: `${operations[operation].name} #${iteration}`,
    start,
    colour: iteration,
  }));
  const panels = [
    gantt('One iteration', processors, bars, length, scale),
    gantt('Folded, coloured by stage', processors, folded, period, scale),
    gantt('Simulated from the initial values, coloured by iteration', processors, run, end, scale),
  ];
  return svgDocument(title, stacked(panels, 24), [
    'A row is a processor or other resource, and time runs to the right. A bar is an operation that holds it.',
    '"if c": runs only when c holds. Bars that share a resource at one time never both run.',
    `Folding cuts an iteration into stages of one period (${period}), which run together. #n: iteration n.`,
    'Stages and iterations count from 0, and are blue, red, green and so on.',
  ]);
}
