// An SMT-LIB answer: `sat`, and the response to (get-model) or (get-value).
import { InputError, quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { cutShort, findLine, noSolution, numberAt } from './output.js';
import type { Assignment, SolverOutput } from './output.js';

/** An assignment is a short list of words and flat lists, so nothing more is kept. */
const MOST_ITEMS = 6;

type Expression = string | readonly Expression[];

function valueOf(source: Source, line: number, term: Expression | undefined): number {
  if (term === 'true' || term === 'false') return Number(term === 'true');
  if (typeof term !== 'object') return numberAt(source, line, term);
  if (term[0] === '-' && term.length === 2) return -valueOf(source, line, term[1]);
  throw new InputError('expected true, false or a number', { file: source.file, line });
}

function* assignments(source: Source): Generator<Assignment> {
  const open: Expression[][] = [];
  let line = 1;
  for (const [token] of source.text.matchAll(/[\n()]|;.*|\|[^|\n]*\||"[^"\n]*"|[^\s();|]+/g)) {
    if (token === '\n') line++;
    else if (token === '(')
      checkLimit('nested brackets', open.push([]), LIMITS.nesting, { file: source.file, line });
    else if (token[0] !== ';') {
      const item = token === ')' ? open.pop() : token.replace(/^\|(.*)\|$/, '$1');
      if (item === undefined)
        throw new InputError('the brackets do not match', { file: source.file, line });
      const flat = typeof item === 'string' || item.every((part) => typeof part === 'string');
      if (open.length > 0 && open.at(-1)!.length < MOST_ITEMS) open.at(-1)!.push(flat ? item : []);
      if (typeof item === 'string') continue;
      const defines = item[0] === 'define-fun';
      const pairs = open.length === 1 && item.length === 2 && typeof open[0][0] !== 'string';
      const [variable, term] = defines ? [item[1], item[4]] : item;
      // Z3 marks its own variables with "!", which none of ours has.
      if ((defines || pairs) && typeof variable === 'string' && !variable.includes('!'))
        yield { variable, value: valueOf(source, line, term), line };
    }
  }
  if (open.length > 0) throw cutShort(source, 'a closing bracket');
}

export function readSmt(source: Source): SolverOutput {
  const { file, text } = source;
  const status = findLine(source, /^[ \t]*(unsat|unknown|timeout)[ \t]*$/m);
  const hasValues = /\(\s*define-fun\s|^[ \t]*\(\s*\(\|/m.test(text);
  // An optimiser that runs out of time says "unknown", and gives the best that it has.
  if (status && (status.captured === 'unsat' || !hasValues)) return noSolution(status.captured);
  if (hasValues) return { sparse: true, assignments: () => assignments(source) };
  const error = findLine(source, /^[ \t]*\(error "([^"\n]*)/m);
  if (error) throw new InputError(`the solver failed: ${quote(error.captured)}`, { file });
  throw new InputError(
    'the solver found a solution, but the file does not give it; run "z3 -model", or add (get-model) to the model',
    { file },
  );
}
