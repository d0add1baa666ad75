import { range } from '../../base/lists.js';
import { gridPoints, peName, type Point } from '../layout.js';

export const IO_LAYOUTS = [
  'three_sides_in',
  'three_in_two_out',
  'open_splyser',
  'every_switch',
] as const;

export interface Geometry {
  readonly width: number;
  readonly height: number;
  readonly ioLayout: (typeof IO_LAYOUTS)[number];
  readonly insPerSwitch: number;
  readonly outsPerSwitch: number;
}

export const switchName = ([x, y]: Point): string => `sw:${x},${y}`;

/** The switch that each input lane and each output lane attaches to. */
export function laneSwitches(geometry: Geometry): { inputs: Point[]; outputs: Point[] } {
  const { width, height, ioLayout } = geometry;
  const leftUpward = range(height).map((step): Point => [0, height - step]);
  const top = range(width).map((x): Point => [x, 0]);
  const rightDownward = range(height).map((y): Point => [width, y]);
  const bottom = range(width).map((step): Point => [step + 1, height]);
  const everywhere = gridPoints(width + 1, height + 1);
  const [inputs, outputs] = {
    three_sides_in: [[leftUpward, top, rightDownward], [bottom]],
    three_in_two_out: [
      [leftUpward, top, rightDownward],
      [bottom, rightDownward.toReversed()],
    ],
    open_splyser: [
      [leftUpward, top],
      [bottom, rightDownward.toReversed()],
    ],
    every_switch: [[everywhere], [everywhere]],
  }[ioLayout];
  const lanes = (sides: Point[][], each: number): Point[] =>
    sides.flat().flatMap((at) => range(each).map(() => at));
  return {
    inputs: lanes(inputs, geometry.insPerSwitch),
    outputs: lanes(outputs, geometry.outsPerSwitch),
  };
}

/** Every link of the fabric, as the names of its two ends. */
export function linksOf(geometry: Geometry): [from: string, to: string][] {
  const { width, height } = geometry;
  const links: [string, string][] = [];
  for (const [x, y] of gridPoints(width + 1, height + 1)) {
    const here = switchName([x, y]);
    if (x < width) links.push([here, switchName([x + 1, y])], [switchName([x + 1, y]), here]);
    if (y < height) links.push([here, switchName([x, y + 1])], [switchName([x, y + 1]), here]);
    if (x === width || y === height) continue;
    for (const [right, down] of gridPoints(2, 2))
      links.push([switchName([x + right, y + down]), peName([x, y])]);
    links.push([peName([x, y]), switchName([x + 1, y + 1])]);
  }
  const { inputs, outputs } = laneSwitches(geometry);
  inputs.forEach((at, lane) => links.push([`in:${lane}`, switchName(at)]));
  outputs.forEach((at, lane) => links.push([switchName(at), `out:${lane}`]));
  return links;
}
