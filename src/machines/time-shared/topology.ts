// The regular ways to link an array.
import type { Point } from '../layout.js';

export const TOPOLOGIES = ['mesh', 'torus', 'diagonal', 'one-hop', 'none'] as const;

export interface Grid {
  readonly width: number;
  readonly height: number;
  readonly topology: (typeof TOPOLOGIES)[number];
}

const STRAIGHT: readonly Point[] = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
];
const OFFSETS: Record<Grid['topology'], readonly Point[]> = {
  mesh: STRAIGHT,
  torus: STRAIGHT,
  diagonal: [...STRAIGHT, [1, 1], [1, -1], [-1, 1], [-1, -1]],
  'one-hop': [...STRAIGHT, [2, 0], [-2, 0], [0, 2], [0, -2]],
  none: [],
};

/** The places that the topology links to one, both ways. A narrow torus repeats some. */
export function adjacent({ width, height, topology }: Grid, [x, y]: readonly number[]): Point[] {
  return OFFSETS[topology]
    .map(([dx, dy]): Point =>
      topology === 'torus'
        ? [(x + dx + width) % width, (y + dy + height) % height]
        : [x + dx, y + dy],
    )
    .filter(([column, row]) => column >= 0 && column < width && row >= 0 && row < height);
}
