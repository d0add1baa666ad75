// Boolean formulas over memory cells, such as `c && !(a || b)`.
import { quote } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';

export type Formula =
  boolean | string | { readonly op: 'not' | 'and' | 'or' | 'xor'; readonly of: readonly Formula[] };

const LEVELS = [
  ['or', /^(\|\|?|or|∨)$/],
  ['xor', /^(\^|xor|!=)$/],
  ['and', /^(&&?|and|∧)$/],
] as const;

/** Throws a plain Error that gives the cause; callers add the place. */
export function parseFormula(text: string): Formula {
  const tokens = text.match(/[\p{L}_][\p{L}\d_.]*|&&|\|\||!=|\S/gu) ?? [];
  let at = 0;
  const fail = (wanted: string): never => {
    throw new Error(
      `expected ${wanted}, found ${at < tokens.length ? quote(tokens[at]) : 'the end'}`,
    );
  };
  const operand = (depth: number): Formula => {
    const token = tokens[at] ?? '';
    if (depth > LIMITS.nesting) throw new Error(`nested more than ${LIMITS.nesting} deep`);
    if (!/^[\p{L}_!~¬(01]/u.test(token) || token === '!=') fail('a cell');
    at++;
    if (/^(!|~|¬|not)$/.test(token)) return { op: 'not', of: [operand(depth + 1)] };
    if (/^(true|false|0|1)$/.test(token)) return token === 'true' || token === '1';
    if (token !== '(') return token;
    const inner = chain(0, depth + 1);
    if (tokens[at] !== ')') fail('")"');
    at++;
    return inner;
  };
  const chain = (level: number, depth: number): Formula => {
    if (level === LEVELS.length) return operand(depth);
    const [op, pattern] = LEVELS[level];
    const of = [chain(level + 1, depth)];
    while (pattern.test(tokens[at] ?? '') && ++at) of.push(chain(level + 1, depth));
    return of.length > 1 ? { op, of } : of[0];
  };
  const formula = chain(0, 0);
  return at < tokens.length ? fail('an operator') : formula;
}

export function cellsOf(formula: Formula): string[] {
  if (typeof formula === 'object') return [...new Set(formula.of.flatMap(cellsOf))];
  return typeof formula === 'string' ? [formula] : [];
}

export function holds(formula: Formula, valueOf: (cell: string) => boolean): boolean {
  if (typeof formula !== 'object') return typeof formula === 'string' ? valueOf(formula) : formula;
  const count = formula.of.filter((part) => holds(part, valueOf)).length;
  const outcomes = {
    not: count === 0,
    and: count === formula.of.length,
    or: count > 0,
    xor: count % 2 === 1,
  };
  return outcomes[formula.op];
}
