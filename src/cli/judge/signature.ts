// A function's parameters as typedefs, so that the compiler, and not our reader, gives their types.
import type { Token } from '../../readers/c/preprocessor/index.js';

export interface Signature {
  /** Declares `typeName(name)` for each parameter. Every dimension is 1: arrays are used flat. */
  readonly typedefs: readonly string[];
  readonly parameters: readonly {
    readonly name: string;
    readonly reference: boolean;
    /** It may be a `void *`. */
    readonly untyped: boolean;
  }[];
}

export const typeName = (parameter: string): string => `cgra_type_${parameter}`;

const depthChange = (text: string): number =>
  Number(/^[({[]$/.test(text)) - Number(/^[)}\]]$/.test(text));

/** The runs of words between separators that stand outside all brackets. */
function split(words: readonly string[], separator: string): string[][] {
  const runs: string[][] = [[]];
  let depth = 0;
  for (const word of words) {
    depth += depthChange(word);
    if (depth === 0 && word === separator) runs.push([]);
    else runs.at(-1)!.push(word);
  }
  return runs.filter((run) => run.length > 0);
}

function typedefOf(declaration: readonly string[], names: readonly string[]): string {
  let depth = 0;
  const words = split(declaration, '=')[0].flatMap((word, at) => {
    depth += Number(word === '[') - Number(word === ']');
    if (word === ']' && depth === 0) return '[1]';
    if (depth > 0 || word === 'register') return [];
    const isTag = /^(struct|union|enum)$/.test(declaration[at - 1]);
    return word === '&' ? '*' : names.includes(word) && !isTag ? typeName(word) : word;
  });
  return `typedef ${words.join(' ')};`;
}

/** `body` is the index of the function's opening brace, and `names` those of its parameters. */
export function signatureOf(
  tokens: readonly Token[],
  name: string,
  body: number,
  names: readonly string[],
): Signature {
  const before = tokens.slice(0, body).map(({ text }) => text);
  const open = before.findLastIndex((text, at) => text === '(' && before[at - 1] === name);
  let close = open;
  for (let depth = 1; depth > 0 && close < body;) depth += depthChange(before[++close]);
  const list = split(before.slice(open + 1, close), ',').filter((run) => run.join() !== 'void');
  const oldStyle = list.every((run) => run.length === 1 && names.includes(run[0]));
  const declared = oldStyle && list.length > 0 ? split(before.slice(close + 1), ';') : [];
  const nameIn = (run: readonly string[]): string | undefined =>
    split(run, '=')[0]
      .join(' ')
      .replace(/\[.*\]/, '')
      .split(' ')
      .findLast((word) => names.includes(word));
  const parameters = list.map((run, at) => {
    const own = nameIn(run) ?? `unnamed${at}`;
    const written = oldStyle ? (declared.find((each) => each.includes(own)) ?? []) : run;
    return { name: own, reference: run.includes('&'), untyped: written.includes('void'), written };
  });
  const typedefs = parameters.map(({ name: own, written }) => {
    if (written.includes(own)) return typedefOf(written, oldStyle ? names : [own]);
    return `typedef ${oldStyle ? 'int' : typedefOf(written, []).slice(8, -1)} ${typeName(own)};`;
  });
  return { typedefs: [...new Set(typedefs)], parameters };
}
