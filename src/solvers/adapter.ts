import { evaluate, type Constraint, type Literal, type Model, type Values } from './model.js';

export interface Goal {
  readonly seconds: number;
  /**
   * Gives up after about this many seconds' worth of work. The embedded CaDiCaL counts conflicts
   * for it, and so repeats exactly; so does Z3 when `hopeful`. The others count time.
   */
  readonly effort?: number;
  /** Stops once within this fraction of the optimum. */
  readonly gap?: number;
  /** Stops once the objective is this low. */
  readonly target?: number;
  /** A solution to start from, for the solvers that take one. */
  readonly start?: Values;
  readonly seed?: number;
  /** A solution is expected, so a SAT solver searches for one rather than for a refutation. */
  readonly hopeful?: boolean;
  /** Literals that must hold too. With `resume`, each list must imply the one before it. */
  readonly given?: readonly Literal[];
  /** Keeps what the solver learns, for the next time that it gets this very model, which has no objective. */
  readonly resume?: boolean;
}

/**
 * - `optimal`: the values solve the model and, if it has an objective, none are better.
 * - `feasible`: they solve it, but the solver stopped early.
 * - `infeasible`: it is proved to have no solution.
 * - `unknown`: the solver stopped with nothing, which proves nothing.
 */
export type Answer =
  | { readonly status: 'optimal' | 'feasible'; readonly values: Values }
  | { readonly status: 'infeasible' | 'unknown'; readonly values?: undefined };

/** Solves one model, passing each improving solution to `found` in case it is cut short. */
export type Adapter = (
  model: Model,
  goal: Goal,
  found: (values: Values) => void,
) => Promise<Answer>;

/** A model inside a solver that can be asked again, and keeps what it has learnt. */
export interface Session {
  solve(goal: Goal, found: (values: Values) => void): Promise<Answer>;
  close(): void;
}

/** What an adapter's module exports: `open` if its solver can resume, and otherwise `solve`. */
export type Opener = (model: Model, first: Goal) => Promise<Session>;

export function secondsFor({ seconds, effort = Infinity }: Goal): number {
  return Math.min(seconds, effort);
}

/** Minimises with a solver that only decides: each solution is followed by a demand for better. */
export async function descend(
  model: Model,
  goal: Goal,
  found: (values: Values) => void,
  decide: (demand?: Constraint) => Promise<Answer>,
): Promise<Answer> {
  let answer = await decide();
  const { objective } = model;
  while (objective && answer.values) {
    const { values } = answer;
    const reached = evaluate(objective, values);
    found(values);
    if (reached <= (goal.target ?? -Infinity)) return { status: 'feasible', values };
    const bound = Math.min(reached - 1, Math.floor(reached - Math.abs(reached) * (goal.gap ?? 0)));
    answer = await decide({
      kind: 'linear',
      family: 'objective',
      subject: '',
      terms: objective,
      sense: '<=',
      bound,
    });
    if (!answer.values)
      return {
        status: answer.status === 'infeasible' && bound === reached - 1 ? 'optimal' : 'feasible',
        values,
      };
  }
  return answer;
}

/** Values from a function of each variable, rounded where the variable is an integer. */
export function readValues(model: Model, valueOf: (variable: number) => number): Values {
  const values = new Float64Array(model.variables.length + 1);
  model.variables.forEach(({ continuous }, index) => {
    values[index + 1] = continuous ? valueOf(index + 1) : Math.round(valueOf(index + 1));
  });
  return values;
}
