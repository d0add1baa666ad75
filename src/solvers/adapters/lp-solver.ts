import { createRequire } from 'node:module';
import { readValues, secondsFor, type Adapter } from '../adapter.js';
import { firstBreach } from '../model.js';
import { rowsOf } from '../rows.js';

/** The package's own typings do not resolve under Node's module rules. */
const solver: { Solve(program: object): Record<string, number | boolean | undefined> } =
  createRequire(import.meta.url)('javascript-lp-solver');

/** A dense simplex in plain JavaScript. Its variables start at 0, so each is shifted by its lower bound. */
export const solve: Adapter = async (model, goal) => {
  const { variables } = model;
  const columns = variables.map((_, index): Record<string, number> => ({
    objective: 0,
    [`u${index}`]: 1,
  }));
  const constraints: Record<string, Record<string, number>> = {};
  variables.forEach(
    ({ lower, upper }, index) => (constraints[`u${index}`] = { max: upper - lower }),
  );
  for (const [coefficient, variable] of model.objective ?? [])
    columns[variable - 1].objective += coefficient;
  rowsOf(model).forEach(({ terms, sense, bound }, index) => {
    for (const [coefficient, variable] of terms) columns[variable - 1][`r${index}`] = coefficient;
    const shifted = terms.reduce(
      (rest, [coefficient, variable]) => rest - coefficient * variables[variable - 1].lower,
      bound,
    );
    constraints[`r${index}`] = { [{ '<=': 'max', '>=': 'min', '=': 'equal' }[sense]]: shifted };
  });
  const timeout = Math.min(2 ** 31, 900 * secondsFor(goal));
  const started = performance.now();
  const result = solver.Solve({
    optimize: 'objective',
    opType: 'min',
    constraints,
    variables: Object.fromEntries(columns.map((column, index) => [`v${index + 1}`, column])),
    ints: Object.fromEntries(
      variables.flatMap(({ continuous }, index) => (continuous ? [] : [[`v${index + 1}`, 1]])),
    ),
    // By default the package reports a cycling simplex as infeasible, which would be no proof.
    options: { timeout, exitOnCycles: false, presolve: false },
  });
  // It does not say whether it stopped at its limit, so only the clock can.
  const finished = performance.now() - started < timeout - 2;
  if (!result.feasible) return { status: finished ? 'infeasible' : 'unknown' };
  const values = readValues(
    model,
    (variable) => Number(result[`v${variable}`] ?? 0) + variables[variable - 1].lower,
  );
  // When no branch is integral it returns the last relaxation.
  if (firstBreach(model, values)) return { status: 'unknown' };
  return { status: finished || !model.objective ? 'optimal' : 'feasible', values };
};
