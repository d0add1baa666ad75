// The counting arguments about a grid, each checked against the kernel and the fabric alone.
import { z } from 'zod';
import { range } from '../../base/lists.js';
import { operationsOf } from '../../kernel/kernel.js';
import { below, demand, listedNodes, witnessCheck, type WitnessChecks } from '../witness.js';
import { beyondGrid, wiresOf, type GridFabric } from './fabric.js';

const node = z.int().min(0);
const pairOf = (one: number, other: number): string =>
  `${Math.min(one, other)} ${Math.max(one, other)}`;

/** How many cells one cell is linked to, far from any border. */
function linksPerCell({ links }: GridFabric): number {
  const mirrored = ([x, y]: readonly number[]): string[] =>
    [x, -x].flatMap((across) => [y, -y].map((down) => `${across} ${down}`));
  return new Set(links.flatMap(({ offset }) => [offset, offset.toReversed()].flatMap(mirrored)))
    .size;
}

/** Whether distinct pairs of corners make K5 or K3,3, the only 9 edges on 6 without a triangle. */
function isKuratowski(corners: readonly number[], pairs: ReadonlySet<string>): boolean {
  if (corners.length === 5) return pairs.size === 10;
  const joined = (one: number): number[] => corners.filter((end) => pairs.has(pairOf(one, end)));
  const inTriangle = (one: number): boolean =>
    joined(one).some((other) => joined(other).some((third) => pairs.has(pairOf(third, one))));
  return corners.length === 6 && pairs.size === 9 && !corners.some(inTriangle);
}

export const GRID_WITNESSES: WitnessChecks<GridFabric> = {
  /** The verifier's first rule rejects every schedule of this kernel. */
  hardware: witnessCheck(z.object({}), ({ kernel, fabric }) => {
    demand(beyondGrid(kernel, fabric), `${fabric.name} has all the hardware that the kernel needs`);
    return {};
  }),

  /** The bounding rectangle holds every operation, and none of its cells costs less than an empty one. */
  cells: witnessCheck(z.object({}), ({ kernel, fabric: { width, height, costs } }) => {
    const { length } = operationsOf(kernel);
    if (length > width * height) return {};
    const areas = range(width).map((last) => {
      const rows = Math.ceil(length / (last + 1));
      return rows <= height ? rows * (last + 1) : Infinity;
    });
    return below('cost', costs.operation * length + costs.empty * (Math.min(...areas) - length));
  }),

  /** Each edge of an operation takes a linked cell; with shared passgates, each value does. */
  links: witnessCheck(z.object({ node }), ({ kernel, fabric }, witness) => {
    const own = wiresOf(kernel).filter(({ from, to }) => [from, to].includes(witness.node));
    const needed = fabric.sharedPassgates ? new Set(own.map(({ from }) => from)).size : own.length;
    const links = linksPerCell(fabric);
    demand(needed > links, `node ${witness.node} needs ${needed} links, and a cell has ${links}`);
    return {};
  }),

  /**
   * Where only neighbours are linked, a layout is a drawing without crossings, even with shared
   * passgates, which can be merged into their source. By Kuratowski these paths have no such drawing.
   */
  crossing: witnessCheck(
    z.object({ paths: z.array(z.array(node).min(2)).max(10) }),
    ({ kernel, fabric }, { paths }) => {
      demand(
        fabric.links.every(({ offset: [x, y] }) => x + y === 1),
        `links of ${fabric.name} can cross`,
      );
      const wires = new Set(wiresOf(kernel).map(({ from, to }) => pairOf(from, to)));
      for (const path of paths)
        for (const [hop, next] of path.slice(1).entries())
          demand(
            wires.has(pairOf(path[hop], next)),
            `no edge between operations joins nodes ${path[hop]} and ${next}`,
          );
      const ends = paths.map((path) => [path[0], path.at(-1)!]);
      const corners = [...new Set(ends.flat())];
      listedNodes(kernel, [...corners, ...paths.flatMap((path) => path.slice(1, -1))]);
      const pairs = ends.filter(([one, other]) => one !== other).map(([a, b]) => pairOf(a, b));
      demand(isKuratowski(corners, new Set(pairs)), 'its paths make neither K5 nor K3,3');
      return {};
    },
  ),
};
