import type { Problem, Solution, Step } from '../../src/problem/problem.js';
import { ModelBuilder, type Model, type Values, type Variable } from '../../src/solvers/model.js';
import { placedVariables, placement, ports, readPlacement, valuesWith } from '../placement.js';
import {
  arrival,
  capacity,
  firing,
  flow,
  lastOperand,
  occupancy,
  order,
  readableStates,
} from './families.js';
import { reachOf } from './reach.js';
import { timedVariables, type TimedVariables } from './variables.js';

export interface TimedModel {
  readonly model: Model;
  readonly variables: TimedVariables;
  decode(values: Values): Solution;
  /** A schedule in the model's terms, or undefined if it lies outside the horizon. */
  encode(solution: Solution): Values | undefined;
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

/** The 0/1 model that has a solution exactly when the problem has a schedule within `horizon`. */
export function timedModel(
  problem: Problem,
  horizon: number,
  name: string,
  prune = true,
): TimedModel {
  const builder = new ModelBuilder(name);
  const variables = timedVariables(builder, problem, reachOf(problem, horizon, prune));
  for (const family of [placement, ports, firing, flow, arrival, capacity, order, occupancy])
    family(builder, problem, variables);
  const lasts = lastOperand(builder, problem, variables);
  const model = builder.build();
  return {
    model,
    variables,
    decode: (values) => decode(problem, variables, values),
    encode: (solution) =>
      valuesWith(model.variables.length, chosenVariables(problem, variables, lasts, solution)),
  };
}
