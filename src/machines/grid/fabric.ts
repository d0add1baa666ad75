import { z } from 'zod';
import { LIMITS } from '../../base/limits.js';
import { edgesOf, type Edge, type Kernel } from '../../kernel/kernel.js';
import { fabricHeader } from '../machine.js';
import { placementSchema, routeEnds } from '../placement.js';
import { carriedValue, openOrders, orderDemand } from '../support.js';

const side = z.int().min(1).max(LIMITS.fabricSide);
const price = z.int().min(0).max(1_000_000);
const span = z.int().min(0).max(4);

export const gridFabricSchema = z.strictObject({
  ...fabricHeader('grid'),
  width: side,
  height: side,
  /** Each offset stands for its reflections and rotations too. */
  links: z
    .array(
      z.strictObject({
        offset: z.tuple([span, span]).refine(([x, y]) => x + y > 0, 'a link joins two cells'),
        cost: price,
      }),
    )
    .min(1),
  costs: z
    .strictObject({ operation: price, passgate: price, empty: price })
    .refine(
      ({ operation, passgate, empty }) => empty <= Math.min(operation, passgate),
      'an empty cell cannot cost more than a used one',
    ),
  /** Whether the edges of one value may go through the same passgate. */
  sharedPassgates: z.boolean(),
});
export type GridFabric = z.infer<typeof gridFabricSchema>;

export const gridMappingSchema = z.object({
  placement: z.array(placementSchema),
  /** One per edge between two operations. The cells between its ends are its passgates. */
  routes: z.array(z.object({ ...routeEnds, path: z.array(z.string()) })),
});
export type GridMapping = z.infer<typeof gridMappingSchema>;

export type Cell = readonly [x: number, y: number];

/** Where inputs and outputs are placed. Every cell reaches it, so they take no cell or route. */
export const PORT = 'port';

export function cellName([x, y]: Cell): string {
  return `cell:${x},${y}`;
}

export function cellNamed({ width, height }: GridFabric, name: string): Cell | undefined {
  const [x, y] = /^cell:(\d+),(\d+)$/.exec(name)?.slice(1).map(Number) ?? [width, height];
  return x < width && y < height && cellName([x, y]) === name ? [x, y] : undefined;
}

/** The cost of the link between two cells, or undefined if they have none. */
export function linkCost({ links }: GridFabric, from: Cell, to: Cell): number | undefined {
  const [x, y] = [Math.abs(to[0] - from[0]), Math.abs(to[1] - from[1])];
  return links.find(({ offset: [a, b] }) => (a === x && b === y) || (a === y && b === x))?.cost;
}

/** A link that repeats an earlier one, or its reflection, at another cost. */
export function hiddenLinks(fabric: GridFabric): string[] {
  return fabric.links
    .filter(({ offset, cost }) => linkCost(fabric, [0, 0], offset) !== cost)
    .map(
      ({ offset, cost }) => `the link [${offset}] is given twice, so its cost ${cost} is left out`,
    );
}

/** The edges that need a route, in the order of `routes`. */
export function wiresOf(kernel: Kernel): Edge[] {
  const isOperation = (node: number): boolean => kernel.nodes[node].kind === 'op';
  return edgesOf(kernel).filter(({ from, to }) => isOperation(from) && isOperation(to));
}

/** What in the kernel a grid has no hardware for, if anything. Its iterations never overlap. */
export function beyondGrid(kernel: Kernel, fabric: GridFabric): string | undefined {
  const carried = carriedValue(kernel, fabric);
  if (carried) return carried;
  const order = openOrders(kernel).find(({ distance }) => distance === 0);
  return (
    order &&
    `${orderDemand(kernel, order)} though no data passes, and cells of ${fabric.name} wait only for operands`
  );
}
