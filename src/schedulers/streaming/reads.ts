// Schedules the inputs, and the operations that take them straight off a bus.
import { range, sum } from '../../base/lists.js';
import { descendantsOf, graphOf } from '../../kernel/graph.js';
import type { Block } from '../../problem/streaming/block.js';
import type { Timetable } from './timetable.js';

export interface ReadPolicy {
  /** Which of the waiting inputs gets the next bus, in cycle `time`. */
  next(waiting: readonly number[], table: Timetable, time: number): number;
  /** Whether an input may take several buses. */
  readonly multicast: boolean;
  /** How many consumers one routing operation serves. */
  readonly served: number;
}

/** For "input consumer": the routing operation from which the consumer gets that input. */
export type Detours = Map<string, number>;

/** BandMap's order: the highest input first, then the most reused. */
export function byHeight({ consumers }: Block, heights: readonly number[]): ReadPolicy['next'] {
  return (waiting) =>
    waiting.toSorted(
      (a, b) => heights[b] - heights[a] || consumers[b].length - consumers[a].length,
    )[0];
}

/** AIBA: the input that shares most outputs with those of this cycle, then with all so far. */
export function byAssociation({ kernel, consumers }: Block): ReadPolicy['next'] {
  const inputs = [...kernel.nodes.keys()].filter((node) => kernel.nodes[node].kind === 'input');
  const links = consumers.flatMap((users, from) => users.map((to) => ({ from, to })));
  const graph = graphOf(consumers.length, links);
  const sinks = new Map(
    inputs.map((input) => {
      const reached = descendantsOf(graph, input);
      return [input, new Set(reached.filter((node) => consumers[node].length === 0))];
    }),
  );
  const association = (input: number, others: readonly number[]): number =>
    sum(
      others.map(
        (other) => [...sinks.get(input)!].filter((sink) => sinks.get(other)!.has(sink)).length,
      ),
    );
  return (waiting, { tasks }, time) => {
    const done = inputs.filter((input) => tasks[input]);
    const now = done.filter((input) => tasks[input].time === time);
    const scores = waiting.map((input) => ({
      input,
      now: association(input, now),
      all: association(input, done),
    }));
    const fanOut = ({ input }: (typeof scores)[number]): number => consumers[input].length;
    return scores.sort((a, b) => b.now - a.now || b.all - a.all || fanOut(b) - fanOut(a))[0].input;
  };
}

/** Gives an input its buses in one cycle. Consumers without a seat on them get routing operations. */
function seat(
  block: Block,
  table: Timetable,
  policy: ReadPolicy,
  input: number,
  time: number,
  detours: Detours,
): void {
  const { kernel, consumers, producers, orders, fabric } = block;
  const all = consumers[input];
  // An operation that waits for anything else cannot be sure to have it in this cycle.
  const ready = all.filter(
    (node) =>
      kernel.nodes[node].kind === 'op' &&
      producers[node].length === 1 &&
      !orders.some(({ to, distance }) => to === node && distance === 0),
  );
  const buses = policy.multicast ? table.free('input', time) : 1;
  const seats = Math.min(buses * fabric.height, table.free('op', time));
  const seatedWith = (routes: number): number => Math.min(ready.length, seats - routes);
  let routes = 0;
  while (routes < seats && all.length - seatedWith(routes) > (routes && routes * policy.served))
    routes++;
  const seated = ready.slice(0, seatedWith(routes));

  const ports = [table.enter({ kind: 'input', time }, [], input)];
  while (ports.length * fabric.height < seated.length + routes)
    ports.push(table.enter({ kind: 'input', time, of: input }, []));
  const portOf = (rank: number): number[] => [
    ports[Math.floor((rank * ports.length) / (seated.length + routes))],
  ];
  seated.forEach((node, rank) => table.enter({ kind: 'op', time }, portOf(rank), node));
  const caches = range(routes).map((rank) =>
    table.enter({ kind: 'route', time }, portOf(seated.length + rank)),
  );
  all
    .filter((node) => !seated.includes(node))
    .forEach((node, rank) => detours.set(`${input} ${node}`, caches[rank % routes]));
}

/** Undefined if some input finds no layer with a bus and a PE. */
export function scheduleReads(
  block: Block,
  table: Timetable,
  policy: ReadPolicy,
): Detours | undefined {
  const { nodes } = block.kernel;
  const waiting = [...nodes.keys()].filter((node) => nodes[node].kind === 'input');
  const detours: Detours = new Map();
  for (let time: number | undefined = 0; waiting.length > 0;) {
    time = table.first(time, (each) => table.free('input', each) > 0 && table.free('op', each) > 0);
    if (time === undefined) return undefined;
    const [input] = waiting.splice(waiting.indexOf(policy.next(waiting, table, time)), 1);
    seat(block, table, policy, input, time, detours);
  }
  return detours;
}
