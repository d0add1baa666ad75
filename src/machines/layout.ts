// PEs on a rectangle, each of a named type.
import { didYouMean } from '../base/errors.js';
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

export interface FabricFault {
  readonly path: (string | number)[];
  readonly message: string;
}

export function* layoutFaults(
  width: number,
  height: number,
  layout: readonly (readonly string[])[],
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
    const type = row.find((name) => !types.includes(name));
    if (type !== undefined)
      yield { path, message: `unknown PE type "${type}"${didYouMean(type, types)}` };
  }
}
