import { quote } from '../../../base/errors.js';
import type { Token } from './cursor.js';
import { refuse } from './syntax.js';

const ESCAPES: Readonly<Record<string, number>> = {
  a: 7,
  b: 8,
  t: 9,
  n: 10,
  v: 11,
  f: 12,
  r: 13,
  e: 27,
};
const CHARACTER = /\\x([\da-fA-F]+)|\\([0-7]{1,3})|\\u(\w{4})|\\U(\w{8})|\\(.)|./gsu;

/** The bytes between the quotes of a string or character, in UTF-8. */
export function bytesOf(token: Token): number[] {
  const [, inside] =
    /^(?:u8)?["'](.*)["']$/s.exec(token.text) ??
    refuse(token, `the wide literal ${quote(token.text)} is not supported`);
  return [...inside.matchAll(CHARACTER)].flatMap(([plain, hex, octal, short, long, escaped]) => {
    const code = hex ? parseInt(hex, 16) : octal ? parseInt(octal, 8) : ESCAPES[escaped];
    const point = parseInt(short ?? long ?? '0', 16);
    if (code > 255 || !(point <= 0x10ffff)) refuse(token, `the escape ${plain} is out of range`);
    const text = (short ?? long) ? String.fromCodePoint(point) : (escaped ?? plain);
    return code ?? [...new TextEncoder().encode(text)];
  });
}
