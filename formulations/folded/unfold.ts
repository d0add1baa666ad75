// From a solution on the circle to a schedule in real time, where the routes' lengths allow one.
import { groupBy, obtain, sum } from '../../src/base/lists.js';
import { NONE, carriedCycles, dependencesBy } from '../../src/problem/problem.js';
import type { Firing, Placed, Problem, Solution, Step } from '../../src/problem/problem.js';

/** Places and times on the circle, and each edge's arcs in order. */
export interface Folded extends Placed {
  readonly paths: readonly (readonly number[])[];
}

/**
 * The least real times, each the same in the period as on the circle, at which every route has
 * its length and every ordering edge holds. Undefined if the lengths contradict each other.
 */
function realTimes(problem: Problem, { firings, paths }: Folded): number[] | undefined {
  const { tasks, sites, edges, precedences, units, network, period } = problem;
  const demands = [
    ...edges.flatMap((edge, index) => {
      const { from, to } = edge;
      const length = sum(paths[index].map((arc) => network.arcs[arc].delay));
      const gap = sites[firings[from].site].latency + length - carriedCycles(problem, edge);
      return [
        { from, to, gap },
        { from: to, to: from, gap: -gap - tasks[to].wait - tasks[to].lag },
      ];
    }),
    ...precedences.map((order) => ({ ...order, gap: order.gap - carriedCycles(problem, order) })),
    ...units.flatMap(({ tasks: [first, ...others] }) =>
      others.flatMap((other) => [
        { from: first, to: other, gap: 0 },
        { from: other, to: first, gap: 0 },
      ]),
    ),
  ];
  const times = firings.map(({ time }) => time % period);
  for (let pass = 0; pass <= tasks.length * period; pass++) {
    const unmet = demands.filter(({ from, to, gap }) => {
      const short = times[from] + gap - times[to];
      if (short > 0) times[to] += period * Math.ceil(short / period);
      return short > 0;
    });
    if (unmet.length === 0)
      return tasks.some(({ starts }, task) => starts && times[task] > 0) ? undefined : times;
  }
  return undefined;
}

/** Times each path, and has the routes of one value come to any (point, cycle) by one way only. */
function timedRoutes(
  problem: Problem,
  firings: readonly Firing[],
  paths: Folded['paths'],
): Step[][] {
  const { sites, edges, network } = problem;
  const routes: Step[][] = [];
  dependencesBy('from', problem, edges).forEach((outgoing, task) => {
    const ways = new Map<string, Step[]>();
    for (const edge of outgoing) {
      let cycle = firings[task].time + sites[firings[task].site].latency;
      routes[edge] = [];
      for (const arc of paths[edge]) {
        const longer = [...routes[edge], { arc, cycle }];
        cycle += network.arcs[arc].delay;
        routes[edge] = obtain(ways, `${network.arcs[arc].to} ${cycle}`, () => longer);
      }
    }
  });
  return routes;
}

/** Two uses that the circle took for one may be a whole turn apart. */
function fits({ sites, edges, network, period }: Problem, { firings, routes }: Solution): boolean {
  const steps = routes.flatMap((route, edge) =>
    route.map(({ arc, cycle }): [string, Step] => [
      `${edges[edge].from} ${arc} ${cycle}`,
      { arc, cycle },
    ]),
  );
  const uses = [
    ...[...new Map(steps).values()].map(({ arc, cycle }) => ({
      resource: network.arcs[arc].resource,
      cycle,
    })),
    ...firings.flatMap(({ site, time }) =>
      sites[site].claims.map(({ resource, offset }) => ({ resource, cycle: time + offset })),
    ),
  ].filter(({ resource }) => resource !== NONE);
  return [
    ...groupBy(uses, ({ resource, cycle }) => `${resource} ${cycle % period}`).values(),
  ].every((group) => group.length <= network.resources[group[0].resource].capacity);
}

export function unfold(problem: Problem, folded: Folded): Solution | undefined {
  const times = realTimes(problem, folded);
  if (!times) return undefined;
  const firings = folded.firings.map(({ site }, task) => ({ site, time: times[task] }));
  const solution = {
    firings,
    racks: folded.racks,
    routes: timedRoutes(problem, firings, folded.paths),
  };
  return fits(problem, solution) ? solution : undefined;
}
