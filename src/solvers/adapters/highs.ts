import { createRequire } from 'node:module';
import type { Highs } from 'highs';
import { readValues, secondsFor, type Adapter } from '../adapter.js';
import { rangeOf, rowsOf } from '../rows.js';

const highs: Highs = await createRequire(import.meta.url)('highs')();
const { modelStatus, variableType, solutionStatus, callbackType } = highs.constants;

export const solve: Adapter = async (model, goal, found) => {
  const { variables } = model;
  const rows = rowsOf(model);
  const colCost = new Float64Array(variables.length);
  for (const [coefficient, variable] of model.objective ?? []) colCost[variable - 1] += coefficient;
  const starts = [0];
  for (const { terms } of rows) starts.push(starts.at(-1)! + terms.length);
  const size = { numCols: variables.length, numRows: rows.length };
  const instance = highs.createModel({
    ...size,
    colCost,
    colLower: variables.map(({ lower }) => lower),
    colUpper: variables.map(({ upper }) => upper),
    rowLower: rows.map((row) => rangeOf(row)[0]),
    rowUpper: rows.map((row) => rangeOf(row)[1]),
    matrix: {
      ...size,
      format: 'csr',
      starts,
      indices: rows.flatMap(({ terms }) => terms.map(([, variable]) => variable - 1)),
      values: rows.flatMap(({ terms }) => terms.map(([coefficient]) => coefficient)),
    },
    integrality: variables.map(({ continuous }) =>
      continuous ? variableType.continuous : variableType.integer,
    ),
  });
  try {
    instance.options.set({
      output_flag: false,
      time_limit: Math.min(1e9, secondsFor(goal)),
      mip_rel_gap: goal.gap ?? 0,
      random_seed: goal.seed ?? 0,
      ...(goal.target !== undefined && { objective_target: goal.target + 1e-6 }),
    });
    if (goal.start) instance.setSolution({ colValue: goal.start.slice(1) });
    const { modelStatus: status } = instance.run({
      [callbackType.mipImprovingSolution]: ({ data }) => {
        if (data.mip_solution)
          found(readValues(model, (variable) => data.mip_solution![variable - 1]));
      },
    });
    // Every variable is bounded, so "unbounded or infeasible" is infeasible.
    if (status === modelStatus.infeasible || status === modelStatus.unboundedOrInfeasible)
      return { status: 'infeasible' };
    if (Number(instance.info.get('primal_solution_status')) !== solutionStatus.feasible)
      return { status: 'unknown' };
    const { colValue } = instance.getSolution();
    const proved = !model.objective || (status === modelStatus.optimal && !goal.gap);
    return {
      status: proved ? 'optimal' : 'feasible',
      values: readValues(model, (variable) => colValue[variable - 1]),
    };
  } finally {
    instance.dispose();
  }
};
