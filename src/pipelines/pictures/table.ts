// A reservation table, its state diagram, and the stage-by-time chart of a latency cycle.
import { Graphviz } from '@hpcc-js/wasm-graphviz';
import { groupBy, range } from '../../base/lists.js';
import { replay } from '../../machines/pipeline/simulate.js';
import type { ReservationTable } from '../../machines/pipeline/table.js';
import {
  COLOURS,
  beside,
  box,
  caption,
  colourOf,
  headed,
  label,
  stacked,
  svgDocument,
  textWidth,
  tick,
} from '../../render/svg.js';
import type { Markup, Panel, Position } from '../../render/svg.js';

export interface PipelineView {
  readonly title: string;
  /** The table only stands in for a collision vector. */
  readonly fromVector?: boolean;
  readonly table: ReservationTable;
  readonly cyclicTable?: ReservationTable;
  readonly cycle?: readonly number[];
  readonly states?: readonly string[];
  readonly stateCount?: number;
  readonly transitions?: readonly { from: number; latency: number; to: number }[];
  readonly delays?: { readonly table: ReservationTable; readonly cycle: readonly number[] };
  /** The number of the first column. */
  readonly firstColumn: number;
}

const CELL = 24;
const MOST_STATES = 40;
const MOST_CYCLES = 48;

type Entry = { text: string; colour: string } | undefined;

function grid(
  title: string,
  { stages }: ReservationTable,
  columns: number,
  firstColumn: number,
  entryAt: (stage: number, cycle: number) => Entry,
): Panel {
  const left = Math.min(120, Math.max(...stages.map(({ name }) => textWidth(name, 12)))) + 10;
  const at = (stage: number, cycle: number): Position => [
    left + (cycle + 0.5) * CELL,
    (stage + 1.2) * CELL,
  ];
  const content = [
    range(columns).map((cycle) => tick([at(0, cycle)[0], 6], cycle + firstColumn)),
    stages.map(({ name }, stage) => [
      label([0, at(stage, 0)[1]], name, { anchor: 'start', width: left - 6 }),
      range(columns).map((cycle) => {
        const entry = entryAt(stage, cycle);
        return [
          box(at(stage, cycle), CELL - 3, CELL - 3, entry?.colour, { rx: 3 }),
          entry &&
            label(at(stage, cycle), entry.text, {
              colour: entry.colour,
              bold: true,
              width: CELL - 4,
            }),
        ];
      }),
    ]),
  ];
  const body = { width: left + columns * CELL, height: (stages.length + 0.7) * CELL, content };
  return headed(title, body);
}

function marksGrid(title: string, table: ReservationTable, firstColumn: number): Panel {
  return grid(title, table, table.length, firstColumn, (stage, cycle) => {
    const count = table.stages[stage].marks.filter((mark) => mark === cycle).length;
    return count === 0
      ? undefined
      : count === 1
        ? { text: 'X', colour: colourOf(0) }
        : { text: '!', colour: COLOURS.alert };
  });
}

function chartGrid(table: ReservationTable, cycle: readonly number[], firstColumn: number): Panel {
  const { chart } = replay(table, cycle);
  const shown = cycle.length > 16 ? `${cycle.slice(0, 16)},…` : cycle;
  return grid(
    `Issuing with latencies (${shown})`,
    table,
    Math.min(MOST_CYCLES, chart[0].length),
    firstColumn,
    (stage, time) => {
      const owners = chart[stage][time];
      if (owners.length > 1) return { text: '!', colour: COLOURS.alert };
      return owners.length === 0
        ? undefined
        : { text: String(owners[0] + 1), colour: colourOf(owners[0]) };
    },
  );
}

/** The edges, as "from to", that issuing by `cycle` from the initial state ends up repeating. */
function edgesTaken({ transitions = [], cycle = [], cyclicTable }: PipelineView): Set<string> {
  let [state, taken] = [0, new Set<string>()];
  const rounds = cyclicTable ? 1 : MOST_STATES;
  for (let round = 0; round < rounds; round++) {
    taken = new Set();
    for (const gap of cyclicTable ? cycle.slice(0, -1) : cycle) {
      const edges = transitions.filter(({ from }) => from === state);
      const edge = edges.find(({ latency }) => latency === Math.min(gap, edges.at(-1)!.latency));
      if (!edge) return new Set();
      taken.add(`${state} ${(state = edge.to)}`);
    }
  }
  return taken;
}

async function stateDiagram(view: PipelineView): Promise<Panel> {
  const { states, transitions, stateCount, cyclicTable } = view;
  if (!states || !transitions || states.length > MOST_STATES)
    return caption(stateCount ? `${stateCount} states: too many to draw` : 'No state diagram');
  const taken = edgesTaken(view);
  const reset = cyclicTable ? Infinity : Math.max(...transitions.map(({ latency }) => latency));
  const edges = [...groupBy(transitions, ({ from, to }) => `${from} ${to}`)].map(([key, group]) => {
    const text = group
      .map(({ latency }) => (latency === reset ? `${latency}+` : latency))
      .join(', ');
    const [colour, width] = taken.has(key) ? [colourOf(0), 2.2] : [COLOURS.muted, 1];
    return `${key.replace(' ', ' -> ')} [label=" ${text} " color="${colour}" fontcolor="${colour}" penwidth=${width}]`;
  });
  // State names are digits, braces and commas, so they need no escaping.
  const nodes = states.map(
    (name, index) => `${index} [label="${name}" peripheries=${index === 0 ? 2 : 1}]`,
  );
  // Courier only measures the text, being as wide as any font that the picture may get.
  const style = `node [shape=box style=rounded fontname=Courier fontsize=12 height=0.35 color="${COLOURS.muted}" fontcolor="${COLOURS.ink}"] edge [fontname=Courier fontsize=12 arrowsize=0.7]`;
  const svg = (await Graphviz.load()).dot(
    `digraph states { bgcolor=transparent ${style} ${[...nodes, ...edges].join('\n')} }`,
  );
  const [, width, height, content] =
    /<svg width="(\d+)pt" height="(\d+)pt"[^>]*>([^]*)<\/svg>/.exec(svg)!;
  const restyled = content
    .replaceAll(/ font-family="[^"]*"/g, '')
    .replaceAll(`fill="${COLOURS.ink}"`, '$& class="ink"');
  const drawn = { width: Number(width), height: Number(height), content: restyled as Markup };
  return headed(cyclicTable ? 'MS-state diagram' : 'State diagram', drawn);
}

async function panelOf(view: PipelineView): Promise<Panel> {
  const { table, cyclicTable, cycle, delays, firstColumn } = view;
  const tables = [
    marksGrid(
      view.fromVector ? 'A table with this vector' : 'Reservation table',
      table,
      firstColumn,
    ),
    ...(cyclicTable ? [marksGrid('Cyclic table', cyclicTable, 0)] : []),
  ];
  const panels = [
    beside(tables, 32, 'top'),
    await stateDiagram(view),
    ...(cycle ? [chartGrid(table, cycle, firstColumn)] : []),
    ...(delays
      ? [
          marksGrid('With delays', delays.table, firstColumn),
          chartGrid(delays.table, delays.cycle, firstColumn),
        ]
      : []),
  ];
  return stacked(panels, 24);
}

/** The views of several functions stand side by side. */
export async function drawPipeline(title: string, views: readonly PipelineView[]): Promise<string> {
  const panels = await Promise.all(views.map(panelOf));
  const titled = panels.map((panel, at) => headed(views[at].title, panel));
  return svgDocument(title, views.length > 1 ? beside(titled, 48, 'top') : panels[0], [
    'The initial state has a double border. Blue edges are those of the charted latencies.',
    'X: the stage is busy. In a chart, each initiation has a number and a colour. !: a collision.',
  ]);
}
