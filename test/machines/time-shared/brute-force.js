// Tries every placement, time and route of a tiny loop on a row of PEs, and lets the verifier judge.
import { range } from '../../../dist/src/base/lists.js';
import { edgesOf } from '../../../dist/src/kernel/kernel.js';
import { verifyTimeShared } from '../../../dist/src/machines/time-shared/verify.js';
import { product } from '../dedicated/brute-force.js';

/** Every way on from the end of `route` to a PE in a cycle. Fabrics have at most one register a PE. */
function ways(fabric, route, latency, goal, due) {
  const [here, now] = [route.path.at(-1), route.cycles.at(-1)];
  const x = Number(here.split(':')[1][0]);
  const next = here.startsWith('pe')
    ? [`out:${x},0`, ...range(fabric.localRegisters).map(() => `reg:${x},0#0`)].map((name) => [
        name,
        now + latency,
      ])
    : [
        [here, now + 1],
        ...range(fabric.width)
          .filter((other) => Math.abs(other - x) <= Number(here.startsWith('out')))
          .map((other) => [`pe:${other},0`, now]),
      ];
  return next
    .filter(([, cycle]) => cycle <= due)
    .flatMap(([name, cycle]) => {
      const longer = { path: [...route.path, name], cycles: [...route.cycles, cycle] };
      return name === goal && cycle === due ? [longer] : ways(fabric, longer, 1, goal, due);
    });
}

/** The least (II, latency) with latency up to `longest`; null if none; undefined if too many to try. */
export function bruteForce(kernel, fabric, longest, budget) {
  const edges = edgesOf(kernel);
  const latencyOf = (node) => fabric.timing?.[kernel.nodes[node].op]?.latency ?? 1;
  for (let ii = 1; ii <= fabric.contexts; ii++) {
    for (let latency = 1; latency <= longest; latency++) {
      const spots = kernel.nodes.map((_, node) => [
        ...product([range(fabric.width), range(latency - latencyOf(node) + 1)]),
      ]);
      for (const chosen of product(spots)) {
        const finish = Math.max(...chosen.map(([, time], node) => time + latencyOf(node)));
        if (
          finish < latency ||
          !chosen.some(([, time]) => time === 0) ||
          new Set(chosen.map(([x, time]) => `${x} ${time % ii}`)).size < chosen.length
        )
          continue;
        if (
          edges.some(({ from, to, distance }) => chosen[to][1] + distance * ii <= chosen[from][1])
        )
          continue;
        const placement = chosen.map(([x, time], node) => ({
          kind: 'op',
          name: kernel.nodes[node].name,
          resource: `pe:${x},0`,
          time,
        }));
        const options = edges.map((edge) => {
          const [source, sink] = [placement[edge.from], placement[edge.to]];
          const start = { path: [source.resource], cycles: [source.time] };
          return ways(
            fabric,
            start,
            latencyOf(edge.from),
            sink.resource,
            sink.time + edge.distance * ii,
          ).map((route) => ({ ...edge, ...route }));
        });
        for (const routes of product(options)) {
          if (budget-- < 0) return undefined;
          const { metrics } = verifyTimeShared(kernel, fabric, { ii, placement, routes });
          if (metrics) return metrics;
        }
      }
    }
  }
  return null;
}
