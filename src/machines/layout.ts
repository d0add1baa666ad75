// PEs on a rectangle, each of a named type.
import { didYouMean } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { range } from '../base/lists.js';

/** x runs right and y down. */
export type Point = readonly [x: number, y: number];

export const peName = ([x, y]: Point): string => `pe:${x},${y}`;
export const linkName = (from: string, to: string): string => `${from}>${to}`;

/** The coordinates in a name such as `pe:x,y`, or the lane in one such as `in:i`. */
export function coordinates(resource: string): number[] {
  return resource
    .slice(resource.indexOf(':') + 1)
    .split(',')
    .map(Number);
}

export function gridPoints(width: number, height: number): Point[] {
  return range(height).flatMap((y) => range(width).map((x): Point => [x, y]));
}

/** The sides in text such as `8x4`, if it is that and they are within the limit. */
export function sizeFrom(text: string): [width: number, height: number] | undefined {
  const [width, height] = /^\d+x\d+$/i.test(text) ? text.split(/x/i).map(Number) : [];
  const fits = Math.min(width, height) >= 1 && Math.max(width, height) <= LIMITS.fabricSide;
  return fits ? [width, height] : undefined;
}

export interface FabricFault {
  readonly path: (string | number)[];
  readonly message: string;
}

export function* layoutFaults(
  width: number,
  height: number,
  layout: readonly (readonly (string | null)[])[],
  types: readonly string[],
): Generator<FabricFault> {
  if (layout.length !== height)
    yield {
      path: ['layout'],
      message: `the layout has ${layout.length} rows, but the height is ${height}`,
    };
  for (const [y, row] of layout.entries()) {
    const path = ['layout', y];
    if (row.length !== width)
      yield { path, message: `this row has ${row.length} PEs, but the width is ${width}` };
    const type = row.filter((name) => name !== null).find((name) => !types.includes(name));
    if (type !== undefined)
      yield { path, message: `unknown PE type "${type}"${didYouMean(type, types)}` };
  }
}
