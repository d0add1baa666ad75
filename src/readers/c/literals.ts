import { quote } from '../../base/errors.js';
import { constant, integer } from '../../kernel/program/operands.js';
import { fromFloat32, fromFloat64, signed } from '../../kernel/words.js';
import { parseCInteger } from '../tokens.js';
import { bitsOf, int, type Scalar } from './arithmetic.js';
import { bytesOf } from './parser/characters.js';
import { refuse, type ExpressionOf } from './parser/syntax.js';

type Literal = ExpressionOf<'literal'>;

const DECIMAL_REAL = /^((?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?|\d+e[+-]?\d+)[fl]?$/;
const HEX_REAL = /^0x([\da-f]*)\.?([\da-f]*)p([+-]?\d+)[fl]?$/;
const INTEGER = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/;

function realIn(text: string): number | undefined {
  const [, whole, fraction, power] = HEX_REAL.exec(text) ?? [];
  if (!power) return DECIMAL_REAL.test(text) ? parseFloat(text) : undefined;
  return parseInt(`0${whole}${fraction}`, 16) * 16 ** -fraction.length * 2 ** Number(power);
}

/** An integer has the first type that holds it, of those that its base and suffix allow. */
function numberLiteral(node: Literal): Scalar {
  const text = node.text.toLowerCase();
  const real = realIn(text);
  if (real !== undefined && text.endsWith('l'))
    refuse(node, `${node.text} is a long double, which is not supported; drop the L`);
  if (real !== undefined)
    return text.endsWith('f')
      ? { type: 'f32', value: constant(fromFloat32(real)) }
      : { type: 'f64', value: constant(fromFloat64(real)) };
  const [, digits, suffix] =
    INTEGER.exec(text) ?? refuse(node, `the number ${quote(node.text)} is not supported`);
  const value = parseCInteger(digits) ?? 2n ** 64n;
  const signs = suffix.includes('u') ? 'u' : digits.startsWith('0') ? 'iu' : 'i';
  const type = (['i32', 'u32', 'i64', 'u64'] as const)
    .slice(suffix.includes('l') ? 2 : 0)
    .filter((each) => signs.includes(each[0]))
    .find((each) => value < 2n ** BigInt(bitsOf(each) - Number(each[0] === 'i')));
  return type
    ? { type, value: constant(value) }
    : refuse(node, `${quote(node.text)} is too large for its type`);
}

export function literal(node: Literal): Scalar {
  if (!node.text.endsWith("'")) return numberLiteral(node);
  const bytes = bytesOf(node);
  if (bytes.length !== 1) refuse(node, `the character ${quote(node.text)} is not supported`);
  return int(integer(signed(BigInt(bytes[0]), 8)));
}
