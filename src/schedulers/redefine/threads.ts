// The thesis's compiler, as far as it is described: threads are paired into one partition per CE,
// partitions go down the columns, and force-directed list scheduling orders each CE.
import type { Transit } from '../../../formulations/redefine/variables.js';
import { groupBy, range, sum } from '../../base/lists.js';
import type { Task } from '../../machines/redefine/hyperop.js';
import { windowOf, type RedefineFabric } from '../../machines/redefine/fabric.js';
import type { Plan } from '../../machines/redefine/mapping.js';
import { slotBook, taskGraph, urgentFirst, type TaskGraph } from './graph.js';

/** Alias sets that fit a CE, where those are kept together, and then the longest paths left. */
function extractThreads(
  tasks: readonly Task[],
  { successors, heights }: TaskGraph,
  { element }: RedefineFabric,
): number[][] {
  const accesses = [...tasks.keys()].filter(
    (task) => tasks[task].bank !== undefined && element.issue === 'in-order',
  );
  const aliasSets = groupBy(
    accesses,
    (task) => `${tasks[task].instruction.aliasSet} ${tasks[task].instruction.array}`,
  );
  const threads = [...aliasSets.values()].filter(
    ({ length }) => length > 1 && length <= element.slots,
  );
  const taken = new Set(threads.flat());
  const byHeight = (left: number, right: number): number => heights[right] - heights[left];
  for (const start of [...tasks.keys()].sort(byHeight)) {
    const thread: number[] = [];
    for (
      let task = start;
      task !== undefined && !taken.has(task) && thread.length < element.slots;
    ) {
      taken.add(task);
      thread.push(task);
      [task] = successors[task].filter((next) => !taken.has(next)).sort(byHeight);
    }
    if (thread.length > 0) threads.push(thread);
  }
  return threads;
}

/** For each group, how many edges it shares with each other group. */
function sharedEdges(
  groups: readonly number[][],
  { successors, predecessors }: TaskGraph,
): Map<number, number>[] {
  const owners = new Map(
    groups.flatMap((group, index) => group.map((task) => [task, index] as const)),
  );
  return groups.map((group, index) => {
    const others = group
      .flatMap((task) => [...successors[task], ...predecessors[task]])
      .map((task) => owners.get(task)!);
    return new Map(
      [...groupBy(others, (other) => other)]
        .filter(([other]) => other !== index)
        .map(([other, { length }]) => [other, length]),
    );
  });
}

/** Each group joins the free one with which it shares most edges, if both fit one CE. */
function pairUp(groups: readonly number[][], graph: TaskGraph, slots: number): number[][] {
  const edges = sharedEdges(groups, graph);
  const free = new Set(groups.keys());
  return groups.flatMap((group, index) => {
    if (!free.delete(index)) return [];
    const [partner] = [...free]
      .filter((other) => group.length + groups[other].length <= slots)
      .sort((left, right) => (edges[index].get(right) ?? 0) - (edges[index].get(left) ?? 0));
    return [free.delete(partner) ? [...group, ...groups[partner]] : group];
  });
}

/** Of the ready tasks of a CE, the one that lowers the expected load most goes first. */
function forceDirectedOrder(
  tasks: readonly Task[],
  graph: TaskGraph,
  places: readonly number[],
): number[] {
  const { depths, heights, delays, predecessors, successors } = graph;
  const length = Math.max(...heights);
  const latest = heights.map((height) => length - height);
  const loads = new Map(
    [...new Set(places)].map((router) => [router, new Float64Array(length + 1)]),
  );
  tasks.forEach((_, task) => {
    for (let step = depths[task]; step <= latest[task]; step++)
      loads.get(places[task])![step] += 1 / (latest[task] - depths[task] + 1);
  });
  const force = (task: number, step: number): number => {
    if (step >= latest[task]) return latest[task] - step - tasks.length;
    const frame = loads.get(places[task])!.subarray(step, latest[task] + 1);
    return frame[0] - sum(frame) / frame.length;
  };
  const [sequence, readyAt, busyUntil] = [
    [] as number[],
    tasks.map(() => 0),
    new Map<number, number>(),
  ];
  const waits = predecessors.map((sources) => sources.length);
  const open = new Set(range(tasks.length).filter((task) => waits[task] === 0));
  for (let step = 0; open.size > 0; step++) {
    const ready = [...open].filter(
      (task) => readyAt[task] <= step && (busyUntil.get(places[task]) ?? 0) <= step,
    );
    for (const [router, rivals] of groupBy(ready, (task) => places[task])) {
      const task = rivals.reduce((best, rival) =>
        force(rival, step) < force(best, step) ? rival : best,
      );
      open.delete(task);
      sequence.push(task);
      busyUntil.set(router, step + (tasks[task].unit.pipelined ? 1 : tasks[task].unit.latency));
      for (const next of successors[task]) {
        readyAt[next] = Math.max(readyAt[next], step + delays[task]);
        if (--waits[next] === 0) open.add(next);
      }
    }
  }
  return sequence;
}

export function threadPlan(tasks: readonly Task[], fabric: RedefineFabric, transit: Transit): Plan {
  const { slots } = fabric.element;
  const { width } = fabric.network;
  const graph = taskGraph(tasks, fabric);
  const columns = windowOf(fabric).sort((left, right) => (left % width) - (right % width));
  let partitions = pairUp(extractThreads(tasks, graph, fabric), graph, slots);
  for (let before = Infinity; partitions.length > columns.length && partitions.length < before;)
    [before, partitions] = [partitions.length, pairUp(partitions, graph, slots)];
  // Each next partition is the one that talks most with the last.
  const edges = sharedEdges(partitions, graph);
  const [left, places, book] = [
    new Set(partitions.keys()),
    tasks.map(() => 0),
    slotBook(tasks, slots),
  ];
  for (let at = 0, current = 0; left.delete(current); at++) {
    const home = columns[at % columns.length];
    for (const task of partitions[current])
      places[task] = book(
        task,
        tasks[task].hosts.toSorted((one, other) => transit(home, one) - transit(home, other)),
      );
    const shared = edges[current];
    [current] = [...left].sort((one, other) => (shared.get(other) ?? 0) - (shared.get(one) ?? 0));
  }
  return {
    sequence: forceDirectedOrder(tasks, graph, places),
    places,
    sendOrders: urgentFirst(tasks, graph),
  };
}
