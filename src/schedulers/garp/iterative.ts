// Iterative modulo scheduling on the address bus, and the slack shrinking that follows it.
import { range, sum } from '../../base/lists.js';
import { longestWait, slackOf, type ModuleGraph } from '../../problem/garp/graph.js';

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

function stronglyConnectedComponents({ vertices }: ModuleGraph): number[][] {
  const reach = vertices.map((_, start) => {
    const seen = new Set([start]);
    for (const index of seen) for (const { to } of vertices[index].outgoing) seen.add(to);
    return seen;
  });
  const components = reach.map((seen, start) =>
    [...seen].filter((other) => reach[other].has(start)),
  );
  return components.filter((members, start) => start === Math.min(...members));
}

/** Moves whole recurrences, single modules, and modules with all that only they consume, while that saves registers. */
export function shrinkSlack(graph: ModuleGraph, ii: number, given: readonly number[]): number[] {
  const { vertices, links } = graph;
  let times = [...given];
  const withFeeders = (members: readonly number[]): number[] => {
    const group = new Set(members);
    for (const index of group)
      for (const { from } of vertices[index].incoming)
        if (vertices[from].outgoing.every(({ to }) => to === from || group.has(to)))
          group.add(from);
    return [...group];
  };
  const plain = [
    ...stronglyConnectedComponents(graph),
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
  const cost = (trial: readonly number[]): number =>
    sum(vertices.map((vertex) => longestWait(vertex, trial, ii)));
  const busIsFree = (trial: readonly number[]): boolean => {
    const slots = trial
      .filter((_, index) => vertices[index].onBus)
      .map((time) => ((time % ii) + ii) % ii);
    return new Set(slots).size === slots.length;
  };
  for (let [least, before] = [cost(times), Infinity]; least < before;) {
    before = least;
    for (const group of groups.toReversed()) {
      const room = (end: 'from' | 'to'): number =>
        Math.min(
          Math.max(...times) - Math.min(...times),
          ...links
            .filter((link) => group.has(link[end]) && group.has(link.from) !== group.has(link.to))
            .map((link) => slackOf(link, times, ii)),
        );
      const [base, latest] = [times, room('from')];
      for (let shift = -room('to'); shift <= latest; shift++) {
        const trial = base.map((time, index) => (group.has(index) ? time + shift : time));
        if (shift !== 0 && busIsFree(trial) && cost(trial) < least)
          [times, least] = [trial, cost(trial)];
      }
    }
  }
  return times;
}
