import { range } from '../../../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../../../dist/src/base/random.js';
import { loadFabric } from '../../../dist/src/index.js';
import { verifyGrid } from '../../../dist/src/machines/grid/verify.js';
import { partOf, placementOf, sourcesOf, tinyKernel } from '../growing.js';

export async function tinyProblem(seed) {
  const random = seededRandom(seed);
  const [width, height] = pick(random, [
    [3, 2],
    [2, 3],
    [3, 2],
    [1, 5],
  ]);
  const link = (offset) => ({ offset, cost: pick(random, [0, 0, 1, 3]) });
  const more = [
    [1, 1],
    [0, 2],
    [2, 1],
  ].filter(() => random() < 0.25);
  const empty = below(random, 3);
  const fabric = {
    ...(await loadFabric('grid-4way')),
    width,
    height,
    links: [[1, 0], ...more].map(link),
    costs: { operation: empty + below(random, 4), passgate: empty + below(random, 3), empty },
    sharedPassgates: random() < 0.5,
  };
  const sizes = { inputs: 1, operations: 4, outputs: 1, orders: below(random, 2) };
  return { kernel: tinyKernel(random, sizes), fabric };
}

/** The least cost that the verifier gives any layout; Infinity if it accepts none. */
export function leastCost(kernel, fabric) {
  const { nodes } = kernel;
  const cells = range(fabric.width * fabric.height).map(
    (cell) => `cell:${cell % fabric.width},${Math.floor(cell / fabric.width)}`,
  );
  const spare = cells.length - nodes.filter(({ kind }) => kind === 'op').length;
  const detours = (free, most) => [
    [],
    ...(most === 0 ? [] : free).flatMap((cell) =>
      detours(
        free.filter((other) => other !== cell),
        most - 1,
      ).map((rest) => [cell, ...rest]),
    ),
  ];
  let least = Infinity;
  const costOf = (part, placement, routes) =>
    verifyGrid(part, fabric, { placement, routes }).metrics?.cost ?? Infinity;
  const wire = (placement, routes, wired) => {
    const to = placement.length - 1;
    if (costOf(partOf(kernel, to, wired), placement, routes) >= least) return;
    const from = sourcesOf(nodes[to])[wired];
    if (from === undefined) return place(placement, routes);
    const [start, end] = [placement[from].resource, placement[to].resource];
    if (start === 'port' || end === 'port') return wire(placement, routes, wired + 1);
    const free = cells.filter((cell) => placement.every(({ resource }) => resource !== cell));
    for (const detour of detours(free, spare))
      wire(placement, [...routes, { from, to, path: [start, ...detour, end] }], wired + 1);
  };
  const place = (placement, routes) => {
    const node = nodes[placement.length];
    if (!node) return void (least = Math.min(least, costOf(kernel, placement, routes)));
    const time = placement.length * cells.length;
    for (const resource of node.kind === 'op' ? cells : ['port'])
      wire([...placement, placementOf(node, resource, time)], routes, 0);
  };
  place([], []);
  return least;
}
