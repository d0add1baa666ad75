// Bounds on the II from what values need besides their operations: neighbours, and moves.
import { groupBy, obtain, sum } from '../../base/lists.js';
import { reachable } from '../../base/walks.js';
import { counted, listed } from '../../base/wording.js';
import { adjacenciesOf } from '../adjacency.js';
import type { Objection } from '../ladder.js';
import { travelTimes, type IntervalBound } from '../least-ii.js';
import type { Crowd, Network, Problem } from '../problem.js';
import { isPe } from './network.js';

/** Longest paths from every node are quadratic, and only a kernel that fits at II 1 needs them. */
const MOST_TASKS_FOR_PATHS = 1024;

const known = new WeakMap<Network, Map<number, number[]>>();

/** By the point of each PE: the points of those, itself included, that can read its results. */
function listenersIn(network: Network): Map<number, number[]> {
  if (known.has(network)) return known.get(network)!;
  const { first, next } = adjacenciesOf(network).forward;
  const pes = [...network.points.keys()].filter((point) => isPe(network.points[point]));
  const ends = new Set(pes);
  const after = (point: number): Int32Array => next.subarray(first[point], first[point + 1]);
  const listeners = pes.map((pe): [number, number[]] => {
    const found = reachable(after(pe), (point) => (ends.has(point) ? [] : after(point)));
    return [pe, [...found].filter((point) => ends.has(point))];
  });
  return known.set(network, new Map(listeners)).get(network)!;
}

/** The cycles that each task takes of its PE, at the least. */
function occupancies({ tasks, sites }: Problem): number[] {
  const cycles = sites.map(
    ({ claims }) => claims.filter(({ resource }) => resource === claims[0].resource).length,
  );
  const least = new Map<readonly number[], number>();
  return tasks.map(({ sites: own }) =>
    obtain(least, own, () => Math.min(...own.map((site) => cycles[site]))),
  );
}

function readersOf({ tasks, edges }: Problem): number[][] {
  const leaving = groupBy(edges, ({ from }) => from);
  return tasks.map((_, task) => [...new Set(leaving.get(task)?.map(({ to }) => to))]);
}

/** Tasks that only a few PEs can run crowd those PEs' neighbours with their operands and readers. */
export function neighbourhoodsOf(problem: Problem): Crowd[] {
  const { tasks, sites, network } = problem;
  const [listeners, readers] = [listenersIn(network), readersOf(problem)];
  const resources = new Map(network.resources.map(({ name }, resource) => [name, resource]));
  const kinds = [...groupBy(tasks.keys(), (task) => tasks[task].sites)].map(([own, members]) => ({
    pes: own.map((site) => sites[site].reads),
    members,
  }));
  const homes = new Map(kinds.map(({ pes }) => [pes.join(), new Set(pes)]));
  return [...homes.values()].flatMap((home) => {
    const around = new Set(
      [...listeners].flatMap(([pe, others]) =>
        home.has(pe) ? others : others.some((other) => home.has(other)) ? [pe] : [],
      ),
    );
    if (around.size === listeners.size) return [];
    const confined = new Set(
      kinds.filter(({ pes }) => pes.every((pe) => home.has(pe))).flatMap(({ members }) => members),
    );
    const feeding = [...tasks.keys()].filter(
      (task) => !confined.has(task) && readers[task].some((reader) => confined.has(reader)),
    );
    // One cycle can read several values, so a value counts only if its readers are all its own.
    const taken = new Set([...confined, ...feeding]);
    const leaving = [...confined]
      .sort((left, right) => readers[left].length - readers[right].length)
      .filter((task) => {
        const own = readers[task].length > 0 && !readers[task].some((each) => taken.has(each));
        if (own) for (const reader of readers[task]) taken.add(reader);
        return own;
      });
    const errands = [
      ...feeding.map((value) => ({ value, tasks: [value] })),
      ...leaving.map((value) => ({ value, tasks: readers[value] })),
    ];
    const places = [...around].map((pe) => resources.get(network.points[pe])!);
    return [{ places, confined: [...confined], errands }];
  });
}

export function neighbourhoodBounds(problem: Problem): IntervalBound[] {
  const { tasks, sites, crowds = [] } = problem;
  const cycles = occupancies(problem);
  return crowds.map(({ places, confined, errands }) => {
    const inside = new Set(confined);
    const values = errands.map(({ value }) => value);
    const [leaving, feeding] = [true, false].map((own) =>
      values.filter((value) => inside.has(value) === own),
    );
    const needed = sum(confined.map((task) => cycles[task])) + errands.length;
    const home = new Set(
      confined.flatMap((task) => tasks[task].sites.map((site) => sites[site].name)),
    );
    const names = listed(
      confined.map((task) => tasks[task].name),
      3,
    );
    return {
      ii: Math.ceil(needed / places.length),
      reason:
        `${counted(confined.length, 'node')} (${names}) can run on only ${counted(home.size, 'PE')}; ` +
        `with ${counted(feeding.length, 'value')} to bring in and ${leaving.length} to take out, ` +
        `they need ${counted(needed, 'cycle')} of the ${places.length} PEs there and next to them`,
      witness: { kind: 'neighbourhood', nodes: confined, feeding, leaving },
    };
  });
}

/** The reader for which a task's value waits longest, with the path that makes it wait. */
function longestWait(
  problem: Problem,
  order: readonly number[],
  task: number,
): { wait: number; path?: number[] } {
  const { tasks, sites, edges } = problem;
  const leaving = groupBy(edges, ({ from }) => from);
  const [starts, causes] = [new Map([[task, 0]]), new Map<number, number>()];
  for (const from of order.filter((each) => leaving.has(each))) {
    if (!starts.has(from)) continue;
    const latency =
      from === task ? 0 : Math.min(...tasks[from].sites.map((site) => sites[site].latency));
    for (const { to, distance } of leaving.get(from)!) {
      if (distance > 0 || starts.get(from)! + latency <= (starts.get(to) ?? -1)) continue;
      starts.set(to, starts.get(from)! + latency);
      causes.set(to, from);
    }
  }
  const [worst] = (leaving.get(task) ?? [])
    .filter(({ to }) => causes.has(to))
    .map(({ to, distance }) => ({ to, wait: starts.get(to)! + distance }))
    .sort((left, right) => right.wait - left.wait);
  if (!worst?.wait) return { wait: 0 };
  const path = [worst.to];
  while (causes.get(path[0]) !== task) path.unshift(causes.get(path[0])!);
  return { wait: worst.wait, path };
}

/** Why the operations and their forced moves do not fit the PEs at the problem's period, if so. */
export function movesObjection(
  problem: Problem,
  order: () => readonly number[],
): Objection | undefined {
  const { tasks, network, period: ii } = problem;
  const [listeners, travel] = [listenersIn(network), travelTimes(problem, false)];
  const audience = ii * Math.max(...[...listeners.values()].map(({ length }) => length)) - 1;
  const waits =
    ii === 1 && !network.points.includes('shared') && tasks.length <= MOST_TASKS_FOR_PATHS;
  const sorted = waits ? order() : [];
  const values = readersOf(problem)
    .map((all, node) => {
      const readers = all.filter((reader) => reader !== node);
      const { wait, path } = waits
        ? longestWait(problem, sorted, node)
        : { wait: 0, path: undefined };
      const needs = {
        'to wait for a longer path': wait,
        'to reach all its readers': Math.ceil(
          (readers.length - audience) / Math.max(1, audience - 1),
        ),
        'to cross the fabric': Math.max(0, ...readers.map((reader) => travel(node, reader))),
      };
      const [[cause, moves]] = Object.entries(needs).sort(([, left], [, right]) => right - left);
      return { node, path, cause, moves };
    })
    .filter(({ moves }) => moves > 0)
    .sort((left, right) => right.moves - left.moves);
  const [work, moves] = [sum(occupancies(problem)), sum(values.map((value) => value.moves))];
  if (values.length === 0 || work + moves <= ii * listeners.size) return undefined;
  const causes = values.map(
    ({ node, cause, moves }) => `${moves} for ${tasks[node].name} ${cause}`,
  );
  return {
    reason:
      `at II ${ii} the ${counted(listeners.size, 'PE')} have ${counted(ii * listeners.size, 'cycle')}; ` +
      `the operations take ${work}, and moves ${moves} more (${listed(causes, 2)})`,
    witness: { kind: 'moves', ii, values: values.map(({ node, path }) => ({ node, path })) },
  };
}
