// Iterative modulo scheduling on the address bus, and the slack shrinking that follows it.
import { range, sum } from '../../base/lists.js';
import { graphOf, recurrencesOf } from '../../kernel/graph.js';
import type { ModuleGraph } from '../../problem/garp/graph.js';
import { longestWait, slackOf } from '../../problem/garp/registers.js';

/** Placements allowed for each module before the next II is tried. */
const BUDGET = 6;

/** The longest path from each module onward. `ii` is at least RecMII, so this settles. */
function heights({ vertices, links }: ModuleGraph, ii: number): number[] {
  const height = vertices.map(({ latency }) => latency);
  for (let raised = true; raised;) {
    raised = false;
    for (const { from, to, distance, gap } of links.toReversed()) {
      const through = height[to] + gap - ii * distance;
      if (through > height[from]) [height[from], raised] = [through, true];
    }
  }
  return height;
}

/** Each module's time, or undefined if the budget runs out at this II. */
export function iterativeSchedule(graph: ModuleGraph, ii: number): number[] | undefined {
  const { vertices } = graph;
  const height = heights(graph, ii);
  const order = range(vertices.length).sort((left, right) => height[right] - height[left]);
  const times: number[] = [];
  const placed = new Set<number>();
  const busOwner = (time: number): number | undefined =>
    [...placed].find((other) => vertices[other].onBus && times[other] % ii === time % ii);
  for (let budget = BUDGET * vertices.length; placed.size < vertices.length; budget--) {
    if (budget === 0) return undefined;
    const next = order.find((index) => !placed.has(index))!;
    const { incoming, outgoing, onBus } = vertices[next];
    const earliest = Math.max(
      0,
      ...incoming
        .filter(({ from }) => placed.has(from))
        .map(({ from, distance, gap }) => times[from] + gap - ii * distance),
    );
    // II is at least ResMII, so a slot is always free. It may be too late for modules already placed.
    let time = Math.max(earliest, onBus ? (times[next] ?? -1) + 1 : 0);
    while (onBus && busOwner(time) !== undefined) time++;
    times[next] = time;
    placed.add(next);
    for (const link of outgoing)
      if (placed.has(link.to) && slackOf(link, times, ii) < 0) placed.delete(link.to);
  }
  return times;
}

/** Moves whole recurrences, single modules, and modules with all that only they consume, while that saves registers. */
export function shrinkSlack(graph: ModuleGraph, ii: number, given: readonly number[]): number[] {
  const { vertices, links } = graph;
  const times = [...given];
  const withFeeders = (members: readonly number[]): number[] => {
    const group = new Set(members);
    for (const index of group)
      for (const { from } of vertices[index].incoming)
        if (vertices[from].outgoing.every(({ to }) => to === from || group.has(to)))
          group.add(from);
    return [...group];
  };
  const plain = [
    ...recurrencesOf(graphOf(vertices.length, links)),
    ...range(vertices.length).map((index) => [index]),
  ];
  const groups = [
    ...new Map(
      [...plain, ...plain.map(withFeeders)].map((members) => [
        members.toSorted().join(),
        new Set(members),
      ]),
    ).values(),
  ];
  const busUsers = range(vertices.length).filter((index) => vertices[index].onBus);
  const busIsFree = (): boolean =>
    new Set(busUsers.map((index) => ((times[index] % ii) + ii) % ii)).size === busUsers.length;
  const improve = (group: ReadonlySet<number>): boolean => {
    const crossing = links.filter(({ from, to }) => group.has(from) !== group.has(to));
    const producers = [...new Set(crossing.map(({ from }) => vertices[from]))];
    const cost = (): number => sum(producers.map((vertex) => longestWait(vertex, times, ii)));
    const room = (end: 'from' | 'to'): number =>
      Math.min(
        Math.max(...times) - Math.min(...times),
        ...crossing.filter((link) => group.has(link[end])).map((link) => slackOf(link, times, ii)),
      );
    const move = (shift: number): void => group.forEach((index) => (times[index] += shift));
    const [earliest, latest] = [-room('to'), room('from')];
    let [best, least] = [0, cost()];
    for (let shift = earliest; shift <= latest; shift++) {
      move(shift);
      if (cost() < least && busIsFree()) [best, least] = [shift, cost()];
      move(-shift);
    }
    move(best);
    return best !== 0;
  };
  while (groups.toReversed().filter(improve).length > 0);
  return times;
}
