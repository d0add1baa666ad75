// The folded formulation: time runs on a circle of a few periods, so there is no horizon.
// Take any schedule's times round the circle and erase the loops from each route, and it solves the
// model. So a model without a solution refutes its level for schedules of every length.
import type { Problem } from '../../src/problem/problem.js';
import { ModelBuilder, type Model, type Values, type Variable } from '../../src/solvers/model.js';
import { capacity, firing, occupancy } from '../firing.js';
import { placement, ports, readPlacement } from '../placement.js';
import { spare } from '../spare.js';
import { symmetry } from '../symmetry.js';
import { arrival, flow, recurrence, sharing, sourceState } from './families.js';
import { moves } from './moves.js';
import type { Folded } from './unfold.js';
import { foldedVariables, type FoldedVariables } from './variables.js';

export interface FoldedModel {
  readonly model: Model;
  readonly variables: FoldedVariables;
  /** Undefined if some node does not fire. */
  decode(values: Values): Folded | undefined;
}

/** The shortest circle that says anything about time: longer than an operand may wait. */
export function firstTurns({ tasks, period }: Problem): number {
  const waits = tasks.reduce((most, { wait, lag }) => Math.max(most, wait + lag), 0);
  return tasks.some(({ starts }) => starts) ? Math.ceil((waits + 2) / period) : 1;
}

/** An upper estimate of the model's variables. */
export function foldedSize({ tasks, edges, network, period }: Problem, turns: number): number {
  const fires = tasks.reduce((total, { sites }) => total + sites.length, 0);
  return (
    turns * period * (fires + 1.2 * edges.length * (network.arcs.length + network.points.length))
  );
}

function decode(problem: Problem, variables: FoldedVariables, values: Values): Folded | undefined {
  const { network, edges } = problem;
  const { fires, passages, circle } = variables;
  const holds = ({ variable }: { variable: Variable }): boolean => values[variable] > 0.5;
  const firings = fires.flatMap((list) => list.find(holds) ?? []);
  if (firings.length < fires.length) return undefined;
  const paths = edges.map(({ from }, edge) => {
    const arcs: number[] = [];
    let step = passages[edge].get(sourceState(problem, firings[from], circle))?.leaving.find(holds);
    while (step && arcs.length < passages[edge].size) {
      const { to, delay } = network.arcs[step.arc];
      arcs.push(step.arc);
      step = passages[edge]
        .get(((step.cycle + delay) % circle) * network.points.length + to)!
        .leaving.find(holds);
    }
    return arcs;
  });
  return { firings, paths, racks: readPlacement(variables, values).racks };
}

/** The model on a circle of `turns` periods. One `forProof` keeps only one of like placements. */
export function foldedModel(
  problem: Problem,
  turns: number,
  name: string,
  forProof = false,
): FoldedModel {
  const builder = new ModelBuilder(name);
  const variables = foldedVariables(builder, problem, turns * problem.period);
  for (const family of [placement, ports, firing]) family(builder, problem, variables);
  flow(builder, problem, variables, arrival(builder, problem, variables));
  for (const family of [sharing, capacity, recurrence, occupancy, spare, moves])
    family(builder, problem, variables);
  if (forProof) symmetry(builder, problem, variables);
  return {
    model: builder.build(),
    variables,
    decode: (values) => decode(problem, variables, values),
  };
}
