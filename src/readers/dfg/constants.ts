import { quote } from '../../base/errors.js';
import { fits, fromFloat64, fromFloatPair, joinLanes, type Word } from '../../kernel/words.js';
import { parseCInteger, type Token, type TokenReader } from '../tokens.js';

const FLOAT = /^[+-]?(\d+\.\d*|\.\d+|\d+(?=e))(e[+-]?\d+)?$/i;

function integerOf(tokens: TokenReader, token: Token, bits: number): bigint {
  const value = parseCInteger(token.text);
  if (value === undefined) {
    const hint = /^[+-]?0\d+$/.test(token.text) ? ' (a leading 0 means octal)' : '';
    return tokens.fail(token, `${quote(token.text)} is not a number${hint}`);
  }
  if (!fits(value, bits)) tokens.fail(token, `${token.text} does not fit in ${bits} bits`);
  return value;
}

/** Numbers in a row pack into one word, the first lowest: 1, 2 or 4 integers, 1 or 2 floats. */
export function readConstant(tokens: TokenReader): Word {
  const row: Token[] = [];
  while (tokens.peek().kind === 'number' && row.length <= 4) row.push(tokens.take());
  const floats = row.filter(({ text }) => FLOAT.test(text)).map(({ text }) => Number(text));
  if (floats.length === 1 && row.length === 1) return fromFloat64(floats[0]);
  if (floats.length === 2 && row.length === 2) return fromFloatPair(floats);
  if (floats.length > 0 || ![1, 2, 4].includes(row.length)) {
    tokens.fail(row[0], 'a constant is 1, 2 or 4 integers, or 1 or 2 floats; is a comma missing?');
  }
  const bits = 64 / row.length;
  return joinLanes(
    row.map((token) => integerOf(tokens, token, bits)),
    bits,
  );
}
