// Schedules what follows the inputs: operations by height, sums as rebuilt trees, and outputs.
import { groupBy } from '../../base/lists.js';
import { evaluationOrder } from '../../kernel/graph.js';
import type { Order } from '../../kernel/kernel.js';
import type { Sum } from '../../machines/streaming/sums.js';
import type { Block } from '../../problem/streaming/block.js';
import type { Detours } from './reads.js';
import type { Timetable } from './timetable.js';

/** The ordering edges within one iteration, by one of their ends. */
function ordersBy(end: 'from' | 'to', { orders }: Block): Map<number, Order[]> {
  return groupBy(
    orders.filter(({ distance }) => distance === 0),
    (order) => order[end],
  );
}

/** By node: the length of the longest path from it. */
export function heightsOf(block: Block): number[] {
  const leaving = ordersBy('from', block);
  const heights: number[] = [];
  for (const node of evaluationOrder(block.kernel).reverse()) {
    const followers = [...block.consumers[node], ...(leaving.get(node) ?? []).map(({ to }) => to)];
    heights[node] = Math.max(0, ...followers.map((next) => heights[next] + 1));
  }
  return heights;
}

/** RID-AT: steps through time, and adds the two newest partial sums whenever a PE is free. */
function rebuildSum(
  table: Timetable,
  { adders, terms }: Sum,
  fits: (adder: number, time: number) => boolean,
): boolean {
  const timeOf = (task: number): number => table.tasks[task].time;
  const unsummed = [...terms];
  let earliest = 0;
  for (const adder of adders) {
    unsummed.sort((left, right) => timeOf(left) - timeOf(right));
    const time = table.first(Math.max(earliest, timeOf(unsummed[1]) + 1), (each) =>
      fits(adder, each),
    );
    if (time === undefined) return false;
    const newest = unsummed.findLastIndex((task) => timeOf(task) < time);
    unsummed.push(table.enter({ kind: 'op', time }, unsummed.splice(newest - 1, 2), adder));
    earliest = time;
  }
  return true;
}

/** An output leaves one cycle after its value is made, or after a COP that waits for a free bus. */
function scheduleWrite(table: Timetable, output: number, source: number): boolean {
  const made = table.tasks[source].time;
  const writing = table.links.some(
    ({ from, to }) => from === source && table.tasks[to].kind === 'output',
  );
  let from = source;
  if (writing || table.free('output', made + 1) === 0) {
    const time = table.first(
      made + 1,
      (each) => table.free('route', each) > 0 && table.free('output', each + 1) > 0,
    );
    if (time === undefined) return false;
    from = table.enter({ kind: 'route', time }, [source]);
  }
  table.enter({ kind: 'output', time: table.tasks[from].time + 1 }, [from], output);
  return true;
}

/** False if something finds no free slot in any layer. */
export function scheduleOperations(
  block: Block,
  table: Timetable,
  detours: Detours,
  { rebuild, patient }: { rebuild: boolean; patient?: boolean },
): boolean {
  const { kernel, producers, consumers } = block;
  const heights = heightsOf(block);
  const entering = ordersBy('to', block);
  const sums = new Map(
    rebuild ? block.sums.flatMap((each) => each.adders.map((adder) => [adder, each])) : [],
  );
  const outputsOf = (node: number): number[] =>
    consumers[node].filter((next) => kernel.nodes[next].kind === 'output');
  const sourceOf = (from: number, to: number): number => detours.get(`${from} ${to}`) ?? from;
  const fits = (node: number, time: number): boolean =>
    table.free('op', time) > 0 &&
    !(patient && outputsOf(node).length > 0 && table.free('output', time + 1) === 0);
  const enter = (node: number): boolean => {
    const sum = sums.get(node);
    if (sum) return node !== sum.adders.at(-1) || rebuildSum(table, sum, fits);
    const sources = producers[node].map((from) => sourceOf(from, node));
    const earlier = (entering.get(node) ?? []).map(({ from }) => from);
    const awaited = [...sources, ...earlier].filter((from) => table.tasks[from]);
    const ready = Math.max(0, ...awaited.map((from) => table.tasks[from].time + 1));
    const time = table.first(ready, (each) => fits(node, each));
    if (time !== undefined) table.enter({ kind: 'op', time }, sources, node);
    return time !== undefined;
  };
  return [...kernel.nodes.keys()]
    .filter((node) => kernel.nodes[node].kind !== 'output')
    .sort((left, right) => heights[right] - heights[left])
    .every(
      (node) =>
        (table.tasks[node] !== undefined || enter(node)) &&
        outputsOf(node).every((output) => scheduleWrite(table, output, sourceOf(node, output))),
    );
}
