import load from 'glpk.js/node';
import { readValues, secondsFor, type Adapter } from '../adapter.js';
import type { Term } from '../model.js';
import { mergeTerms, rowsOf } from '../rows.js';

const glpk = await load();

/** GLPK overruns its limit, and a solve that is cut off from outside loses its solution. */
const SHARE_OF_TIME = 0.85;
const OFFSET = 1e4;

const columns = (terms: readonly Term[]): { name: string; coef: number }[] =>
  terms.map(([coef, variable]) => ({ name: `v${variable}`, coef }));

export const solve: Adapter = async (model, goal) => {
  const { variables } = model;
  const types = { '<=': glpk.GLP_UP, '>=': glpk.GLP_LO, '=': glpk.GLP_FX };
  // GLPK knows only a relative gap. On a large offset that is an absolute one, and a target is
  // reached when the gap to the least conceivable objective has closed.
  const objective = mergeTerms(model.objective ?? []);
  const floor = objective.reduce(
    (total, [weight, variable]) =>
      total + weight * variables[variable - 1][weight > 0 ? 'lower' : 'upper'],
    0,
  );
  const slack = goal.target === undefined ? 0 : Math.max(0, goal.target - floor);
  const offset = slack * OFFSET;
  const mipgap = slack > 0 ? slack / (offset + Math.abs(floor) + slack) : (goal.gap ?? 0);
  const { result } = glpk.solve(
    {
      name: 'model',
      objective: {
        direction: glpk.GLP_MIN,
        name: 'objective',
        vars: [...columns(objective), { name: 'one', coef: offset }],
      },
      subjectTo: rowsOf(model).map(({ terms, sense, bound }, index) => ({
        name: `r${index}`,
        vars: columns(terms),
        bnds: { type: types[sense], lb: bound, ub: bound },
      })),
      bounds: [
        { name: 'one', type: glpk.GLP_FX, lb: 1, ub: 1 },
        ...variables.map(({ lower, upper }, index) => ({
          name: `v${index + 1}`,
          type: lower === upper ? glpk.GLP_FX : glpk.GLP_DB,
          lb: lower,
          ub: upper,
        })),
      ],
      // One integer keeps even a relaxation on the MIP path, which tells infeasible from unfinished.
      generals: [
        'one',
        ...variables.flatMap(({ continuous }, index) => (continuous ? [] : [`v${index + 1}`])),
      ],
    },
    {
      msglev: glpk.GLP_MSG_OFF,
      presol: true,
      mipgap,
      tmlim: Math.min(2e6, SHARE_OF_TIME * secondsFor(goal)),
    },
  );
  if (result.status === glpk.GLP_NOFEAS) return { status: 'infeasible' };
  if (result.status !== glpk.GLP_OPT && result.status !== glpk.GLP_FEAS)
    return { status: 'unknown' };
  const proved = result.status === glpk.GLP_OPT || !model.objective;
  return {
    status: proved ? 'optimal' : 'feasible',
    values: readValues(model, (variable) => result.vars[`v${variable}`]),
  };
};
