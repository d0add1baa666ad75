// Values as bundles of bits. Shifts, bit ranges and concatenations only rearrange a bundle; PEs are
// spent on them when a word of it is needed that no single crossbar hop can deliver.
import { obtain, range } from '../../base/lists.js';
import { larger, smaller } from '../../kernel/operations/integer.js';
import { rangeOfWidth, widthOf, within, type Range } from '../ranges.js';
import type { PiperenchFabric } from '../../machines/piperench/fabric.js';
import {
  windowsOf,
  type Cell,
  type CellWord,
  type Feed,
  type Slice,
  type Window,
} from './netlist.js';

/** 0 and 1 are constants. Any other number is one bit of one cell's result. */
export type Bit = number;
const BITS_PER_CELL = 1024;
const bitOf = (cell: number, position: number): Bit => 2 + cell * BITS_PER_CELL + position;
const originOf = (bit: Bit): [cell: number, position: number] => [
  Math.floor((bit - 2) / BITS_PER_CELL),
  (bit - 2) % BITS_PER_CELL,
];

/** An integer in two's complement, lowest bit first. Its last bit repeats for ever. */
export interface Value extends Range {
  readonly bits: readonly Bit[];
}

export const bitAt = ({ bits }: Value, position: number): Bit =>
  position < 0 ? 0 : bits[Math.min(position, bits.length - 1)];

/** A value from its bits and what is known of its size. Each sharpens the other. */
export function valueOf(known: Range, bitFor: (position: number) => Bit): Value {
  const width = widthOf(known);
  const fixed = (position: number): Bit => Number((known.low >> BigInt(position)) & 1n);
  const bits = range(width).map(known.low === known.high ? fixed : bitFor);
  if (known.low >= 0n) bits.push(0);
  while (bits.length > 1 && bits.at(-1) === bits.at(-2)) bits.pop();
  let [low, high] = [0n, 0n];
  bits.forEach((bit, position) => {
    const weight = (position === bits.length - 1 ? -1n : 1n) << BigInt(position);
    if (bit === 1 || (bit > 1 && weight < 0n)) low += weight;
    if (bit === 1 || (bit > 1 && weight > 0n)) high += weight;
  });
  return { bits, low: larger(low, known.low), high: smaller(high, known.high) };
}

export const constant = (value: bigint): Value => valueOf({ low: value, high: value }, () => 0);
export const flag = (bit: Bit): Value => valueOf({ low: 0n, high: 1n }, () => bit);

/** The low `width` bits, read as signed or not. */
export function cut(value: Value, width: number, signed = false): Value {
  const all = rangeOfWidth(width, signed);
  return within(value, all) ? value : valueOf(all, (position) => bitAt(value, position));
}

/** To the left, or, by a negative count, to the right. */
export function shifted(value: Value, count: number): Value {
  const known = { low: value.low << BigInt(count), high: value.high << BigInt(count) };
  return valueOf(known, (position) => bitAt(value, position - count));
}

export class Wiring {
  readonly cells: Cell[] = [];
  /** The kernel node that new cells are charged to. */
  node = 0;
  readonly bits: number;
  protected readonly ones: Feed;
  /** The most words of a cell such that all its operands fit the crossbar at once. */
  protected readonly widest: number;
  /** By cell: the cells on the longest path to its result. */
  private readonly depths: number[] = [];
  private readonly shared = new Map<string, number>();
  /** Result bits that are known to equal a constant or another bit. */
  private readonly aliases = new Map<Bit, Bit>();

  constructor(readonly fabric: PiperenchFabric) {
    this.bits = fabric.bits;
    this.ones = { constant: 2 ** fabric.bits - 1 };
    this.widest = Math.min(15, Math.floor((fabric.columns - 1) / 2));
  }

  /** Adds a cell, unless an equal one exists, and returns the bits of its result. */
  cell(slices: readonly Slice[]): Bit[] {
    const cell = obtain(
      this.shared,
      JSON.stringify(slices),
      () => this.cells.push({ node: this.node, slices }) - 1,
    );
    this.depths[cell] ??=
      1 + Math.max(0, ...windowsOf(this.cells[cell]).map((window) => this.depths[window.cell]));
    return range(slices.length * this.bits).map((position) => bitOf(cell, position));
  }

  depthOf({ bits }: Value): number {
    return Math.max(...bits.map((bit) => (bit > 1 ? this.depths[originOf(bit)[0]] : 0)));
  }

  /** Words that share no carry, in as many cells as their width needs. `head` opens each cell. */
  protected cellsOf(slices: readonly Slice[], head: readonly Slice[] = []): Bit[] {
    const size = Math.ceil(slices.length / Math.ceil(slices.length / this.widest));
    return range(slices.length && Math.ceil(slices.length / size)).flatMap((piece) =>
      this.cell([...head, ...slices.slice(piece * size, (piece + 1) * size)]).slice(
        head.length * this.bits,
      ),
    );
  }

  protected wordsFor(width: number): number[] {
    return range(Math.ceil(width / this.bits));
  }

  /** The value that whole words compute. Their spare bits then are its zeros or its sign. */
  protected result(known: Range, bits: readonly Bit[]): Value {
    const value = valueOf(known, (position) => bits[position]);
    bits.forEach((bit, position) => {
      if (bit > 1 && position >= widthOf(known)) this.aliases.set(bit, bitAt(value, position));
    });
    return value;
  }

  /** A PE that puts one bit on the control line. */
  protected selector(bit: Bit): Slice {
    const [cell, position] = originOf(bit);
    return {
      op: 'select',
      a: { cell, high: Math.floor(position / this.bits), shift: 0 },
      bit: position % this.bits,
    };
  }

  /** One word of a value as a PE input. Bits from `limit` up may be anything. */
  word(value: Value, index: number, limit = Infinity): Feed {
    const wanted = range(Math.min(this.bits, limit - index * this.bits)).map((position) =>
      bitAt(value, index * this.bits + position),
    );
    const maskOf = (positions: readonly number[]): Feed => ({
      constant: positions.reduce((mask, position) => mask | (1 << position), 0),
    });
    const positions = range(wanted.length);
    const parts: Feed[] = [];
    for (let open = positions.filter((position) => wanted[position] > 1); open.length > 0;) {
      const [first] = open;
      const [cell, position] = originOf(wanted[first]);
      let hop = this.hop(cell, position - first, wanted, open);
      const copies = open.filter((other) => wanted[other] === wanted[first]);
      // Sign extension takes two PEs: one selects the bit, and one fills a word with it.
      if (
        wanted[first - 1] === wanted[first] ||
        copies.some((other) => !hop.right.includes(other))
      ) {
        const filled = this.cell([
          this.selector(wanted[first]),
          { op: 'mux', chained: true, a: { constant: 0 }, b: this.ones },
        ]);
        for (const bit of filled.slice(this.bits)) this.aliases.set(bit, wanted[first]);
        hop = this.hop(originOf(filled[0])[0], this.bits - first, wanted, open);
      }
      parts.push(
        hop.clean ? hop.window : this.single({ op: 'and', a: hop.window, b: maskOf(hop.right) }),
      );
      open = open.filter((other) => !hop.right.includes(other));
    }
    const set = positions.filter((position) => wanted[position] === 1);
    if (set.length > 0 || parts.length === 0) parts.push(maskOf(set));
    while (parts.length > 1)
      parts.push(this.single({ op: 'or', a: parts.shift(), b: parts.shift() }));
    return parts[0];
  }

  /** One word of a value as some PE's own result, which is what the output bus takes. */
  tapped(value: Value, index: number, limit: number): CellWord | { constant: number } {
    const feed = this.word(value, index, limit);
    if ('constant' in feed) return feed;
    // This PE does the kernel's shift, so it is an operator and no noop.
    const { cell, high } =
      feed.shift === 0 ? feed : this.single({ op: 'or', a: feed, b: { constant: 0 } });
    return { cell, word: high! };
  }

  private single(slice: Slice): Window {
    return { cell: originOf(this.cell([slice])[0])[0], high: 0, shift: 0 };
  }

  /** The bits of a cell from `offset` up: where they are the wanted ones, and if all others are zero. */
  private hop(
    cell: number,
    offset: number,
    wanted: readonly Bit[],
    open: readonly number[],
  ): { window: Window; right: number[]; clean: boolean } {
    const wordOf = (position: number): number => Math.floor((offset + position) / this.bits);
    const carries = (position: number, bit: Bit): boolean => {
      const own = bitOf(cell, offset + position);
      return offset + position >= 0 && (own === bit || this.aliases.get(own) === bit);
    };
    const right = open.filter((position) => carries(position, wanted[position]));
    const used = (word: number): number | undefined =>
      right.some((position) => wordOf(position) === word) ? word : undefined;
    const shift = ((-offset % this.bits) + this.bits) % this.bits;
    return {
      window: {
        cell,
        high: used(wordOf(this.bits - 1)),
        low: shift === 0 ? undefined : used(wordOf(0)),
        shift,
      },
      right,
      clean: wanted.every(
        (bit, position) =>
          used(wordOf(position)) === undefined || carries(position, bit) || carries(position, 0),
      ),
    };
  }
}
