import type { Problem, Solution, Step } from '../../src/problem/problem.js';
import { latestTime } from '../../src/problem/windows.js';
import {
  ModelBuilder,
  type Literal,
  type Model,
  type Values,
  type Variable,
} from '../../src/solvers/model.js';
import { capacity, firing, occupancy } from '../firing.js';
import { placedVariables, placement, ports, readPlacement, valuesWith } from '../placement.js';
import { spare } from '../spare.js';
import { symmetry } from '../symmetry.js';
import { arrival, flow, lastOperand, order, readableStates } from './families.js';
import { reachOf } from './reach.js';
import { timedVariables, type TimedVariables } from './variables.js';

export interface TimedModel {
  readonly model: Model;
  readonly variables: TimedVariables;
  decode(values: Values): Solution;
  /** A schedule in the model's terms, or undefined if it lies outside the horizon. */
  encode(solution: Solution): Values | undefined;
  /** The literals that narrow the model to a shorter horizon. */
  within(shorter: number): Literal[];
}

export interface TimedSettings {
  /** False keeps the firings outside the windows too. */
  readonly prune?: boolean;
  /** Adds what speeds a refutation: redundant counting, and only one of like placements. */
  readonly forProof?: boolean;
}

/** Follows each operand back to its producer. The choice at each state is fixed, which gives trees. */
function decode(problem: Problem, variables: TimedVariables, values: Values): Solution {
  const holds = (item?: { variable: Variable }): boolean =>
    item !== undefined && values[item.variable] > 0.5;
  const firings = variables.fires
    .map((list) => list.find(holds)!)
    .map(({ site, time }) => ({ site, time }));
  const routes = problem.edges.map((edge) => {
    const at = variables.at[edge.from];
    const { wait, lag } = problem.tasks[edge.to];
    const steps: Step[] = [];
    let presence = readableStates(problem, edge, firings[edge.to], wait + lag)
      .map((state) => at.get(state))
      .find(holds);
    while (presence && !presence.fires.some(holds)) {
      const carry = presence.carries.find(holds);
      if (carry) steps.unshift({ arc: carry.arc, cycle: carry.cycle });
      presence = carry && at.get(carry.source);
    }
    return steps;
  });
  return { firings, routes, racks: readPlacement(variables, values).racks };
}

function chosenVariables(
  problem: Problem,
  variables: TimedVariables,
  lasts: Map<number, Variable>,
  solution: Solution,
): (Variable | undefined)[] {
  const { network, sites, edges, units } = problem;
  const { firings, routes } = solution;
  const points = network.points.length;
  const routed = edges.flatMap(({ from, to }, edge) => {
    const at = variables.at[from];
    const { latency, writes } = sites[firings[from].site];
    let cycle = firings[from].time + latency;
    const ones = [at.get(cycle * points + writes)?.variable];
    for (const { arc } of routes[edge]) {
      cycle += network.arcs[arc].delay;
      const presence = at.get(cycle * points + network.arcs[arc].to);
      ones.push(presence?.variable, presence?.carries.find((carry) => carry.arc === arc)?.variable);
    }
    return lasts.has(to) && cycle >= firings[to].time - problem.tasks[to].wait
      ? [...ones, lasts.get(to)]
      : ones;
  });
  return [
    ...placedVariables(problem, variables, solution),
    ...firings.map(
      ({ site, time }, task) =>
        variables.fires[task].find((fire) => fire.site === site && fire.time === time)?.variable,
    ),
    ...units.map(({ tasks }, unit) => variables.when[unit].get(firings[tasks[0]].time)),
    ...routed,
  ];
}

function lateFirings(problem: Problem, { fires }: TimedVariables, horizon: number): Literal[] {
  return fires.flatMap((list, task) => {
    const { sites } = problem.tasks[task];
    return list
      .filter(
        ({ site, time }) =>
          time > latestTime(problem, task, sites.indexOf(site), horizon, problem.ceiling),
      )
      .map(({ variable }) => -variable);
  });
}

/** The 0/1 model that has a solution exactly when the problem has a schedule within `horizon`. */
export function timedModel(
  problem: Problem,
  horizon: number,
  name: string,
  { prune = true, forProof = false }: TimedSettings = {},
): TimedModel {
  const builder = new ModelBuilder(name);
  const variables = timedVariables(builder, problem, reachOf(problem, horizon, prune));
  for (const family of [placement, ports, firing, flow, arrival, capacity, order, occupancy])
    family(builder, problem, variables);
  const lasts = lastOperand(builder, problem, variables);
  if (forProof) for (const family of [spare, symmetry]) family(builder, problem, variables);
  const model = builder.build();
  return {
    model,
    variables,
    decode: (values) => decode(problem, variables, values),
    within: (shorter) => (shorter < horizon ? lateFirings(problem, variables, shorter) : []),
    encode: (solution) =>
      valuesWith(model.variables.length, chosenVariables(problem, variables, lasts, solution)),
  };
}
