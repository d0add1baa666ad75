// The second phase of fast data relay: rip-up routing of a fixed placement, and step relaxation.
import { range, sum } from '../../base/lists.js';
import { adjacenciesOf } from '../../problem/adjacency.js';
import { NONE, dependencesBy } from '../../problem/problem.js';
import type { Firing, Problem, Solution, Step } from '../../problem/problem.js';
import { partsOf } from '../../problem/relay/network.js';
import { Congestion } from '../router/congestion.js';
import { Sweep, UNREACHED } from '../router/sweep.js';
import { slackOf } from './list-placement.js';

const MOST_ROUNDS = 30;
/** Routing stops after this many rounds in which congestion did not fall. */
const PATIENCE = 6;
/** Relaxation stops at this multiple of the first length. */
const MOST_GROWTH = 4;

export interface Techniques {
  /** Routes may start from the copies that other routes of the value have left on their way. */
  readonly reuse: boolean;
  readonly relaxation: boolean;
}

const lengthOf = (firings: readonly Firing[]): number =>
  Math.max(...firings.map(({ time }) => time + 1));

/** Returns the routes or, if congestion remains, the step that has most of it. */
function* routeAll(
  problem: Problem,
  firings: readonly Firing[],
  reuse: boolean,
): Generator<void, Step[][] | number> {
  const { network, sites, edges } = problem;
  const cycles = lengthOf(firings);
  const congestion = new Congestion(problem, cycles);
  const sweep = new Sweep(network, congestion, cycles);
  const points = network.points.length;
  const relayed = network.points.map((name) => partsOf(name).part === 'received');
  const outgoing = dependencesBy('from', problem, edges);
  const slack = slackOf(problem);
  const values = range(firings.length).sort((left, right) => slack[left] - slack[right]);
  const routes: Step[][] = edges.map(() => []);
  const held: number[][] = firings.map(() => []);

  const routeValue = (value: number): void => {
    for (const slot of held[value].splice(0)) congestion.use(slot, -1);
    const born = firings[value].time + 1;
    /** The table of copies: how the value gets to each state from which a route may start. */
    const copies = new Map<number, Step[]>([
      [born * points + sites[firings[value].site].writes, []],
    ]);
    const byTime = outgoing[value].toSorted(
      (left, right) => firings[edges[left].to].time - firings[edges[right].to].time,
    );
    for (const edge of byTime) {
      const { site, time } = firings[edges[edge].to];
      const { reads } = sites[site];
      sweep.open(born, time);
      for (const state of copies.keys()) sweep.seed(state % points, Math.floor(state / points), 0);
      sweep.run(1, UNREACHED, adjacenciesOf(network).backward.distances(reads));
      const { seed, steps } = sweep.trace(time * points + reads);
      const route = (routes[edge] = [...copies.get(seed)!]);
      let atOrigin = true;
      for (const step of steps) {
        const { to, delay, resource } = network.arcs[step.arc];
        route.push(step);
        atOrigin &&= !relayed[to];
        if (reuse || atOrigin) copies.set((step.cycle + delay) * points + to, [...route]);
        if (resource === NONE) continue;
        held[value].push(congestion.slot(resource, step.cycle));
        congestion.use(held[value].at(-1)!, 1);
      }
    }
  };

  for (
    let [round, fewest, idle] = [0, Infinity, 0];
    round < MOST_ROUNDS && idle < PATIENCE;
    round++
  ) {
    for (const value of values) {
      if (round < 2 || held[value].some((slot) => congestion.room[slot] < 0))
        yield routeValue(value);
    }
    if (congestion.overuse === 0) return routes;
    [fewest, idle] = congestion.overuse < fewest ? [congestion.overuse, 0] : [fewest, idle + 1];
    congestion.remember();
  }
  const overuse = range(cycles).map((cycle) =>
    sum(
      network.resources.map((_, each) =>
        Math.max(0, -congestion.room[congestion.slot(each, cycle)]),
      ),
    ),
  );
  return overuse.indexOf(Math.max(...overuse));
}

/** Routes a placement, inserting empty steps until that succeeds or it is longer than `longest`. */
export function* relaxAndRoute(
  problem: Problem,
  placed: readonly Firing[],
  { reuse, relaxation }: Techniques,
  found: (solution: Solution) => void,
  longest = Infinity,
): Generator<void> {
  const limit = Math.min(longest, lengthOf(placed) * (relaxation ? MOST_GROWTH : 1));
  for (let firings = placed; lengthOf(firings) <= limit;) {
    const routes = yield* routeAll(problem, firings, reuse);
    if (typeof routes !== 'number')
      return found({ firings, routes, racks: firings.map(() => NONE) });
    firings = firings.map(({ site, time }) => ({ site, time: time < routes ? time : time + 1 }));
  }
}
