// What the whole file may do with a global. The code that does it need not be understood, so this
// goes by tokens, and errs toward "yes".
import { groupBy } from '../../base/lists.js';
import { isName } from './parser/cursor.js';
import type { Unit } from './parser/unit.js';

/** A mention of a name: the tokens around it, past parentheses and `rank` subscripts. */
interface Mention {
  readonly before: string;
  readonly after: string;
  /** It stands after a unary `&`, or for a whole array or row. */
  readonly escapes: boolean;
}

const indices = new WeakMap<Unit, Map<string, number[]>>();

function mentionsOf(unit: Unit, name: string, rank: number): Mention[] {
  const textAt = (row: number): string => unit.tokens[row]?.text ?? '';
  if (!indices.has(unit)) indices.set(unit, groupBy(unit.tokens.keys(), textAt));
  return (indices.get(unit)!.get(name) ?? []).map((row) => {
    let [left, right, subscripts] = [row - 1, row + 1, 0];
    while (textAt(left) === '(') left--;
    for (; textAt(right) === ')' || (textAt(right) === '[' && subscripts < rank); right++) {
      if (textAt(right) === ')') continue;
      subscripts++;
      for (let depth = 1; depth > 0 && textAt(right);)
        depth += Number(textAt(++right) === '[') - Number(textAt(right) === ']');
    }
    const isBinary = isName(textAt(left - 1)) || /^[\d\]]/.test(textAt(left - 1));
    const escapes = (textAt(left) === '&' && !isBinary) || subscripts < rank;
    return { before: textAt(left), after: textAt(right), escapes };
  });
}

/** Whether a pointer into it can be made. */
export function escapes(unit: Unit, name: string, rank: number): boolean {
  return mentionsOf(unit, name, rank).some((mention) => mention.escapes);
}

/** Whether a pointer, or one of an array of them, can be changed. `*p = x` leaves `p` alone. */
export function isRepointed(unit: Unit, name: string, rank: number): boolean {
  return mentionsOf(unit, name, rank).some(
    ({ before, after, escapes: isLoose }) =>
      isLoose ||
      [before, after].some((text) => text === '++' || text === '--') ||
      (/^[-+]?=$/.test(after) && before !== '*'),
  );
}
