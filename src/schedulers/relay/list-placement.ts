// The first phase of fast data relay: a time and a PE for each node, blind to congestion.
import { range, sum } from '../../base/lists.js';
import type { Random } from '../../base/random.js';
import { adjacenciesOf } from '../../problem/adjacency.js';
import { dependencesBy, type Firing, type Problem } from '../../problem/problem.js';
import { least, windowsOf } from '../../problem/windows.js';

/** ALAP minus ASAP, by task. */
export function slackOf(problem: Problem): number[] {
  const { earliest, tail } = windowsOf(problem);
  const through = earliest.map((row, task) => least(row) + least(tail[task]));
  const length = Math.max(...through);
  return through.map((each) => length - each);
}

function delayBetween({ network, sites }: Problem, from: number, to: number): number {
  return adjacenciesOf(network).forward.distances(sites[from].writes)[sites[to].reads];
}

/** The free PEs that every operand can reach by `step`, at one hop a cycle. */
export function candidateSites(
  problem: Problem,
  free: readonly number[],
  operands: readonly Firing[],
  step: number,
): number[] {
  return free.filter((site) =>
    operands.every(({ site: from, time }) => time + 1 + delayBetween(problem, from, site) <= step),
  );
}

/** Tasks that must share a PE, because their consumer has more operands than a PE has ports. */
function households(problem: Problem, ports: number): number[][] {
  const groups = problem.tasks.map((_, task) => [task]);
  dependencesBy('to', problem, problem.edges).forEach((edges, task) => {
    for (const edge of edges.slice(ports)) {
      const joined = [...new Set([...groups[task], ...groups[problem.edges[edge].from]])];
      for (const member of joined) groups[member] = joined;
    }
  });
  return groups;
}

/** Which ready task takes which of its candidate PEs in one step. Tasks come most critical first. */
type Assignment = (
  options: ReadonlyMap<number, readonly number[]>,
  place: (task: number, site: number) => void,
  firings: readonly Firing[],
) => void;

function placeByList(
  problem: Problem,
  ports: number,
  urgency: readonly number[],
  assign: Assignment,
): Firing[] {
  const { tasks, edges, precedences } = problem;
  const [operands, orders] = [edges, precedences].map((list) =>
    dependencesBy('to', problem, list).map((indices) => indices.map((index) => list[index].from)),
  );
  const groups = households(problem, ports);
  const allowed = groups.map((group) =>
    group
      .map((task) => tasks[task].sites)
      .reduce((few, next) => (next.length < few.length ? next : few)),
  );
  const firings: Firing[] = [];
  let waiting = range(tasks.length).sort((left, right) => urgency[left] - urgency[right]);
  for (let time = 0; waiting.length > 0; time++) {
    const ready = waiting.filter((task) =>
      [...operands[task], ...orders[task]].every((before) => firings[before]),
    );
    const options = ready.map((task) => {
      const sources = operands[task].map((from) => firings[from]);
      return [task, candidateSites(problem, allowed[task], sources, time)] as const;
    });
    const place = (task: number, site: number): void => {
      if (!allowed[task].includes(site)) return;
      firings[task] = { site, time };
      for (const member of groups[task]) allowed[member] = [site];
    };
    assign(new Map(options), place, firings);
    waiting = waiting.filter((task) => !firings[task]);
  }
  return firings;
}

/** As published: each PE in turn takes its most critical candidate. */
export function listPlacement(problem: Problem, ports: number): Firing[] {
  return placeByList(problem, ports, slackOf(problem), (options, place, firings) => {
    for (const site of problem.sites.keys()) {
      const [task] =
        [...options].find(([each, sites]) => !firings[each] && sites.includes(site)) ?? [];
      if (task !== undefined) place(task, site);
    }
  });
}

/**
 * Our variant, for restarts: each node, longest tail first, takes the PE nearest to the nodes that
 * it will meet further on, and leaves memory PEs to those that need them.
 */
export function nearPlacement(problem: Problem, ports: number, random: Random): Firing[] {
  const { tasks, sites, edges } = problem;
  const [incoming, outgoing] = (['to', 'from'] as const).map((end) =>
    dependencesBy(end, problem, edges),
  );
  const consumers = (task: number): number[] => outgoing[task].map((edge) => edges[edge].to);
  const producers = (task: number): number[] => incoming[task].map((edge) => edges[edge].from);
  const partners = tasks.map((_, task) => {
    const near = consumers(task).flatMap(producers);
    const far = consumers(task).flatMap(consumers).flatMap(producers).flatMap(producers);
    return [...producers(task), ...near, ...near, ...far].slice(0, 24);
  });
  const widest = Math.max(...tasks.map((task) => task.sites.length));
  const scarce = new Set(tasks.flatMap((task) => (task.sites.length < widest ? task.sites : [])));
  const [noise, reserve, pull] = [2 * random(), 2 * random(), 0.3 * random()];
  const centre = Math.floor(random() * sites.length);
  const urgency = windowsOf(problem).tail.map((row) => noise * random() - least(row));
  return placeByList(problem, ports, urgency, (options, place, firings) => {
    const taken = new Set<number>();
    for (const [task, candidates] of options) {
      const anchors = partners[task].flatMap((other) => firings[other]?.site ?? []);
      const price = (site: number): number =>
        sum(anchors.map((from) => (from === site ? -0.2 : delayBetween(problem, from, site)))) +
        (scarce.has(site) ? reserve : 0) +
        pull * delayBetween(problem, centre, site) +
        0.3 * random();
      const free = candidates.filter((site) => !taken.has(site));
      if (free.length === 0) continue;
      const prices = free.map(price);
      const site = free[prices.indexOf(Math.min(...prices))];
      taken.add(site);
      place(task, site);
    }
  });
}
