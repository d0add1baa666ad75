import { Z3_error_code, Z3_lbool, init, type Z3_context, type Z3_solver } from 'z3-solver';
import { range } from '../../base/lists.js';
import { descend, readValues, secondsFor, type Opener, type Session } from '../adapter.js';
import { SmtWriter } from '../formats/smt.js';

const { Z3 } = await init();

/** Roughly what one second buys in the SAT core. */
const CONFLICTS_PER_SECOND = 4_000;

/** The values in a printed model, whose entries read `v12 -> true` or `v7 -> (- 3)`. */
function parseModel(text: string): Map<number, number> {
  const entries = [...text.matchAll(/^v(\d+) -> (true|false|\(- \d+\)|-?\d+)/gm)];
  return new Map(
    entries.map(([, variable, value]) => [
      Number(variable),
      /^[tf]/.test(value) ? Number(value === 'true') : Number(value.replace(/[() ]/g, '')),
    ]),
  );
}

/** The SAT core with its own cardinality constraints, and none of QF_FD's rewriting before it. */
function bareSolver(context: Z3_context): Z3_solver {
  const tactic = Z3.mk_tactic(context, 'sat');
  Z3.tactic_inc_ref(context, tactic);
  const solver = Z3.mk_solver_from_tactic(context, tactic);
  Z3.solver_inc_ref(context, solver);
  Z3.tactic_dec_ref(context, tactic);
  return solver;
}

/** 0/1 models go to Z3's SAT core, the others to its linear integer arithmetic. */
export const open: Opener = async (model, { seed = 0, hopeful, resume }) => {
  const writer = new SmtWriter(
    model,
    range(model.variables.length + 1).map((variable) => `v${variable}`),
  );
  const configuration = Z3.mk_config();
  const context = Z3.mk_context_rc(configuration);
  Z3.del_config(configuration);
  const symbol = (name: string): ReturnType<typeof Z3.mk_string_symbol> =>
    Z3.mk_string_symbol(context, name);
  // The rewriting takes longer than a small search, but only with it is learning kept between calls.
  const bare =
    hopeful &&
    !resume &&
    !model.objective &&
    writer.propositional &&
    model.constraints.every(({ kind }) => kind !== 'linear');
  const solver = bare
    ? bareSolver(context)
    : writer.propositional
      ? Z3.mk_solver_for_logic(context, symbol('QF_FD'))
      : Z3.mk_simple_solver(context);
  if (!bare) Z3.solver_inc_ref(context, solver);
  // The binding copies each string onto a small stack, so the text goes in by pieces.
  const add = (lines: readonly string[]): void => {
    for (let [start, end, size] = [0, 0, 0]; start < lines.length; [start, size] = [end, 0]) {
      while (end < lines.length && size < 500_000) size += lines[end++].length;
      Z3.solver_from_string(context, solver, lines.slice(start, end).join('\n'));
      const code = Z3.get_error_code(context);
      if (code !== Z3_error_code.Z3_OK) throw new Error(Z3.get_error_msg(context, code));
    }
  };
  add([
    ...writer.declarations(),
    ...model.constraints.map((constraint) => writer.assertion(constraint)),
  ]);
  const solve: Session['solve'] = (goal, found) => {
    const deadline = performance.now() + (bare ? goal.seconds : secondsFor(goal)) * 1000;
    add((goal.given ?? []).map((literal) => `(assert ${writer.literal(literal)})`));
    return descend(model, goal, found, async (demand) => {
      if (demand) add([writer.assertion(demand)]);
      const parameters = Z3.mk_params(context);
      Z3.params_inc_ref(context, parameters);
      Z3.params_set_uint(
        context,
        parameters,
        symbol('timeout'),
        Math.min(2 ** 31, Math.max(1, deadline - performance.now())),
      );
      Z3.params_set_uint(context, parameters, symbol('random_seed'), seed);
      if (bare && goal.effort !== undefined) {
        const conflicts = Math.min(2 ** 30, Math.ceil(goal.effort * CONFLICTS_PER_SECOND));
        Z3.params_set_uint(context, parameters, symbol('max_conflicts'), conflicts);
      }
      Z3.solver_set_params(context, solver, parameters);
      Z3.params_dec_ref(context, parameters);
      const status = await Z3.solver_check(context, solver);
      if (status !== Z3_lbool.Z3_L_TRUE)
        return { status: status === Z3_lbool.Z3_L_FALSE ? 'infeasible' : 'unknown' };
      const assignment = Z3.solver_get_model(context, solver);
      Z3.model_inc_ref(context, assignment);
      const given = parseModel(Z3.model_to_string(context, assignment));
      Z3.model_dec_ref(context, assignment);
      return {
        status: 'optimal',
        values: readValues(
          model,
          (variable) => given.get(variable) ?? model.variables[variable - 1].lower,
        ),
      };
    });
  };
  const close = (): void => {
    Z3.solver_dec_ref(context, solver);
    Z3.del_context(context);
  };
  return { solve, close };
};
