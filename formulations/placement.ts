// The placement variables and their constraints, which the flow and timed formulations share.
import { append } from '../src/base/lists.js';
import { NONE, type Placed, type Problem } from '../src/problem/problem.js';
import type { ModelBuilder, Values, Variable } from '../src/solvers/model.js';

export interface PlacementVariables {
  /** By task, then site: the task is there. */
  readonly on: readonly ReadonlyMap<number, Variable>[];
  /** By unit, then rack: the unit takes that rack. */
  readonly takes: readonly (readonly Variable[])[];
  /** By task, then rack, then position: the task has that seat. Absent where it cannot. */
  readonly seats: readonly (readonly ReadonlyMap<number, Variable>[])[];
}

export function placementVariables(
  model: ModelBuilder,
  problem: Problem,
  usable: readonly (readonly number[])[],
): PlacementVariables {
  const { tasks, sites, units, network } = problem;
  const on = tasks.map(
    ({ name }, task) =>
      new Map(usable[task].map((site) => [site, model.binary(`on(${name},${sites[site].name})`)])),
  );
  const seats = tasks.map((): Map<number, Variable>[] => []);
  const takes = units.map((unit) =>
    (unit.racks ?? []).map((rack) => {
      const port = network.resources[rack.resource].name;
      unit.tasks.forEach((task, member) => {
        const spare = rack.sites.length - unit.tasks.length;
        const positions = [...rack.sites.keys()].filter(
          (at) => at >= member && at <= member + spare && on[task].has(rack.sites[at]),
        );
        seats[task].push(
          new Map(
            positions.map((at) => [at, model.binary(`seat(${tasks[task].name},${port},${at})`)]),
          ),
        );
      });
      return model.binary(`takes(${unit.name},${port})`);
    }),
  );
  return { on, takes, seats };
}

export function placement(
  model: ModelBuilder,
  { tasks }: Problem,
  { on }: PlacementVariables,
): void {
  const rules = model.family({
    name: 'placement',
    formula: String.raw`\sum_{n} \mathit{on}_{v,n} = 1 \quad \forall v`,
    explanation: 'Each node sits at exactly one of the places that can hold it.',
  });
  tasks.forEach(({ name }, task) => rules.exactly(name, 1, [...on[task].values()]));
}

export function ports(
  model: ModelBuilder,
  problem: Problem,
  { on, takes, seats }: PlacementVariables,
): void {
  const rules = model.family({
    name: 'ports',
    formula: String.raw`\sum_{p} \mathit{takes}_{k,p} = 1, \quad \sum_{k} \mathit{takes}_{k,p} \le 1, \quad \sum_{i} \mathit{seat}_{v,p,i} = \mathit{takes}_{k,p}, \quad \mathit{seat}_{v,p,i} \Rightarrow \mathit{on}_{v,p_i} \land \bigvee_{j > i} \mathit{seat}_{v+1,p,j}`,
    explanation: 'Each kernel port has one hardware port to itself, and takes its lanes in order.',
  });
  const takers = new Map<number, Variable[]>();
  problem.units.forEach(({ name, tasks, racks }, unit) => {
    if (!racks) return;
    rules.exactly(name, 1, takes[unit]);
    racks.forEach(({ resource }, rack) => append(takers, resource, takes[unit][rack]));
    tasks.forEach((task, member) => {
      const subject = problem.tasks[task].name;
      const seatsAt = new Map<number, Variable[]>();
      racks.forEach(({ sites }, rack) => {
        rules.exactly(subject, 1, [-takes[unit][rack], ...seats[task][rack].values()]);
        for (const [position, seat] of seats[task][rack]) {
          append(seatsAt, sites[position], seat);
          if (member === tasks.length - 1) continue;
          const later = [...seats[tasks[member + 1]][rack]].filter(([next]) => next > position);
          rules.implies(
            subject,
            seat,
            later.map(([, variable]) => variable),
          );
        }
      });
      for (const [site, there] of on[task])
        rules.exactly(subject, 1, [-there, ...(seatsAt.get(site) ?? [])]);
    });
  });
  for (const [resource, variables] of takers)
    rules.atMost(problem.network.resources[resource].name, 1, variables);
}

/** The site of each task and the rack of each unit in a solver's answer. */
export function readPlacement(
  { on, takes }: PlacementVariables,
  values: Values,
): { sites: number[]; racks: number[] } {
  return {
    sites: on.map(
      (choices) => [...choices].find(([, variable]) => values[variable] > 0.5)?.[0] ?? NONE,
    ),
    racks: takes.map((choices) => choices.findIndex((variable) => values[variable] > 0.5)),
  };
}

/** The variables that are 1 in a solution's placement; undefined for those the model lacks. */
export function placedVariables(
  problem: Problem,
  { on, takes, seats }: PlacementVariables,
  { firings, racks }: Placed,
): (Variable | undefined)[] {
  const seated = problem.units.flatMap((unit, index) => {
    if (!unit.racks) return [];
    const rack = racks[index];
    let position = -1;
    const taken = unit.tasks.map((task) => {
      position = unit.racks![rack].sites.indexOf(firings[task].site, position + 1);
      return seats[task][rack].get(position);
    });
    return [takes[index][rack], ...taken];
  });
  return [...firings.map(({ site }, task) => on[task].get(site)), ...seated];
}

/** Values in which exactly the given variables are 1, or undefined if the model lacks one. */
export function valuesWith(
  variableCount: number,
  ones: readonly (Variable | undefined)[],
): Values | undefined {
  if (ones.includes(undefined)) return undefined;
  const values = new Float64Array(variableCount + 1);
  for (const variable of ones) values[variable!] = 1;
  return values;
}
