import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { InputError, unknownName } from '../base/errors.js';

export interface SolverInfo {
  readonly name: string;
  readonly summary: string;
  /** A SAT solver takes only 0/1 models, and only a MILP solver takes relaxations. */
  readonly kind: 'sat' | 'smt' | 'milp';
  /** A larger model is refused before it is built. */
  readonly mostVariables: number;
  /** It can take up a model where it left off. */
  readonly resumes?: boolean;
  /** For a solver on PATH: the Debian package that has it. */
  readonly debian?: string;
}

export const SOLVERS: readonly SolverInfo[] = [
  {
    name: 'cadical-wasm',
    kind: 'sat',
    mostVariables: 400_000,
    resumes: true,
    summary: 'CaDiCaL, embedded; the default for 0/1 models',
  },
  {
    name: 'z3',
    kind: 'smt',
    mostVariables: 250_000,
    resumes: true,
    summary: 'Z3, embedded; SAT for 0/1 models, SMT arithmetic for the others',
  },
  { name: 'glpk', kind: 'milp', mostVariables: 200_000, summary: 'GLPK, embedded' },
  {
    name: 'highs',
    kind: 'milp',
    mostVariables: 200_000,
    summary: 'HiGHS, embedded; the default for models with integers',
  },
  {
    name: 'lp-solver',
    kind: 'milp',
    mostVariables: 1_500,
    summary: 'javascript-lp-solver; for relaxations and tiny models',
  },
  {
    name: 'cadical',
    kind: 'sat',
    mostVariables: 400_000,
    debian: 'cadical',
    summary: 'CaDiCaL, from PATH',
  },
  {
    name: 'cbc',
    kind: 'milp',
    mostVariables: 200_000,
    debian: 'coinor-cbc',
    summary: 'COIN-OR CBC, from PATH',
  },
];

export const DEFAULT_SAT_SOLVER = 'cadical-wasm';
export const DEFAULT_MILP_SOLVER = 'highs';

export function onPath(command: string): boolean {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.some((folder) =>
    [command, `${command}.exe`].some((file) => existsSync(join(folder, file))),
  );
}

export function isAvailable({ name, debian }: SolverInfo): boolean {
  return !debian || onPath(name);
}

export function findSolver(name: string): SolverInfo {
  const solver = SOLVERS.find((each) => each.name === name.toLowerCase());
  if (!solver)
    throw unknownName(
      'solver',
      name,
      SOLVERS.map((each) => each.name),
    );
  if (!isAvailable(solver)) {
    throw new InputError(
      `${solver.name} is not on PATH; install it (on Debian: apt install ${solver.debian}) or use an embedded solver`,
    );
  }
  return solver;
}

/** The error for a model that would be too large, with what to do instead. */
export function tooLarge(
  variables: number,
  { name, mostVariables }: Pick<SolverInfo, 'name' | 'mostVariables'>,
  remedy = 'a heuristic scheduler',
): InputError {
  const [size, most] = [variables, mostVariables].map((count) =>
    Math.round(count).toLocaleString('en'),
  );
  return new InputError(
    `the model would have about ${size} variables, and ${name} takes ${most}; ` +
      `use ${remedy}, or a smaller kernel or fabric`,
  );
}
