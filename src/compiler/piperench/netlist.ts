// What is placed on PipeRench: cells of adjacent PEs, joined by what one crossbar hop can deliver.
import { range, sum } from '../../base/lists.js';
import { counted } from '../../base/wording.js';
import type { Pe, PiperenchFabric, PiperenchMapping } from '../../machines/piperench/fabric.js';

/** Two adjacent words of a cell, shifted left; the upper word is kept. An absent word is zero. */
export interface Window {
  readonly cell: number;
  readonly high?: number;
  readonly low?: number;
  readonly shift: number;
}

export type Feed = Window | { readonly constant: number };

/** One PE's worth of a cell. */
export interface Slice extends Pick<Pe, 'op' | 'chained' | 'bit' | 'init' | 'bus'> {
  readonly a?: Feed;
  readonly b?: Feed;
}

export interface Cell {
  readonly node: number;
  /** From the lowest word up. */
  readonly slices: readonly Slice[];
}

export interface CellWord {
  readonly cell: number;
  readonly word: number;
}

export interface Tap extends Omit<PiperenchMapping['taps'][number], 'words'> {
  readonly words: readonly (CellWord | { readonly constant: number })[];
}

/** As lowered, a cell follows the cells that it reads. Activated noops are added at the end. */
export interface Netlist {
  readonly cells: readonly Cell[];
  readonly taps: readonly Tap[];
}

/** A kernel's netlist, with its associative chains balanced. */
export interface Lowering extends Netlist {
  /** If it has such chains. A tree keeps more values alive than a chain, so this may place better. */
  readonly asWritten?: Netlist;
}

export const netlistsOf = (lowering: Lowering): Netlist[] =>
  lowering.asWritten ? [lowering, lowering.asWritten] : [lowering];

/** Where a cell's lowest word sits. */
export interface Spot {
  readonly stripe: number;
  readonly column: number;
}

export interface Layout extends Netlist {
  readonly spots: readonly Spot[];
}

const keyOf = ({ cell, high, low, shift }: Window): string => `${cell} ${high} ${low} ${shift}`;

/** The distinct windows that a cell reads. Each has one lazy noop. */
export function windowsOf({ slices }: Cell): Window[] {
  const windows = slices
    .flatMap(({ a, b }) => [a, b])
    .filter((feed) => feed !== undefined && 'cell' in feed);
  return [...new Map(windows.map((window) => [keyOf(window), window])).values()];
}

export function wordsOf({ cell, high, low }: Window): CellWord[] {
  return [low, high].flatMap((word) => (word === undefined ? [] : [{ cell, word }]));
}

function mapWindows(cell: Cell, convert: (window: Window) => Window): Cell {
  const feed = (given?: Feed): Feed | undefined =>
    given && 'cell' in given ? convert(given) : given;
  return {
    ...cell,
    slices: cell.slices.map((slice) => ({ ...slice, a: feed(slice.a), b: feed(slice.b) })),
  };
}

/** Makes `consumer` read `window` through a PE of its own, and returns that cell. */
export function activateNoop(cells: Cell[], consumer: number, window: Window): number {
  const noop =
    cells.push({ node: cells[window.cell].node, slices: [{ op: 'pass', a: window }] }) - 1;
  cells[consumer] = mapWindows(cells[consumer], (read) =>
    keyOf(read) === keyOf(window) ? { cell: noop, high: 0, shift: 0 } : read,
  );
  return noop;
}

/** Each cell just after what it reads, the deepest operand first, which keeps few values alive. */
function depthFirst(cells: readonly Cell[], taps: readonly Tap[]): number[] {
  const depths: number[] = [];
  const sources = cells.map((each, index) => {
    const read = windowsOf(each)
      .map(({ cell }) => cell)
      .sort((left, right) => depths[left] - depths[right]);
    depths[index] = 1 + (depths[read.at(-1)!] ?? 0);
    return read;
  });
  const order = new Set<number>();
  const stack = taps
    .flatMap(({ words }) => words.flatMap((word) => ('cell' in word ? word.cell : [])))
    .reverse();
  while (stack.length > 0) {
    const next = sources[stack.at(-1)!].pop();
    if (next === undefined) order.add(stack.pop()!);
    else stack.push(next);
  }
  return [...order];
}

/** Drops the cells, and the words at either end of a cell, that reach no output. */
export function trim({ cells, taps }: Netlist): Netlist {
  const spans: [first: number, last: number][] = [];
  const need = ({ cell, word }: CellWord): void => {
    const [first, last] = spans[cell] ?? [word, word];
    spans[cell] = [Math.min(first, word), Math.max(last, word)];
  };
  for (const word of taps.flatMap(({ words }) => words)) if ('cell' in word) need(word);
  const trimmed = new Array<Cell>(cells.length);
  for (const index of range(cells.length).reverse()) {
    const span = spans[index];
    if (!span) continue;
    while (cells[index].slices[span[0]].chained) span[0]--;
    trimmed[index] = { ...cells[index], slices: cells[index].slices.slice(span[0], span[1] + 1) };
    windowsOf(trimmed[index]).flatMap(wordsOf).forEach(need);
  }
  const order = depthFirst(trimmed, taps);
  const numbers: number[] = [];
  order.forEach((cell, index) => (numbers[cell] = index));
  const lowered = (cell: number, word?: number): number | undefined =>
    word === undefined ? undefined : word - spans[cell][0];
  return {
    cells: order.map((index) =>
      mapWindows(trimmed[index], ({ cell, high, low, shift }) => ({
        cell: numbers[cell],
        high: lowered(cell, high),
        low: lowered(cell, low),
        shift,
      })),
    ),
    taps: taps.map((tap) => ({
      ...tap,
      words: tap.words.map((at) =>
        'cell' in at ? { cell: numbers[at.cell], word: lowered(at.cell, at.word)! } : at,
      ),
    })),
  };
}

/** What no layout of this netlist can beat: the stripes that its PEs fill or its longest path needs. */
export function countingBounds(
  { cells }: Netlist,
  { columns, levels }: PiperenchFabric,
): { stripes: number; reason: string } {
  const depths: number[] = [];
  for (const cell of cells)
    depths.push(1 + Math.max(0, ...windowsOf(cell).map((window) => depths[window.cell])));
  const depth = depths.reduce((most, each) => Math.max(most, each), 0);
  const pes = sum(cells.map(({ slices }) => slices.length));
  const [byArea, byDepth] = [Math.ceil(pes / columns), Math.ceil(depth / levels)];
  return {
    stripes: Math.max(1, byArea, byDepth),
    reason:
      byArea >= byDepth
        ? `the netlist has ${pes} PEs, and a stripe has ${columns}`
        : `the netlist is ${depth} PEs deep, and a stripe has ${counted(levels, 'level')}`,
  };
}

/** The netlist with the lowest counting bound; the first of equals. */
export function mostPromising(lowering: Lowering, fabric: PiperenchFabric): Netlist {
  const netlists = netlistsOf(lowering);
  const least = netlists.map((netlist) => countingBounds(netlist, fabric).stripes);
  return netlists[least.indexOf(Math.min(...least))];
}
