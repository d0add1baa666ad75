// C's conversions and operators on scalars.
import type { Assembler } from '../../compiler/assembler.js';
import type { Fixed } from '../../kernel/kernel.js';
import { ZERO, constant, integer, integerOf } from '../../kernel/program/operands.js';
import type { ScalarType } from '../../kernel/program/program.js';
import { refuse, type CType, type Located } from './parser/syntax.js';

export interface Scalar {
  readonly type: CType;
  readonly value: Fixed;
  /**
   * The low half of a 64-bit integer, worked out in 32 bits. Indices use it, so they stay affine,
   * and whichever of the two nothing uses is dead code.
   */
  readonly low?: Fixed;
}

export const isReal = (type: CType): boolean => type === 'f32' || type === 'f64';
export const isWide = (type: CType): boolean => type === 'i64' || type === 'u64';
export const storedAs = (type: CType): ScalarType => (type === 'bool' ? 'u8' : type);
export const bitsOf = (type: CType): number => Number(storedAs(type).slice(1));
export const promoted = (type: CType): CType => (bitsOf(type) < 32 ? 'i32' : type);
export const int = (value: Fixed): Scalar => ({ type: 'i32', value });
export const wide = (value: number): Scalar => ({ type: 'u64', value: constant(BigInt(value)) });

/** The usual arithmetic conversions. */
export function commonType(left: CType, right: CType): CType {
  const ranks = ['f64', 'f32', 'u64', 'i64', 'u32'] as const;
  return ranks.find((type) => type === left || type === right) ?? 'i32';
}

const prefixOf = (type: CType): string => (isReal(type) ? type : isWide(type) ? 'i64' : 'i32');
const signOf = (type: CType): string => (type.startsWith('i') ? 's' : 'u');

/** An integer's value modulo 2^32. */
export function lowOf(code: Assembler, { type, value, low }: Scalar): Fixed {
  return isWide(type) ? (low ?? code.emit('i32.wrap_i64', value)) : value;
}

/** 1 if the scalar is not zero, else 0. */
export function truthOf(code: Assembler, { type, value }: Scalar): Fixed {
  return code.emit(`${prefixOf(type)}.ne`, value, ZERO);
}

function narrowed(code: Assembler, whole: Fixed, from: CType, to: CType): Fixed {
  const [bits, signed] = [bitsOf(to), to.startsWith('i')];
  const widens = from === 'bool' || (bitsOf(from) < bits && (signed || from.startsWith('u')));
  if (bits === 32 || widens) return whole;
  return signed
    ? code.emit(`i32.extend${bits}_s`, whole)
    : code.emit('i32.and', whole, integer(2 ** bits - 1));
}

export function convert(code: Assembler, scalar: Scalar, type: CType): Scalar {
  const { type: from, value } = scalar;
  const by = (op: string): Scalar => ({ type, value: code.emit(op, value) });
  if (from === type || (isWide(from) && isWide(type))) return { ...scalar, type };
  if (type === 'bool') return { type, value: truthOf(code, scalar) };
  if (isReal(from) && isReal(type))
    return by(type === 'f64' ? 'f64.promote_f32' : 'f32.demote_f64');
  if (isReal(type)) return by(`${type}.convert_${prefixOf(from)}_${signOf(promoted(from))}`);
  const truncation = `${prefixOf(type)}.trunc_${from}_${signOf(promoted(type))}`;
  if (isWide(type) && isReal(from)) return by(truncation);
  if (isWide(type))
    return { type, value: signOf(from) === 's' ? by('i64.extend_i32_s').value : value, low: value };
  const whole = isReal(from) ? by(truncation).value : lowOf(code, scalar);
  return { type, value: narrowed(code, whole, from, type) };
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
  at: Located,
  operator: string,
  left: Scalar,
  right: Scalar,
): Scalar {
  const name = OPERATORS[operator];
  const [common, shifts] = [commonType(left.type, right.type), name.startsWith('sh')];
  if (isReal(common) && /^(rem|and|or|xor|sh.)$/.test(name))
    refuse(at, `${operator} needs integer operands`);
  const type = shifts ? promoted(left.type) : common;
  const hasSign = !isReal(type) && /^(div|rem|shr|[lg][te])$/.test(name);
  const op = `${prefixOf(type)}.${name}${hasSign ? `_${signOf(type)}` : ''}`;
  const operands = [convert(code, left, type), convert(code, right, shifts ? 'i32' : type)];
  const value = code.emit(op, ...operands.map((operand) => operand.value));
  if (isRelation(operator)) return int(value);
  const isLinear =
    /^(add|sub|mul)$/.test(name) ||
    (name === 'shl' && (integerOf(operands[1].value) ?? 32) >>> 0 < 32);
  if (!isWide(type) || !isLinear) return { type, value };
  return { type, value, low: code.emit(`i32.${name}`, ...operands.map((it) => lowOf(code, it))) };
}

export function unary(code: Assembler, at: Located, operator: string, operand: Scalar): Scalar {
  const type = promoted(operand.type);
  if (operator === '+') return { ...operand, type };
  if (operator === '!') return int(code.emit(`${prefixOf(type)}.eq`, operand.value, ZERO));
  if (operator === '~' && isReal(type)) refuse(at, '~ needs an integer operand');
  const name = operator === '-' ? 'neg' : 'not';
  const low = isWide(type) ? code.emit(`i32.${name}`, lowOf(code, operand)) : undefined;
  return { type, value: code.emit(`${prefixOf(type)}.${name}`, operand.value), low };
}
