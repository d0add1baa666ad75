// A schedule in the folded model's terms: the reason why that model can refute a level.
import type { Problem, Solution, Step } from '../../src/problem/problem.js';
import type { Literal } from '../../src/solvers/model.js';
import { placedVariables } from '../placement.js';
import { onCircle } from './families.js';
import { anchorsOf, partsOf, type FoldedVariables } from './variables.js';

/** By task: how far to shift it, so that each part's anchor fires at the start of the circle. */
function shiftsOf(problem: Problem, { firings }: Solution): number[] {
  const { tasks, period } = problem;
  const shifts = tasks.map(() => 0);
  if (tasks.some(({ starts }) => starts)) return shifts;
  const [parts, anchors] = [partsOf(problem), anchorsOf(problem)];
  const first = firings[anchors[0]].time;
  for (const anchor of anchors) {
    const shift = first + period * Math.floor((firings[anchor].time - first) / period);
    for (const task of parts.find((part) => part.includes(anchor))!) shifts[task] = shift;
  }
  return shifts;
}

/** The steps of a route on the circle, without those between two visits to one state. */
function withoutLoops({ network }: Problem, steps: readonly Step[], circle: number): Step[] {
  const kept: Step[] = [];
  for (const { arc, cycle } of steps) {
    const { to, delay } = network.arcs[arc];
    kept.push({ arc, cycle: onCircle(cycle, circle) });
    const arrives = onCircle(cycle + delay, circle);
    const earlier = kept.findIndex(
      (step) => network.arcs[step.arc].from === to && step.cycle === arrives,
    );
    if (earlier >= 0) kept.length = earlier;
  }
  return kept;
}

/** The firings and steps that hold in a schedule's fold; undefined if the model lacks one. */
export function fold(
  problem: Problem,
  variables: FoldedVariables,
  solution: Solution,
): Literal[] | undefined {
  const { fires, passages, circle } = variables;
  const { network, edges } = problem;
  const shifts = shiftsOf(problem, solution);
  const fired = solution.firings.map(({ site, time }, task) =>
    fires[task].find(
      (fire) => fire.site === site && fire.time === onCircle(time - shifts[task], circle),
    ),
  );
  const stepped = edges.flatMap(({ from }, edge) => {
    const shifted = solution.routes[edge].map(({ arc, cycle }) => ({
      arc,
      cycle: cycle - shifts[from],
    }));
    return withoutLoops(problem, shifted, circle).map(({ arc, cycle }) =>
      passages[edge]
        .get(cycle * network.points.length + network.arcs[arc].from)
        ?.leaving.find((step) => step.arc === arc),
    );
  });
  const ones = [
    ...placedVariables(problem, variables, solution),
    ...[...fired, ...stepped].map((item) => item?.variable),
  ];
  return ones.includes(undefined) ? undefined : (ones as Literal[]);
}
