// Holds the assignments of a solver's file against the model that they are said to solve.
import { InputError, quote } from '../base/errors.js';
import type { Assignments } from '../readers/solutions/output.js';
import { CnfEncoder, obstacleToCnf } from './cnf.js';
import { columnOrders } from './formats/lp.js';
import { variableNames } from './formats/names.js';
import { firstBreach, type Model, type Values, type Variable } from './model.js';

/** Ten times what MILP solvers allow an integer by default. */
const INTEGRALITY = 1e-4;
const OTHER_MODEL = 'give the kernel, the flags and the limits that the model was written with';

/** For each way in which the file may name variables: their numbers, or undefined for a stray. */
function lookups(
  model: Model,
  { numbers }: Assignments,
  file: string,
): ((key: string | number) => Variable | undefined)[] {
  if (numbers === 'columns')
    return columnOrders(model).map((order) => (column) => order[Number(column) - 1]);
  if (!numbers) {
    const variables = new Map(variableNames(model).map((name, variable) => [name, variable]));
    return [(name) => variables.get(String(name)) || undefined];
  }
  if (obstacleToCnf(model))
    throw new InputError(`a SAT solver's answer, but this model has no CNF; ${OTHER_MODEL}`, {
      file,
    });
  const { variableCount } = new CnfEncoder(model);
  return [(literal) => (Number(literal) <= variableCount ? Number(literal) : undefined)];
}

function valuesBy(
  model: Model,
  output: Assignments,
  lookup: (key: string | number) => Variable | undefined,
  file: string,
): Values {
  const given = new Map<Variable, number>();
  for (const { variable: key, value, line } of output.assignments()) {
    const refuse = (problem: (name: string) => string): InputError =>
      new InputError(problem(typeof key === 'string' ? quote(key) : `number ${key}`), {
        file,
        line,
      });
    const variable = lookup(key);
    if (!variable) throw refuse((name) => `the model has no variable ${name}; ${OTHER_MODEL}`);
    if (given.has(variable)) throw refuse((name) => `the variable ${name} has a second value`);
    if (!(Math.abs(value - Math.round(value)) <= INTEGRALITY))
      throw refuse(
        (name) =>
          `the variable ${name} is ${value}, which is no whole number; this may solve only the linear relaxation`,
      );
    given.set(variable, Math.round(value) || 0);
  }
  const values = new Float64Array(model.variables.length + 1);
  model.variables.forEach(({ name }, index) => {
    if (!output.sparse && !given.has(index + 1))
      throw new InputError(
        `the variable ${name} has no value; if the file is not cut short, ${OTHER_MODEL}`,
        { file },
      );
    values[index + 1] = given.get(index + 1) ?? 0;
  });
  const breach = firstBreach(model, values);
  if (breach)
    throw new InputError(
      `these values break the constraint ${breach}; if the file is not cut short, ${OTHER_MODEL}`,
      { file },
    );
  return values;
}

/** The values of a file, if they solve the model. Otherwise it throws what is wrong with them. */
export function valuesFrom(model: Model, output: Assignments, file: string): Values {
  const faults: InputError[] = [];
  for (const lookup of lookups(model, output, file)) {
    try {
      return valuesBy(model, output, lookup, file);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push(error);
    }
  }
  throw faults[0];
}
