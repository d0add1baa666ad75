// Gurobi's SOL format, a name and a value to a line, and its JSON solution format.
import { z } from 'zod';
import { InputError } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { parseJson, validate } from '../../base/json.js';
import { linesIn, noSolution, numberAt, type SolverOutput } from './output.js';

export function readGurobi(source: Source): SolverOutput {
  return {
    // Gurobi lists every variable, but scripts that imitate it often list only those that are set.
    sparse: true,
    *assignments() {
      for (const { line, words } of linesIn(source)) {
        if (words[0].startsWith('#')) continue;
        if (words.length > 2)
          throw new InputError('expected a name and a value', { file: source.file, line });
        yield { variable: words[0], value: numberAt(source, line, words[1]), line };
      }
    },
  };
}

/** Older releases write numbers as strings. */
const figure = z.union([z.number(), z.string()]);
const jsonSchema = z.object({
  SolutionInfo: z.object({ Status: z.int(), SolCount: z.int().optional() }),
  Vars: z.array(z.object({ VarName: z.string(), X: figure })).optional(),
});

const STATUSES: Readonly<Record<number, string>> = {
  3: 'INFEASIBLE',
  4: 'INF_OR_UNBD',
  9: 'TIME_LIMIT',
  11: 'INTERRUPTED',
};
const OPTIMAL = 2;

export function readGurobiJson(source: Source): SolverOutput {
  const { SolutionInfo: info, Vars: listed } = validate(jsonSchema, parseJson(source), source);
  const status = STATUSES[info.Status] ?? `status ${info.Status}`;
  // Our variables are all bounded, so INF_OR_UNBD means infeasible.
  if (info.Status === 4) return { status, infeasible: true };
  if (info.SolCount === 0 || (!listed && !info.SolCount && info.Status !== OPTIMAL))
    return noSolution(status);
  return {
    sparse: true,
    assignments: () =>
      (listed ?? []).map(({ VarName, X }) => ({
        variable: VarName,
        value: numberAt(source, undefined, String(X)),
      })),
  };
}
