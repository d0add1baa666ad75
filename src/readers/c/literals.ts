import { quote } from '../../base/errors.js';
import { constant, integer } from '../../kernel/program/operands.js';
import { parseCInteger } from '../tokens.js';
import { fromFloat32, fromFloat64, signed } from '../../kernel/words.js';
import { int, type Scalar } from './arithmetic.js';
import { refuse, type Syntax } from './syntax.js';

const ESCAPES: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

export function numberLiteral(node: Syntax): Scalar {
  const text = node.text.toLowerCase();
  const [, real, single] = /^((?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?|\d+e[+-]?\d+)(f?)$/.exec(text) ?? [];
  if (real && single) return { type: 'f32', value: constant(fromFloat32(Number(real))) };
  if (real) return { type: 'f64', value: constant(fromFloat64(Number(real))) };
  const [, digits, suffix] = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)([ul]*)$/.exec(text) ?? [];
  if (!digits) refuse(node, `the number ${quote(node.text)} is not supported`);
  const value = parseCInteger(digits) ?? 2n ** 64n;
  if (suffix.includes('l'))
    refuse(node, `${node.text} is a long, which is not supported; drop the L`);
  if (value >= (suffix || digits.startsWith('0') ? 2 ** 32 : 2 ** 31))
    refuse(
      node,
      `${quote(node.text)} needs a 64-bit type, which is not supported` +
        `${value < 2 ** 32 ? '; add a U, or write INT_MIN' : ''}`,
    );
  return { type: suffix || value >= 2 ** 31 ? 'u32' : 'i32', value: integer(value) };
}

export function characterLiteral(node: Syntax): Scalar {
  const [, hex, octal, escaped, plain] =
    /^'(?:\\x([\da-f]{1,2})|\\([0-7]{1,3})|\\(.)|([ -~]))'$/i.exec(node.text) ??
    refuse(node, `the character ${quote(node.text)} is not supported`);
  const code = hex
    ? parseInt(hex, 16)
    : octal
      ? parseInt(octal, 8)
      : (ESCAPES[escaped] ?? (escaped ?? plain).charCodeAt(0));
  return int(integer(signed(BigInt(code), 8)));
}
