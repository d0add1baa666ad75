// What follows from a topology and its routes alone, without traffic.
import { obtain, range } from '../../../base/lists.js';
import { NO_LINK, PORTS, type Topology } from './topology.js';

export interface NetworkFacts {
  readonly links: number;
  /** Over all ordered pairs of routers. */
  readonly totalHops: number;
  readonly longestRoute: number;
  /** Links cut by a vertical line through the middle. */
  readonly bisection: number;
  /** Boundary routers with a spare port, through which packets can be launched. */
  readonly launchPorts: number;
  /** The uniform load, in flits per router and cycle, that fills the busiest link or port. */
  readonly capacity: number;
}

export function networkFacts(topology: Topology): NetworkFacts {
  const { routers, shape, neighbour } = topology;
  const loads = new Float64Array(routers * PORTS);
  let [totalHops, longestRoute] = [0, 0];
  for (let pair = 0; pair < routers * routers; pair++) {
    const hops = topology.route(Math.floor(pair / routers), pair % routers);
    for (const { from, port } of hops) loads[from * PORTS + port]++;
    totalHops += hops.length;
    longestRoute = Math.max(longestRoute, hops.length);
  }
  const links = topology.links();
  const isWest = (router: number): boolean => topology.position(router)[0] < shape.width / 2;
  const degree = { honeycomb: 3, mesh: 4, hexagonal: 6 }[shape.topology];
  const linksAt = (router: number): number =>
    neighbour.subarray(router * PORTS, (router + 1) * PORTS).filter((to) => to !== NO_LINK).length;
  return {
    links: links.length / 2,
    totalHops,
    longestRoute,
    bisection: links.filter(({ from, to }) => isWest(from) && !isWest(to)).length,
    launchPorts: range(routers).filter((router) => linksAt(router) < degree).length,
    capacity: Math.min(1, (routers - 1) / Math.max(...loads)),
  };
}

/** Whether no channels depend on each other in a cycle, which rules out deadlock (Dally, Seitz). */
export function isDeadlockFree(topology: Topology, layered: boolean): boolean {
  const { routers, layers } = topology;
  const successors = new Map<number, Set<number>>();
  for (let pair = 0; pair < routers * routers; pair++) {
    const channels = topology
      .route(Math.floor(pair / routers), pair % routers)
      .map(({ from, port, layer }) => (from * PORTS + port) * layers + (layered ? layer : 0));
    channels
      .slice(1)
      .forEach((next, at) => obtain(successors, channels[at], () => new Set()).add(next));
  }
  for (let before = -1; before !== successors.size;) {
    before = successors.size;
    for (const [channel, later] of successors)
      if (![...later].some((next) => successors.has(next))) successors.delete(channel);
  }
  return successors.size === 0;
}
