import { obtain } from '../../base/lists.js';
import type { Routing } from '../../problem/dedicated/timing.js';
import type { Problem } from '../../problem/problem.js';

/** times[later] >= times[earlier] + gap */
type Difference = readonly [earlier: number, later: number, gap: number];

/** The least times that meet every difference with times[0] = 0, if any do. */
function leastTimes(count: number, differences: readonly Difference[]): number[] | undefined {
  const times = new Array<number>(count).fill(0);
  for (let pass = 0; pass <= count && times[0] === 0; pass++) {
    let raised = false;
    for (const [earlier, later, gap] of differences) {
      if (times[later] >= times[earlier] + gap) continue;
      times[later] = times[earlier] + gap;
      raised = true;
    }
    if (!raised) return times;
  }
  return undefined;
}

/**
 * Sets every FIFO of a routing, passthroughs included, for the least mismatch from `atLeast` up.
 * With the paths fixed, timing is a system of differences between firings and passthrough exits.
 */
export function balanceDelays(problem: Problem, routing: Routing, atLeast: number): Routing {
  const {
    network: { arcs },
    edges,
    tasks,
    sites,
    units,
  } = problem;
  const settings = new Map<number, number[]>();
  arcs.forEach((arc, index) => obtain(settings, arc.resource, () => []).push(index));
  const choicesAt = (arc: number): number[] =>
    arcs[arc].resource < 0 ? [arc] : settings.get(arcs[arc].resource)!;

  // Event 0 is cycle 0; then come the units, then the passthroughs.
  const eventOf: number[] = [];
  units.forEach((unit, index) =>
    unit.tasks.forEach((task) => (eventOf[task] = tasks[task].starts ? 0 : index + 1)),
  );
  const passthroughs = new Map<
    number,
    { before: number; event: number; gap: number; most: number }
  >();
  const sinks = edges.map(({ from, to }, edge) => {
    let [before, gap] = [eventOf[from], sites[routing.firings[from].site].latency];
    for (const { arc } of routing.routes[edge]) {
      gap += 1;
      const most = choicesAt(arc).length - 1;
      if (most === 0) continue;
      const stage = { before, gap, most, event: units.length + 1 + passthroughs.size };
      [before, gap] = [obtain(passthroughs, arcs[arc].resource, () => stage).event, 0];
    }
    return { before, gap, event: eventOf[to], most: tasks[to].wait };
  });

  const timesAt = (mismatch: number): number[] | undefined => {
    const stages = [
      ...passthroughs.values(),
      ...sinks.map((sink) => ({ ...sink, most: sink.most + mismatch })),
    ];
    const differences = stages.flatMap(({ before, event, gap, most }): Difference[] => [
      [before, event, gap],
      [event, before, -gap - most],
    ]);
    return leastTimes(units.length + 1 + passthroughs.size, differences);
  };
  // More mismatch only loosens the differences, so the least is found by doubling and halving.
  let [low, high] = [atLeast, atLeast];
  while (!timesAt(high)) [low, high] = [high + 1, 2 * high + 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timesAt(middle)) high = middle;
    else low = middle + 1;
  }
  const times = timesAt(high)!;
  const settle = ({ arc }: { arc: number }): { arc: number } => {
    const stage = passthroughs.get(arcs[arc].resource);
    return {
      arc: stage ? choicesAt(arc)[times[stage.event] - times[stage.before] - stage.gap] : arc,
    };
  };
  return {
    racks: routing.racks,
    firings: routing.firings.map(({ site }, task) => ({ site, time: times[eventOf[task]] })),
    routes: routing.routes.map((route) => route.map(settle)),
  };
}
