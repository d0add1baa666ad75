// Smaller problems whose schedules are schedules of the whole, but whose proofs are not proofs of it.
import { obtain } from '../base/lists.js';
import type { Ladder } from './ladder.js';
import type { Problem, Solution } from './problem.js';

/** Holds each task at its site in `solution`, except those that `isFree`. Times stay open. */
export function keepPlacement(
  problem: Problem,
  { firings }: Pick<Solution, 'firings'>,
  isFree: (task: number) => boolean = () => false,
): Problem {
  return {
    ...problem,
    tasks: problem.tasks.map((task, index) =>
      isFree(index) ? task : { ...task, sites: [firings[index].site] },
    ),
  };
}

export function restrictLadder<Mapping>(
  ladder: Ladder<Mapping>,
  restrict: (problem: Problem) => Problem,
): Ladder<Mapping> {
  const problems = new Map<number, Problem>();
  return {
    ...ladder,
    problemAt: (level) => obtain(problems, level, () => restrict(ladder.problemAt(level))),
  };
}

/** Holds each task within `shift` cycles of its time in `solution`. */
export function keepTimes(
  problem: Problem,
  { firings }: Pick<Solution, 'firings'>,
  shift: (task: number) => number,
): Problem {
  const between = (task: number): [number, number] => [
    Math.max(0, firings[task].time - shift(task)),
    firings[task].time + shift(task),
  ];
  return {
    ...problem,
    tasks: problem.tasks.map((task, index) => ({ ...task, between: between(index) })),
  };
}
