// The two classic bounds on the initiation interval, each with its reason.
import { groupBy, obtain, range, sum } from '../base/lists.js';
import { counted, listed } from '../base/wording.js';
import type { Witness } from '../machines/witness.js';
import { FAR, adjacenciesOf, spread } from './adjacency.js';
import { matchDemands } from './matching.js';
import type { Precedence, Problem, Task } from './problem.js';

export interface IntervalBound {
  readonly ii: number;
  readonly reason: string;
  readonly witness?: Witness;
}

export interface Recurrence extends IntervalBound {
  readonly cycle: readonly Precedence[];
}

/** The kind of resource, such as `pe` or `memory ports`. */
const kindOf = (name: string): string =>
  name.replace(/( on )?(pe|out):\d+,\d+| \d+$/, (_, on, prefix) => (on ? '' : (prefix ?? '')));

/** A task takes this many cycles of one of these resources. */
interface Need {
  readonly cycles: number;
  readonly options: readonly number[];
}

/** Tasks that block a resource cannot be split, so some resource serves its share of them whole. */
function packingBound(
  { network, tasks }: Problem,
  needs: readonly Need[],
): IntervalBound | undefined {
  let bound: IntervalBound | undefined;
  for (const { cycles, options } of new Set(needs.filter((need) => need.cycles > 1))) {
    const pool = new Set(options);
    const nodes = [...needs.keys()]
      .filter(
        (task) =>
          needs[task].cycles >= cycles && needs[task].options.every((each) => pool.has(each)),
      )
      .sort((left, right) => needs[left].cycles - needs[right].cycles);
    const share = nodes.slice(0, Math.ceil(nodes.length / pool.size));
    const ii = sum(share.map((task) => needs[task].cycles));
    if (ii <= (bound?.ii ?? 1)) continue;
    const resources = options.map((resource) => network.resources[resource].name);
    const names = listed(
      nodes.map((task) => tasks[task].name),
      3,
    );
    const what = kindOf(resources[0]).replace(/^pe$/, 'its PE');
    const reason =
      share.length === 1
        ? `${tasks[share[0]].name} blocks ${what} for ${counted(ii, 'cycle')}`
        : `${counted(nodes.length, 'node')} (${names}) each block ${what} for ${cycles} cycles or more, and ${counted(pool.size, 'PE')} can run them, so one runs ${share.length}`;
    bound = { ii, reason, witness: { kind: 'packing', nodes, resources } };
  }
  return bound;
}

/** ResMII: the least II at which each kind of resource has enough cycles for the tasks that need it. */
export function resourceBound(problem: Problem): IntervalBound {
  const { tasks, sites } = problem;
  const { resources } = problem.network;
  let bound: IntervalBound = { ii: 1, reason: 'no loop starts more than one iteration a cycle' };
  for (const kind of new Set(
    sites.flatMap(({ claims }) => claims.map(({ resource }) => kindOf(resources[resource].name))),
  )) {
    const claimed = sites.map(({ claims }) =>
      claims
        .map(({ resource }) => resource)
        .filter((resource) => kindOf(resources[resource].name) === kind),
    );
    // A task needs as many cycles as it takes at its thriftiest site, each from any of its sites.
    const needs = new Map<readonly number[], Need>();
    const needOf = ({ sites: own }: Task): Need =>
      obtain(needs, own, () => ({
        cycles: Math.min(...own.map((site) => claimed[site].length)),
        options: [...new Set(own.flatMap((site) => claimed[site]))],
      }));
    const demands = tasks.flatMap((task, index) => range(needOf(task).cycles).map(() => index));
    const options = demands.map((task) => needOf(tasks[task]).options);
    for (;;) {
      const { shortage } = matchDemands(
        options,
        (resource) => resources[resource].capacity * bound.ii,
      );
      if (!shortage) break;
      const perCycle = sum(shortage.suppliers.map((resource) => resources[resource].capacity));
      const names = [...new Set(shortage.demands.map((demand) => tasks[demands[demand]].name))];
      const places = shortage.suppliers.map((resource) => resources[resource].name).sort();
      const where =
        kind === 'pe' ? `${counted(perCycle, 'PE')} (${listed(places, 4)})` : listed(places, 4);
      bound = {
        ii: Math.ceil(shortage.demands.length / perCycle),
        reason: `${counted(names.length, 'node')} (${listed(names, 3)}) need ${counted(shortage.demands.length, 'cycle')} of ${where}`,
        witness: {
          kind: 'slots',
          nodes: [...new Set(shortage.demands.map((demand) => demands[demand]))],
          resources: places,
        },
      };
    }
    const packed = packingBound(problem, tasks.map(needOf));
    if (packed && packed.ii > bound.ii) bound = packed;
  }
  return bound;
}

/** A cycle of dependences that takes longer than its distance allows at this II, by longest paths. */
function overlongCycle(
  count: number,
  links: readonly Precedence[],
  ii: number,
): Precedence[] | undefined {
  const times = new Float64Array(count);
  const causes: Precedence[] = [];
  for (;;) {
    let raised = -1;
    for (const link of links) {
      const time = times[link.from] + link.gap - ii * link.distance;
      if (time <= times[link.to]) continue;
      [times[link.to], causes[link.to], raised] = [time, link, link.to];
    }
    if (raised < 0) return undefined;
    // Any cycle among the latest causes is overlong, and one forms if the times rise for ever.
    const walk = new Map<number, number>();
    let task: number | undefined = raised;
    for (; task !== undefined && !walk.has(task); task = causes[task]?.from)
      walk.set(task, walk.size);
    if (task !== undefined)
      return [...walk.keys()]
        .slice(walk.get(task))
        .map((member) => causes[member])
        .reverse();
  }
}

/** The fewest cycles from any site of one task to any of another; if `timed`, from its firing. */
export function travelTimes(
  { tasks, sites, network }: Problem,
  timed: boolean,
): (from: number, to: number) => number {
  const { forward } = adjacenciesOf(network);
  const rows = new Map<
    readonly number[],
    { times: Int32Array; to: Map<readonly number[], number> }
  >();
  return (from, to) => {
    const row = obtain(rows, tasks[from].sites, () => {
      const times = new Int32Array(network.points.length).fill(FAR);
      for (const { writes, latency } of tasks[from].sites.map((site) => sites[site]))
        times[writes] = Math.min(times[writes], timed ? latency : 0);
      return { times: spread(forward, times), to: new Map() };
    });
    return obtain(row.to, tasks[to].sites, () =>
      Math.min(...tasks[to].sites.map((site) => row.times[sites[site].reads])),
    );
  };
}

/** RecMII: the least II at which every recurrence closes, with the moves that it cannot avoid. */
export function recurrenceBound(problem: Problem): IntervalBound | undefined {
  const { tasks, edges, precedences } = problem;
  const travel = travelTimes(problem, true);
  const data = edges.map((edge) => ({ ...edge, gap: travel(edge.from, edge.to) }));
  return recurrenceAmong(
    tasks.map(({ name }) => name),
    [...data.filter(({ gap }) => gap < FAR), ...precedences],
  );
}

export function recurrenceAmong(
  names: readonly string[],
  all: readonly Precedence[],
): Recurrence | undefined {
  const links = [...groupBy(all, ({ from }) => from).values()].flat();
  let bound: Recurrence | undefined;
  // The cycle found may be only a little too long, so the II to try runs ahead of the bound.
  for (let ahead = 0; ahead >= 0;) {
    const cycle = overlongCycle(names.length, links, (bound?.ii ?? 1) + ahead);
    ahead = cycle ? 2 * ahead + 1 : Math.min(0, ahead - 1);
    if (!cycle) continue;
    const [cycles, distance] = [
      sum(cycle.map((link) => link.gap)),
      sum(cycle.map((link) => link.distance)),
    ];
    const path = [...cycle, cycle[0]].map(({ from }) => names[from]).join(' -> ');
    bound = {
      ii: Math.ceil(cycles / distance),
      cycle,
      reason: `the recurrence ${path} takes ${counted(cycles, 'cycle')} and spans ${counted(distance, 'iteration')}`,
      witness: {
        kind: 'recurrence',
        links: cycle.map(({ from, distance }) => ({ from, distance })),
      },
    };
  }
  return bound;
}
