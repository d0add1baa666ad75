import { InputError, quote } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';
import { NAME, scan, type Lexicon, type Token } from '../tokens.js';

const LEXICON: Lexicon = {
  end: /[\n;]/y,
  punctuation: /[:=,()[\]]/y,
  name: NAME,
  pragma: /#[ \t]*pragma[ \t]+group[ \t]+temporal/iy,
  hint: /#[ \t]*pragma\b.*/iy,
  blank: /[^\S\n]+|(?:#|\/\/).*/y,
  rule: /-{3,}/y,
  number: /[+-]?(?:0x\w*|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?\w*)/iy,
};

function problemWith({ kind, text }: Token): string | undefined {
  if (kind === 'pragma')
    return '"#pragma group temporal" needs hardware that this format does not describe; remove it';
  if (kind !== 'symbol') return undefined;
  const hint = '+-*/'.includes(text) ? '; write operations as calls, such as Add64(a, b)' : '';
  return `unexpected character ${quote(text)}${hint}`;
}

/** A line break ends a statement, except inside brackets. Other tools' pragmas go to `hints`. */
export function* dfgTokens(source: Source, hints: Set<string>): Generator<Token> {
  let depth = 0;
  for (const token of scan(source, LEXICON)) {
    const { text, offset } = token;
    const problem = problemWith(token);
    if (problem) throw new InputError(problem, placeAt(source, offset));
    if (text === '(' || text === '[') depth++;
    else if (text === ')' || text === ']') depth--;
    if (token.kind === 'hint') hints.add(quote(text.trim()));
    else if (text !== '\n' || depth === 0) yield token;
  }
}
