// A program's operations in C. Every value is held in a uint64_t, as a program's words are.
import type { ScalarType } from '../../kernel/program/program.js';

export const C_TYPES: Readonly<Record<ScalarType, string>> = {
  i8: 'int8_t',
  u8: 'uint8_t',
  i16: 'int16_t',
  u16: 'uint16_t',
  i32: 'int32_t',
  u32: 'uint32_t',
  i64: 'int64_t',
  u64: 'uint64_t',
  f32: 'float',
  f64: 'double',
};

/** The word that holds a C value. */
export function wordOf(type: string, value: string): string {
  if (type.startsWith('f'))
    return `CGRA_BITS(${type === 'f32' ? 'float, uint32_t' : 'double, uint64_t'}, ${value})`;
  return `(${type.endsWith('64') ? 'uint64_t' : 'uint32_t'})(${value})`;
}

/** The C value that a word holds. */
export function valueOf(type: string, word: string): string {
  if (!type.startsWith('f')) return `(${C_TYPES[type as ScalarType]})${word}`;
  return `CGRA_BITS(${type === 'f32' ? 'uint32_t, float' : 'uint64_t, double'}, ${word})`;
}

export const BITS_MACRO = `#ifndef CGRA_BITS
#define CGRA_BITS(from, to, value) (((union { from given; to same; }){ (from)(value) }).same)
#endif`;

// prettier-ignore
const INFIX: Readonly<Record<string, string>> = {
  add: '+', sub: '-', mul: '*', div: '/', rem: '%', and: '&', or: '|', xor: '^', shl: '<<',
  shr: '>>', eq: '==', ne: '!=', lt: '<', le: '<=', gt: '>', ge: '>=',
};
const LIBRARY: Readonly<Record<string, string>> = {
  abs: 'fabs',
  min: 'fmin',
  max: 'fmax',
  nearest: 'rint',
};

function integerExpression(
  bits: number,
  stem: string,
  isSigned: boolean,
  words: readonly string[],
): string {
  const [a, b] = words.map((word) => valueOf(`${isSigned ? 'i' : 'u'}${bits}`, word));
  if (stem === 'neg' || stem === 'not') return `${stem === 'neg' ? '-' : '~'}${a}`;
  if (stem === 'abs') return `(int${bits}_t)${a} < 0 ? -${a} : ${a}`;
  if (stem === 'min' || stem === 'max')
    return `${a} ${stem === 'min' ? '<' : '>'} ${b} ? ${a} : ${b}`;
  if (stem.startsWith('sh')) return `${a} ${INFIX[stem]} (${b} & ${bits - 1})`;
  if (stem !== 'div' && stem !== 'rem') return `${a} ${INFIX[stem]} ${b}`;
  // Code that is hoisted from under a condition must not trap.
  const negated = isSigned
    ? `${b} == -1 ? ${stem === 'div' ? `(int${bits}_t)-${words[0]}` : '0'} : `
    : '';
  return `${b} == 0 ? 0 : ${negated}${a} ${INFIX[stem]} ${b}`;
}

/** Any operation but a load or a store. */
export function expressionOf(op: string, words: readonly string[]): string {
  if (op === 'move') return words[0];
  if (op === 'choose') return `${words[0]} ? ${words[1]} : ${words[2]}`;
  const [type, stem, ...more] = op.split(/[._]/);
  const [isSigned, narrow] = [more.includes('s'), /^extend(8|16)$/.exec(stem)];
  const from = narrow ? `i${narrow[1]}` : more.find((part) => /^[if]\d/.test(part));
  if (from) {
    const signedAs = (name: string): string => (isSigned ? name : name.replace('i', 'u'));
    return wordOf(
      type,
      `(${C_TYPES[signedAs(type) as ScalarType]})${valueOf(signedAs(from), words[0])}`,
    );
  }
  if (type.startsWith('i'))
    return wordOf(type, integerExpression(Number(type.slice(1)), stem, isSigned, words));
  const values = words.map((word) => valueOf(type, word));
  if (/^(eq|ne|[lg][te])$/.test(stem)) return values.join(` ${INFIX[stem]} `);
  if (stem in INFIX) return wordOf(type, values.join(` ${INFIX[stem]} `));
  if (stem === 'neg') return wordOf(type, `-${values[0]}`);
  return wordOf(type, `${LIBRARY[stem] ?? stem}${type === 'f32' ? 'f' : ''}(${values.join(', ')})`);
}
