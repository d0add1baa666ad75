// Parts of the pictures of arrays that are drawn cell by cell.
import { range } from '../base/lists.js';
import { labelOf, type Kernel } from '../kernel/kernel.js';
import { valueColour } from './kernel.js';
import { COLOURS, arrowhead, box, element, label, line, tick, tooltip, wrapped } from './svg.js';
import type { Attributes, Child, Panel, Position } from './svg.js';

/** Room for the column and row numbers. */
const AXIS = 14;
const TILE_GAP = 12;
const WIDEST_ROW = 1400;

export const MEMORY_LEGEND = 'Dark corner: the PE reaches memory.';
/** The style of a box that holds a value without computing it. */
export const PASSING = { 'fill-opacity': 0.03, 'stroke-dasharray': '4 3', 'stroke-width': 1.2 };

/** Where a cell is drawn, and which resource it is. */
export interface CellFrame {
  readonly centre: Position;
  readonly size: Position;
  /** For the tooltip. */
  readonly place: string;
  readonly marks?: Attributes;
  readonly memory?: boolean;
}

export interface CellArray {
  readonly cell: Position;
  readonly gap: Position;
  centre(point: readonly number[]): Position;
  /** The content, with the numbers of the columns and rows. */
  panel(content: Child): Panel;
}

/** Numbers the columns at `xs` and the rows at `ys`, in line with a corner. */
export function axes(xs: readonly number[], ys: readonly number[], [left, top]: Position): Child {
  return [xs.map((x, column) => tick([x, top], column)), ys.map((y, row) => tick([left, y], row))];
}

/** Cells at an even pitch, with a wider gap after every `tileSide` of them. */
export function arrayOf(
  columns: number,
  rows: number,
  cell: Position,
  gap: Position,
  tileSide = Infinity,
): CellArray {
  const offset = (index: number, axis: number): number =>
    AXIS + (index + 0.5) * (cell[axis] + gap[axis]) + Math.floor(index / tileSide) * TILE_GAP;
  const [xs, ys] = [columns, rows].map((count, axis) =>
    range(count).map((index) => offset(index, axis)),
  );
  const [width, height] = [xs, ys].map(
    (offsets, axis) => (offsets.at(-1) ?? 0) + (cell[axis] + gap[axis]) / 2 + 4,
  );
  return {
    cell,
    gap,
    centre: ([x, y]) => [offset(x, 0), offset(y, 1)],
    panel: (content) => ({ width, height, content: [axes(xs, ys, [5, 6]), content] }),
  };
}

/** Panels of one size, in rows that make a block somewhat wider than high. */
export function tiled(panels: readonly Panel[]): Panel {
  const [{ width, height }, gap] = [panels[0], 20];
  const across = Math.ceil(Math.sqrt((panels.length * height) / width) + 0.1);
  return wrapped(panels, Math.min(WIDEST_ROW, across * (width + gap)), gap, 14);
}

function memoryCorner({ centre: [x, y], size: [width, height], memory }: CellFrame): Child {
  const side = Math.min(14, height / 2 - 1);
  const d = `M${x - width / 2} ${y + height / 2 - side}v${side - 6}a6 6 0 0 0 6 6h${side - 6}z`;
  return memory && element('path', { d, fill: COLOURS.muted });
}

function filledCell(
  frame: CellFrame,
  kernel: Kernel,
  node: number,
  details: readonly string[],
  passing: boolean,
): Child {
  const [[x, y], [width, height]] = [frame.centre, frame.size];
  const [name, colour] = [labelOf(kernel.nodes[node]), valueColour(kernel, node)];
  const lineAt = (index: number): Position => [x, y + 14 * (index - details.length / 2)];
  return element(
    'g',
    { ...frame.marks, [passing ? 'data-value' : 'data-node']: node },
    tooltip(`${frame.place}: ${[name, ...details].join(' ')}`),
    box(frame.centre, width, height, colour, passing ? PASSING : {}),
    memoryCorner(frame),
    label(lineAt(0), name, { ...(passing ? { colour } : { bold: true }), width: width - 4 }),
    details.map((text, index) =>
      label(lineAt(index + 1), text, { size: 10, tone: 'muted', width: width - 4 }),
    ),
  );
}

/** A cell that computes a node: its name and, below it, lines such as its operation. */
export function nodeCell(
  frame: CellFrame,
  kernel: Kernel,
  node: number,
  details: readonly string[] = [],
): Child {
  return filledCell(frame, kernel, node, details, false);
}

/** A cell that only holds or passes on a node's value. */
export function passingCell(
  frame: CellFrame,
  kernel: Kernel,
  node: number,
  details: readonly string[],
): Child {
  return filledCell(frame, kernel, node, details, true);
}

export function idleCell(frame: CellFrame, text?: string): Child {
  const { centre, size, place, marks = {} } = frame;
  return element(
    'g',
    marks,
    tooltip(place),
    box(centre, ...size),
    memoryCorner(frame),
    text !== undefined && label(centre, text, { size: 10, tone: 'muted', width: size[0] - 8 }),
  );
}

/**
 * The way between the rims of two cells, a little to its own side so that one the other way is
 * clear of it. Along a row or column, it swings out into the gap to pass the cells between.
 */
export function hopPoints(
  { cell, gap }: CellArray,
  [x, y]: Position,
  [toX, toY]: Position,
): Position[] {
  const length = Math.hypot(toX - x, toY - y);
  const [alongX, alongY] = [(toX - x) / length, (toY - y) / length];
  const rim = Math.min(cell[0] / 2 / Math.abs(alongX), cell[1] / 2 / Math.abs(alongY));
  const [axis, other] = y === toY ? [0, 1] : [1, 0];
  const cellsApart = length / (cell[axis] + gap[axis]);
  const passes = (x === toX || y === toY) && cellsApart > 1.6;
  const near = passes ? 0.3 * cell[other] : 4;
  // Longer arrows swing wider, and all stay in their own half of the gap.
  const far = passes ? (cell[other] + gap[other] * (1 - 1 / cellsApart)) / 2 : near;
  const span = length - 2 * rim;
  const rise = passes ? range(7).map((step) => step / 6) : [0];
  const at = (along: number, share: number): Position => {
    const aside = near + (far - near) * Math.sin((Math.PI / 2) * share);
    return [
      x + alongX * (rim + along) + alongY * aside,
      y + alongY * (rim + along) - alongX * aside,
    ];
  };
  const reach = gap[axis];
  return [
    ...rise.map((share) => at(share * reach, share)),
    ...rise.toReversed().map((share) => at(span - share * reach, share)),
  ];
}

export function hopArrow(array: CellArray, from: Position, to: Position, colour: string): Child {
  const points = hopPoints(array, from, to);
  return [
    line(points, colour, { 'stroke-width': 1.7 }),
    arrowhead(points.at(-2)!, points.at(-1)!, colour),
  ];
}
