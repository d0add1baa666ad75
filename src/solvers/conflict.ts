import { restrictTo, type Constraint, type Model } from './model.js';
import type { Solver } from './session.js';

/** Parts of an infeasible model that are infeasible by themselves. */
export interface Conflict {
  readonly families: readonly string[];
  readonly subjects: readonly string[];
}

/**
 * Shrinks an infeasible model by dropping whole families, and then the constraints about the given
 * subjects, for as long as it stays infeasible. Running out of time leaves it larger, never wrong.
 */
export async function findConflict(
  solver: Solver,
  model: Model,
  subjects: readonly string[],
  seconds: number,
  signal?: AbortSignal,
): Promise<Conflict> {
  const deadline = performance.now() + seconds * 1000;
  let core: Model = { ...model, objective: undefined };
  const shrink = async (
    names: readonly string[],
    tagOf: (constraint: Constraint) => string,
  ): Promise<string[]> => {
    const left = (deadline - performance.now()) / 1000;
    if (names.length === 0 || left <= 0) return [...names];
    const dropped = new Set(names);
    const smaller = restrictTo(core, (constraint) => !dropped.has(tagOf(constraint)));
    if (
      (await solver.solve(smaller, { seconds: left, effort: seconds / 8 }, signal)).status ===
      'infeasible'
    ) {
      core = smaller;
      return [];
    }
    if (names.length === 1) return [...names];
    const half = names.length >> 1;
    return [
      ...(await shrink(names.slice(0, half), tagOf)),
      ...(await shrink(names.slice(half), tagOf)),
    ];
  };
  const needed = await shrink(subjects, (constraint) => constraint.subject);
  const families = await shrink(
    model.families.map(({ name }) => name),
    (constraint) => constraint.family,
  );
  return { families, subjects: needed };
}
