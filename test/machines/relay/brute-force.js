import { range } from '../../../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../../../dist/src/base/random.js';
import { loadFabric } from '../../../dist/src/index.js';
import { peNames } from '../../../dist/src/machines/relay/fabric.js';
import { verifyRelay } from '../../../dist/src/machines/relay/verify.js';
import { chainAfter, partOf, placementOf, sourcesOf, tinyKernel } from '../growing.js';

export async function tinyProblem(seed) {
  const random = seededRandom(seed);
  const shape = pick(random, [
    { tileSide: 1, tilesAcross: 2, memoryPes: [0] },
    { tileSide: 1, tilesAcross: 3, memoryPes: [0] },
    { tileSide: 2, tilesAcross: 1, memoryPes: [0] },
    { tileSide: 2, tilesAcross: 1, memoryPes: [0, 3] },
  ]);
  const few = () => (random() < 0.75 ? 1 : 2);
  const fabric = {
    ...(await loadFabric('relay-small')),
    ...shape,
    tilesDown: 1,
    localRegisters: few(),
    bypassRegisters: few(),
    readPorts: few(),
    writePorts: few(),
  };
  const sizes = { inputs: 2, operations: 3, outputs: 1, orders: below(random, 2) };
  return { kernel: tinyKernel(random, sizes), fabric };
}

/** Whether the verifier accepts any schedule of at most so many cycles. */
export function fitsIn(kernel, fabric, cycles) {
  const { nodes } = kernel;
  const pes = peNames(fabric);
  const accepts = (part, placement, routes) =>
    verifyRelay(part, fabric, { placement, routes }).violations.length === 0;
  /** Every list of hops, each in a cycle of its own, between two firings. */
  const journeys = (at, time, sink) => [
    ...(at === sink.resource ? [[]] : []),
    ...range(sink.time - time).flatMap((wait) =>
      pes
        .filter((pe) => pe !== at)
        .flatMap((pe) =>
          journeys(pe, time + wait + 1, sink).map((rest) => [[pe, time + wait + 1], ...rest]),
        ),
    ),
  ];
  const wire = (placement, routes, wired) => {
    const to = placement.length - 1;
    if (!accepts(partOf(kernel, to, wired), placement, routes)) return false;
    const from = sourcesOf(nodes[to])[wired];
    if (from === undefined) return place(placement, routes);
    const { resource, time } = placement[from];
    return journeys(resource, time, placement[to]).some((hops) => {
      const [path, times] = [[resource, ...hops.map(([pe]) => pe)], hops.map(([, at]) => at)];
      return wire(placement, [...routes, { from, to, path, times }], wired + 1);
    });
  };
  const place = (placement, routes) => {
    const node = nodes[placement.length];
    if (!node) return accepts(kernel, placement, routes);
    return range(cycles - chainAfter(nodes, placement.length)).some((time) =>
      pes.some((pe) => wire([...placement, placementOf(node, pe, time)], routes, 0)),
    );
  };
  return place([], []);
}
