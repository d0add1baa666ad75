// Tries every place, time and route of a tiny loop. All that it knows of the machine it learns by
// asking the verifier: about each step of a route, and about each part of a schedule.
import { obtain, range } from '../../../dist/src/base/lists.js';
import { edgesOf } from '../../../dist/src/kernel/kernel.js';
import { gridPoints } from '../../../dist/src/machines/layout.js';
import { verifyTimeShared } from '../../../dist/src/machines/time-shared/verify.js';

export class TooMany extends Error {}

function locationsOf({ width, height, localRegisters, sharedRegisters }) {
  const points = gridPoints(width, height).map(String);
  const pes = points.map((at) => `pe:${at}`);
  const others = [
    ...points.flatMap((at) => [`out:${at}`, ...range(localRegisters).map((n) => `reg:${at}#${n}`)]),
    ...range(sharedRegisters?.count ?? 0).map((n) => `shared#${n}`),
    ...pes.flatMap((from) => pes.map((to) => `${from}>${to}`)),
  ];
  return { pes, all: [...pes, ...others] };
}

/** Whether some schedule at this II ends by `longest`. Throws `TooMany` after `budget` questions. */
export function hasSchedule({ kernel, fabric, pins = {}, forbid = [] }, ii, longest, budget) {
  const { pes, all } = locationsOf(fabric);
  const edges = edgesOf(kernel).sort((a, b) => Math.max(a.from, a.to) - Math.max(b.from, b.to));

  /** The verdict on the kernel's first nodes, joined only by the edges that have routes. */
  function judge(placed, routes) {
    if (budget-- < 0) throw new TooMany();
    const nodes = placed.map((_, node) => ({
      ...kernel.nodes[node],
      operands: routes
        .filter(({ to }) => to === node)
        .map(({ from, distance }) => ({ node: from, distance })),
    }));
    const orders = kernel.orders.filter(({ from, to }) => nodes[from] && nodes[to]);
    const placement = placed.map((spot, node) => ({ kind: 'op', name: nodes[node].name, ...spot }));
    const own = Object.entries(pins).filter(([name]) => nodes.some((node) => node.name === name));
    const limits = { pins: Object.fromEntries(own), forbid };
    return verifyTimeShared({ nodes, orders }, fabric, { ii, placement, routes }, limits);
  }

  const known = new Map();
  /** The steps that the `flow` rule lets a route take next, as [location, cycles later]. */
  function stepsAfter(placed, route, due) {
    const { path, cycles, from, to } = route;
    const [here, now] = [path.at(-1), cycles.at(-1)];
    const hops = path.length - 1 - path.findLastIndex((name) => !name.includes('>'));
    const key = [path.length === 1 && kernel.nodes[from].op, here, hops, now % ii].join();
    return obtain(known, key, () =>
      all
        .flatMap((next) => range(path.length === 1 ? 4 : 2).map((later) => [next, later]))
        .filter(([next, later]) => {
          const probe = {
            ...route,
            path: [...path, next, 'nowhere', placed[to].resource],
            cycles: [...cycles, now + later, 0, due],
          };
          return judge(placed, [probe]).violations.some(({ message }) =>
            message.includes('to nowhere'),
          );
        }),
    );
  }

  function* routesFor(placed, route, due) {
    for (const [next, later] of stepsAfter(placed, route, due)) {
      const cycle = route.cycles.at(-1) + later;
      const longer = { ...route, path: [...route.path, next], cycles: [...route.cycles, cycle] };
      if (cycle === due && next === placed[route.to].resource) yield longer;
      else if (cycle <= due) yield* routesFor(placed, longer, due);
    }
  }

  function extend(placed, routes) {
    const { metrics } = placed.length > 0 ? judge(placed, routes) : { metrics: { latency: 0 } };
    if (!(metrics?.latency <= longest)) return false;
    const edge = edges[routes.length];
    if (edge && placed[edge.from] && placed[edge.to]) {
      const { resource, time } = placed[edge.from];
      const due = placed[edge.to].time + edge.distance * ii;
      for (const route of routesFor(placed, { ...edge, path: [resource], cycles: [time] }, due))
        if (extend(placed, [...routes, route])) return true;
      return false;
    }
    return (
      placed.length === kernel.nodes.length ||
      pes.some((resource) =>
        range(longest).some((time) => extend([...placed, { resource, time }], routes)),
      )
    );
  }
  return extend([], []);
}
