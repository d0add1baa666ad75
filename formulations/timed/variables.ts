import { append } from '../../src/base/lists.js';
import { adjacenciesOf } from '../../src/problem/adjacency.js';
import type { Firing, Problem, Step } from '../../src/problem/problem.js';
import type { ModelBuilder, Variable } from '../../src/solvers/model.js';
import { placementVariables, type PlacementVariables } from '../placement.js';
import type { Reach } from './reach.js';

export interface Fire extends Firing {
  readonly variable: Variable;
}

export interface Carry extends Step {
  readonly variable: Variable;
  /** The state that it departs from. */
  readonly source: number;
}

/** One value at one (point, cycle), and the ways in which it can have come there. */
export interface Presence {
  readonly variable: Variable;
  readonly fires: Fire[];
  readonly carries: Carry[];
}

/** All 0/1. They exist only inside the windows, and only where a value can be of use. */
export interface TimedVariables extends PlacementVariables {
  /** By task. */
  readonly fires: readonly (readonly Fire[])[];
  /** By unit, then cycle: the unit fires then. */
  readonly when: readonly ReadonlyMap<number, Variable>[];
  /** By task, then state (cycle * points + point). */
  readonly at: readonly ReadonlyMap<number, Presence>[];
}

export function timedVariables(
  model: ModelBuilder,
  problem: Problem,
  reach: Reach,
): TimedVariables {
  const { tasks, sites, units, network } = problem;
  const points = network.points.length;
  const { first, arc, next, delay } = adjacenciesOf(network).forward;
  const placed = placementVariables(
    model,
    problem,
    reach.firings.map((list) => [...new Set(list.map(({ site }) => site))]),
  );
  const when = units.map(({ name, tasks: members }) => {
    const cycles = [
      ...new Set(members.flatMap((task) => reach.firings[task].map(({ time }) => time))),
    ].sort((left, right) => left - right);
    return new Map(cycles.map((time) => [time, model.binary(`when(${name},t${time})`)]));
  });
  const fires = reach.firings.map((list, task) =>
    list.map(({ site, time }) => ({
      site,
      time,
      variable: tasks[task].starts
        ? placed.on[task].get(site)!
        : model.binary(`fire(${tasks[task].name},${sites[site].name},t${time})`),
    })),
  );

  const at = tasks.map(({ name }, task) => {
    const [live, allowed] = [reach.live[task], reach.allowed[task]];
    const presences = new Map<number, Presence>();
    const arriving = new Map<number, Carry[]>();
    for (let state = 0; state < live.length; state++) {
      if (!live[state]) continue;
      const [cycle, point] = [Math.floor(state / points), state % points];
      const variable = model.binary(`at(${name},${network.points[point]},t${cycle})`);
      presences.set(state, { variable, fires: [], carries: arriving.get(state) ?? [] });
      for (let entry = first[point]; entry < first[point + 1]; entry++) {
        const target = (cycle + delay[entry]) * points + next[entry];
        if (!live[target] || (allowed && !allowed.has(arc[entry]))) continue;
        const { name: label, resource } = network.arcs[arc[entry]];
        // An arc that uses nothing is taken whenever the value is at its start.
        const carry = resource < 0 ? variable : model.binary(`carry(${name},${label},t${cycle})`);
        append(arriving, target, { arc: arc[entry], cycle, variable: carry, source: state });
      }
    }
    for (const fire of fires[task]) {
      presences
        .get((fire.time + sites[fire.site].latency) * points + sites[fire.site].writes)
        ?.fires.push(fire);
    }
    return presences;
  });
  return { ...placed, fires, when, at };
}
