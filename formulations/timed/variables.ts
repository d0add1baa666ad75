import { append } from '../../src/base/lists.js';
import { adjacenciesOf } from '../../src/problem/adjacency.js';
import { NONE, type Problem } from '../../src/problem/problem.js';
import type { ModelBuilder, Variable } from '../../src/solvers/model.js';
import { firingVariables, type ArcUse, type Fire, type ResourceVariables } from '../firing.js';
import type { Reach } from './reach.js';

export interface Carry extends ArcUse {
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
export interface TimedVariables extends ResourceVariables {
  /** By task, then state (cycle * points + point). */
  readonly at: readonly ReadonlyMap<number, Presence>[];
}

export function timedVariables(
  model: ModelBuilder,
  problem: Problem,
  reach: Reach,
): TimedVariables {
  const { tasks, sites, network } = problem;
  const points = network.points.length;
  const { first, arc, next, delay } = adjacenciesOf(network).forward;
  const fired = firingVariables(model, problem, reach.firings);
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
    for (const fire of fired.fires[task]) {
      presences
        .get((fire.time + sites[fire.site].latency) * points + sites[fire.site].writes)
        ?.fires.push(fire);
    }
    return presences;
  });
  const uses = at.map((presences) =>
    [...presences.values()]
      .flatMap(({ carries }) => carries)
      .filter((carry) => network.arcs[carry.arc].resource !== NONE),
  );
  return { ...fired, uses, at };
}
