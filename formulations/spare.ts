// Redundant counting over sets of PEs. Solvers are poor at it, and a tight II turns on it.
import { obtain, sum } from '../src/base/lists.js';
import type { Crowd, Problem } from '../src/problem/problem.js';
import { times, type ModelBuilder, type Variable } from '../src/solvers/model.js';
import { cyclesNeeded, placeOf, type ResourceVariables } from './firing.js';

/** A counter over more spare cycles than this costs more than it tells. */
const MOST_SPARE = 24;

/** All PEs together, and each set to which some task is confined. */
function plainCrowds({ tasks, sites }: Problem): Crowd[] {
  const sorted = (places: readonly number[]): number[] =>
    [...new Set(places)].sort((left, right) => left - right);
  const homes = tasks.map((task) => sorted(task.sites.map((site) => placeOf(sites[site]))));
  const pools = new Map([sorted(homes.flat()), ...homes].map((pool) => [pool.join(), pool]));
  return [...pools.values()]
    .filter(({ length }) => length > 1)
    .map((places) => ({
      places,
      confined: [...tasks.keys()].filter((task) =>
        homes[task].every((place) => places.includes(place)),
      ),
      errands: [],
    }));
}

export function spare(
  model: ModelBuilder,
  problem: Problem,
  { fires, uses }: ResourceVariables,
): void {
  const { network, sites, tasks, period, crowds = [] } = problem;
  const rules = model.family({
    name: 'spare',
    formula: String.raw`\sum_{n \in P} \sum_{\tau} \mathit{lent}_{P,n,\tau} + \sum_{g} \mathit{twice}_{P,g} \le |P| \cdot II - \sum_{v \text{ confined to } P} \mathit{cycles}_v - |G_P|`,
    explanation:
      'Redundant: the nodes confined to a set of PEs, and the values that must enter or leave it, take their cycles there; everything else shares what is left.',
  });
  if (period === Infinity) return;
  [...plainCrowds(problem), ...crowds].forEach(({ places, confined, errands }, crowd) => {
    const needed = sum(confined.map((task) => cyclesNeeded(problem, tasks[task]))) + errands.length;
    const left = period * places.length - needed;
    if (left > MOST_SPARE) return;
    const pool = new Set(places);
    /** By errand, or -1 for the rest, then by PE and cycle of the period: it is used for that. */
    const taken = new Map<number, Map<string, Variable>>();
    const take = (
      errand: number,
      task: number,
      place: number,
      cycle: number,
      variable: Variable,
    ): void => {
      if (!pool.has(place)) return;
      const slot = `${network.resources[place].name},t${cycle % period}`;
      const name = errand < 0 ? `lent(${crowd},${slot})` : `errand(${crowd},${errand},${slot})`;
      const slots = obtain(taken, errand, () => new Map());
      rules.implies(tasks[task].name, variable, [obtain(slots, slot, () => model.binary(name))]);
    };
    for (const task of tasks.keys()) {
      const moving = errands.findIndex(({ value }) => value === task);
      const running = errands.findIndex((errand) => errand.tasks.includes(task));
      for (const { arc, cycle, variable } of uses[task])
        take(moving, task, network.arcs[arc].resource, cycle, variable);
      if (confined.includes(task)) continue;
      for (const { site, time, variable } of fires[task])
        take(running, task, placeOf(sites[site]), time, variable);
    }
    const extras = [...taken].flatMap(([errand, slots]) => {
      if (errand < 0) return [...slots.values()];
      const twice = model.binary(`twice(${crowd},${errand})`);
      const { name } = tasks[errands[errand].value];
      rules.linear(name, times(1, [...slots.values()]), '<=', 1, [-twice]);
      return [twice];
    });
    rules.atMost(network.resources[places[0]].name, left, extras);
  });
}
