// Solvers' solution files, told apart by content.
import { stripVTControlCharacters } from 'node:util';
import { InputError } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { readCbc } from './cbc.js';
import { readDimacs } from './dimacs.js';
import { readGlpsolPlain, readGlpsolPrintable } from './glpsol.js';
import { readGurobi, readGurobiJson } from './gurobi.js';
import { readHighs, readHighsPretty } from './highs.js';
import type { SolverOutput } from './output.js';
import { readSmt } from './smt.js';

/** The first that matches reads the file. */
const FORMATS: readonly (readonly [looksLike: RegExp, read: (source: Source) => SolverOutput])[] = [
  [/"SolutionInfo"\s*:/, readGurobiJson],
  [/^[ \t]*Index +Status +Lower\b/m, readHighsPretty],
  [/^[ \t]*Model status[ \t]*$/m, readHighs],
  [/^[ \t]*\w.{0,80}? - objective value/m, readCbc],
  [/^[ \t]*s +(mip|bas|ipt) /m, readGlpsolPlain],
  [/^[ \t]*Problem:.*\n\s*Rows:/m, readGlpsolPrintable],
  [/^[ \t]*(s +((UN)?SATISFIABLE|UNKNOWN)|v[ \t]+-?\d+|(UN)?SAT|INDET)\b/m, readDimacs],
  [/^\s*-?\d+[ \t]+-?\d+\s/, readDimacs],
  [/^[ \t]*(((un)?sat|unknown|timeout)[ \t]*$|\(\(\||\(error )|\(define-fun\s/m, readSmt],
  [/^[ \t]*(# *(Solution|Objective value)|\w+\(\S*[ \t]+[-+.\d]\S*[ \t]*$)/m, readGurobi],
];

const MODEL = /^[ \t]*(Subject To|ENDATA|p cnf |\(declare-const )/m;

export function readSolverOutput({ file, text: given }: Source): SolverOutput {
  // A log that was copied from a terminal has colours.
  const text = given.includes('\x1b') ? stripVTControlCharacters(given) : given;
  if (!/\S/.test(text))
    throw new InputError('the file is empty; the solver may have found no solution', { file });
  if (MODEL.test(text))
    throw new InputError("this is a model; give the solver's solution of it", { file });
  const format = FORMATS.find(([looksLike]) => looksLike.test(text));
  if (format) return format[1]({ file, text });
  throw new InputError(
    'this is no solution file of Gurobi, HiGHS, CBC, glpsol, a SAT solver or an SMT solver',
    { file },
  );
}
