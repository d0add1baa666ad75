// How a search puts its questions to a solver.
import type { Answer, Goal } from '../solvers/adapter.js';
import type { Model } from '../solvers/model.js';
import type { Solver } from '../solvers/session.js';
import { Search } from './search.js';

/** Solves within the search's time, with its seed, and stops when the search does. */
export function ask<Mapping>(
  search: Search<Mapping>,
  solver: Solver,
  model: Model,
  goal: Partial<Goal> = {},
): Promise<Answer> {
  const { remaining, settings, signal } = search;
  return solver.solve(model, { seconds: remaining, seed: settings.seed, ...goal }, signal);
}

/** Building a model holds the thread, so it is not begun unless it can end in time. */
export function isAffordable<Mapping>(
  search: Search<Mapping>,
  solver: Solver,
  variables: number,
  variablesPerSecond: number,
): boolean {
  return variables <= Math.min(solver.mostVariables, variablesPerSecond * (search.remaining + 0.5));
}
