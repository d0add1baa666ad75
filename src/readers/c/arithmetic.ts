// C's conversions and operators on scalars.
import type { Fixed } from '../../kernel/kernel.js';
import type { Assembler } from '../../compiler/assembler.js';
import { ZERO, integer } from '../../kernel/program/operands.js';
import type { ScalarType } from '../../kernel/program/program.js';
import { refuse, type Syntax } from './syntax.js';

export type CType = ScalarType | 'bool';

export interface Scalar {
  readonly type: CType;
  readonly value: Fixed;
}

export const isReal = (type: CType): boolean => type === 'f32' || type === 'f64';
export const storedAs = (type: CType): ScalarType => (type === 'bool' ? 'u8' : type);
export const bitsOf = (type: CType): number => Number(storedAs(type).slice(1));
const promoted = (type: CType): CType => (bitsOf(type) < 32 ? 'i32' : type);
export const int = (value: Fixed): Scalar => ({ type: 'i32', value });

/** The usual arithmetic conversions. */
export function commonType(left: CType, right: CType): CType {
  return (['f64', 'f32', 'u32'] as const).find((type) => type === left || type === right) ?? 'i32';
}

const prefixOf = (type: CType): string => (isReal(type) ? type : 'i32');

/** 1 if the scalar is not zero, else 0. */
export function truthOf(code: Assembler, { type, value }: Scalar): Fixed {
  return code.emit(`${prefixOf(type)}.ne`, value, ZERO);
}

export function convert(code: Assembler, scalar: Scalar, to: CType): Fixed {
  const { type: from, value } = scalar;
  if (from === to) return value;
  if (to === 'bool') return truthOf(code, scalar);
  if (isReal(from) && isReal(to))
    return code.emit(to === 'f64' ? 'f64.promote_f32' : 'f32.demote_f64', value);
  if (isReal(to)) return code.emit(`${to}.convert_i32_${from === 'u32' ? 'u' : 's'}`, value);
  const whole = isReal(from)
    ? code.emit(`i32.trunc_${from}_${to === 'u32' ? 'u' : 's'}`, value)
    : value;
  const [bits, signed] = [bitsOf(to), to.startsWith('i')];
  const widens = from === 'bool' || (bitsOf(from) < bits && (signed || from.startsWith('u')));
  if (bits === 32 || widens) return whole;
  return signed
    ? code.emit(`i32.extend${bits}_s`, whole)
    : code.emit('i32.and', whole, integer(2 ** bits - 1));
}

const OPERATORS: Readonly<Record<string, string>> = {
  '+': 'add',
  '-': 'sub',
  '*': 'mul',
  '/': 'div',
  '%': 'rem',
  '&': 'and',
  '|': 'or',
  '^': 'xor',
  '<<': 'shl',
  '>>': 'shr',
  '==': 'eq',
  '!=': 'ne',
  '<': 'lt',
  '<=': 'le',
  '>': 'gt',
  '>=': 'ge',
};

export const isRelation = (operator: string): boolean => /^([=!<>]=|[<>])$/.test(operator);

export function binary(
  code: Assembler,
  at: Syntax,
  operator: string,
  left: Scalar,
  right: Scalar,
): Scalar {
  const name = OPERATORS[operator];
  const common = commonType(left.type, right.type);
  if (isReal(common) && /^(rem|and|or|xor|sh.)$/.test(name))
    refuse(at, `${operator} needs integer operands`);
  const type = name.startsWith('sh') ? promoted(left.type) : common;
  const hasSign = !isReal(type) && /^(div|rem|shr|[lg][te])$/.test(name);
  const op = `${prefixOf(type)}.${name}${hasSign ? (type === 'u32' ? '_u' : '_s') : ''}`;
  const value = code.emit(op, convert(code, left, type), convert(code, right, type));
  return { type: isRelation(operator) ? 'i32' : type, value };
}

export function unary(code: Assembler, at: Syntax, operator: string, operand: Scalar): Scalar {
  const [type, { value }] = [promoted(operand.type), operand];
  if (operator === '+') return { type, value };
  if (operator === '-') return { type, value: code.emit(`${prefixOf(type)}.neg`, value) };
  if (operator === '!') return int(code.emit(`${prefixOf(type)}.eq`, value, ZERO));
  if (isReal(type)) refuse(at, '~ needs an integer operand');
  return { type, value: code.emit('i32.not', value) };
}

export const LIBRARY: readonly string[] = 'abs fabs fabsf sqrt sqrtf fmin fminf fmax fmaxf'.split(
  ' ',
);

export function callLibrary(
  code: Assembler,
  at: Syntax,
  name: string,
  given: readonly Scalar[],
): Scalar {
  const type = name === 'abs' ? 'i32' : name.endsWith('f') ? 'f32' : 'f64';
  const [stem] = /abs|sqrt|min|max/.exec(name)!;
  const count = stem.startsWith('m') ? 2 : 1;
  if (given.length !== count)
    refuse(at, `${name} takes ${count === 1 ? 'one argument' : 'two arguments'}`);
  const [first, second] = given.map((scalar) => convert(code, scalar, type));
  if (count === 1) return { type, value: code.emit(`${type}.${stem}`, first) };
  // Unlike the min and max operations, C's functions pass over a NaN.
  const better = code.emit(`${type}.${stem === 'min' ? 'lt' : 'gt'}`, second, first);
  const replaces = code.emit('i32.or', better, code.emit(`${type}.ne`, first, first));
  return { type, value: code.emit('choose', replaces, second, first) };
}
