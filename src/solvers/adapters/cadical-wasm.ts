import { Cadical } from 'cadical-wasm';
import { descend, readValues, type Opener } from '../adapter.js';
import { CnfEncoder } from '../cnf.js';

/** Roughly what one second buys on the timed models. */
const CONFLICTS_PER_SECOND = 12_000;

export const open: Opener = async (model, { seed = 0, hopeful }) => {
  // Nearly every variable of a schedule is false, so that is the better first guess.
  const solver = await Cadical.create({
    quiet: true,
    phase: false,
    seed,
    ...(hopeful && { stabilizeonly: true, inprocessing: false }),
  });
  const cnf = new CnfEncoder(model);
  solver.ensureVars(cnf.variableCount);
  return {
    solve(goal, found) {
      const deadline = performance.now() + goal.seconds * 1000;
      solver.setTerminate(() => performance.now() > deadline);
      for (const literal of goal.given ?? []) cnf.clauses.push([literal]);
      goal.start?.forEach((value, variable) => value > 0 && solver.phase(variable));
      const conflicts =
        goal.effort === undefined
          ? undefined
          : Math.min(2 ** 30, Math.ceil(goal.effort * CONFLICTS_PER_SECOND));
      return descend(model, goal, found, async (demand) => {
        if (demand) cnf.add(demand);
        solver.addClauses(cnf.clauses.splice(0));
        const status = solver.solve({ conflicts });
        if (status !== 'satisfiable')
          return { status: status === 'unsatisfiable' ? 'infeasible' : 'unknown' };
        return {
          status: 'optimal',
          values: readValues(model, (variable) => Number(solver.value(variable))),
        };
      });
    },
    close: () => solver.dispose(),
  };
};
