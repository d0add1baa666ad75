// What a reader finds in another tool's architecture file, before it becomes a time-shared fabric.
import { range } from '../../base/lists.js';
import type { Point } from '../../machines/layout.js';
import type { TimeSharedFabric } from '../../machines/time-shared/fabric.js';
import type { Grid } from '../../machines/time-shared/topology.js';

export type Timings = NonNullable<TimeSharedFabric['timing']>;
export type Link = readonly [from: Point, to: Point];

export interface Tile {
  /** The file's name for this kind of tile. */
  readonly name?: string;
  /** As in our own files. Streams come with `load` and `store`, and so does their timing. */
  readonly operations: readonly string[];
  readonly registers: number;
  readonly timing?: Timings;
}

export interface FabricSketch {
  readonly tool: string;
  /** Row by row, with null where there is no tile. */
  readonly tiles: readonly (readonly (Tile | null)[])[];
  /** A topology, or every one-way link. Links to absent tiles do not count. */
  readonly links: Grid['topology'] | readonly Link[];
  readonly hops?: number;
  readonly contexts?: number;
  readonly timing?: Timings;
  readonly memoryPorts?: readonly { readonly pes: readonly Point[]; readonly ports: number }[];
  /** What was assumed or left out, a sentence each. */
  readonly notes: readonly string[];
  /** What the hardware has and a time-shared fabric cannot express, a few words each. */
  readonly unmodelled: readonly string[];
}

/** For `unmodelled`, where a tile routes values beside its functional unit. */
export const FREE_ROUTING =
  "routing beside the unit (here, passing a value on or storing a neighbour's takes a PE's cycle)";

export function tilesOf(
  width: number,
  height: number,
  tileAt: (x: number, y: number) => Tile | null,
): (Tile | null)[][] {
  return range(height).map((y) => range(width).map((x) => tileAt(x, y)));
}

/** A tool's names for its units, each with the operations that it runs, separated by spaces. */
export type Units = Readonly<Record<string, string>>;

/** The operations of some units. A name that the table lacks stands for itself. */
export function operationsOf(units: Units, names: readonly string[]): string[] {
  const words = names.flatMap((name) =>
    Object.hasOwn(units, name) ? units[name].split(' ') : [name],
  );
  return [...new Set(words.filter(Boolean))];
}

/** Like `operationsOf`, but with every operation that no unit of the table is meant for. */
export function withUnclaimed(units: Units, names: readonly string[]): string[] {
  const offered = operationsOf(units, names);
  const claimed = operationsOf(units, Object.keys(units)).filter(
    (op) => op !== 'load' && op !== 'store',
  );
  return [
    'ALU',
    ...offered.filter((op) => !claimed.includes(op)),
    ...claimed.filter((op) => !offered.includes(op)).map((op) => `-${op}`),
  ];
}
