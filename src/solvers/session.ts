import { InputError, messageOf } from '../base/errors.js';
import type { Answer, Goal } from './adapter.js';
import { findSolver, tooLarge, type SolverInfo } from './catalog.js';
import { obstacleToCnf } from './cnf.js';
import { embeddedEngine, type Engine } from './embedded.js';
import { externalEngine } from './external.js';
import { firstBreach, withGiven, type Model } from './model.js';

/** An open solver. It takes one model at a time, and must be closed. */
export interface Solver extends SolverInfo {
  /** Ends at the time limit or the signal, whatever the solver is doing. Throws if it crashes. */
  solve(model: Model, goal: Goal, signal?: AbortSignal): Promise<Answer>;
  close(): Promise<void>;
}

/** How long past its limit a solver may take to hand in its answer. */
const GRACE_MILLISECONDS = 200;

function checkPairing(model: Model, info: SolverInfo): void {
  if (model.variables.length > info.mostVariables) throw tooLarge(model.variables.length, info);
  if (info.kind !== 'milp' && model.variables.some((domain) => domain.continuous)) {
    throw new InputError(
      `${info.name} cannot solve a linear relaxation; use glpk, highs or lp-solver`,
    );
  }
  const obstacle = info.kind === 'sat' && obstacleToCnf(model);
  if (obstacle)
    throw new InputError(
      `${info.name} is a SAT solver and cannot take this model: ${obstacle}; use highs, glpk or z3`,
    );
}

/** Solvers disagree about constraints without variables, so those are decided here. */
function withoutSolver(model: Model): Answer | undefined {
  const constraints = model.constraints.filter(
    (each) =>
      (each.kind === 'linear'
        ? each.terms.length + (each.when?.length ?? 0)
        : each.literals.length) === 0,
  );
  const values = new Float64Array(1);
  const empty = model.variables.some(({ lower, upper }) => lower > upper);
  if (empty || firstBreach({ ...model, variables: [], constraints }, values))
    return { status: 'infeasible' };
  return model.variables.length === 0 ? { status: 'optimal', values } : undefined;
}

/** Wraps an engine with what all solvers share: limits, pairing checks, and a check of the answer. */
export function solverFrom(info: SolverInfo, engine: Engine): Solver {
  const solve: Solver['solve'] = async (model, goal, signal) => {
    checkPairing(model, info);
    const whole = withGiven(model, goal.given);
    const plain = withoutSolver(whole);
    if (plain) return plain;
    if (signal?.aborted || goal.seconds <= 0) return { status: 'unknown' };
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    const timer = setTimeout(
      abort,
      Math.min(2 ** 31 - 1, goal.seconds * 1000 + GRACE_MILLISECONDS),
    );
    signal?.addEventListener('abort', abort);
    try {
      const answer = await engine.run(model, goal, stop.signal);
      const breach = answer.values && firstBreach(whole, answer.values);
      if (breach) throw new Error(`its solution breaks ${breach}`);
      return answer;
    } catch (error) {
      throw new Error(`the solver ${info.name} failed: ${messageOf(error)}`, { cause: error });
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  };
  return { ...info, solve, close: engine.close };
}

/** Opens a solver by name. An embedded one starts loading at once, on its own thread. */
export function openSolver(name: string): Solver {
  const info = findSolver(name);
  if (info.name === 'cadical' || info.name === 'cbc')
    return solverFrom(info, externalEngine(info.name));
  return solverFrom(info, embeddedEngine(new URL(`./adapters/${info.name}.js`, import.meta.url)));
}

export async function withSolver<Result>(
  name: string,
  use: (solver: Solver) => Promise<Result>,
): Promise<Result> {
  const solver = openSolver(name);
  try {
    return await use(solver);
  } finally {
    await solver.close();
  }
}
