// The instructions of a listing: two-address code with x86's mnemonics.
import type { Fixed } from '../../kernel/kernel.js';
import type { Assembler } from '../../compiler/assembler.js';
import { ONE, variable } from '../../kernel/program/operands.js';

export type Kind = 'i32' | 'f32' | 'f64';

export interface Form {
  /** How a number written as an operand is read. */
  readonly kind: Kind;
  readonly operands: 1 | 2;
  /** Set if the first operand's old value is not needed. */
  readonly overwrites?: boolean;
  /** The new value of the first operand, from the old values of all. */
  readonly apply: (code: Assembler, values: readonly Fixed[]) => Fixed;
}

/** There are no flags: a compare keeps its operands, and a jump or move then tests them. */
export const COMPARED = ['%left', '%right'] as const;
export const COMPARES: Readonly<Record<string, Kind>> = {
  cmp: 'i32',
  comiss: 'f32',
  ucomiss: 'f32',
  comisd: 'f64',
  ucomisd: 'f64',
};

/** These count as a compare of their result with zero, or for `sub`, of their operands. */
export const SETS_FLAGS = /^(add|sub|inc|dec|neg|and|or|xor|shl|shr|sar)$/;

const RELATIONS = new Map(
  Object.entries({
    e: 'eq',
    z: 'eq',
    ne: 'ne',
    nz: 'ne',
    l: 'lt_s',
    le: 'le_s',
    g: 'gt_s',
    ge: 'ge_s',
    b: 'lt_u',
    be: 'le_u',
    a: 'gt_u',
    ae: 'ge_u',
  }),
);
export const CONDITIONS: readonly string[] = [...RELATIONS.keys()];

/** Whether the latest compare, which was of the given kind, meets a condition such as `le`. */
export function holds(code: Assembler, condition: string, kind: Kind): Fixed {
  const relation = RELATIONS.get(condition)!;
  return code.emit(
    `${kind}.${kind === 'i32' ? relation : relation.slice(0, 2)}`,
    ...COMPARED.map(variable),
  );
}

const inPlace = (kind: Kind, op: string, operands: 1 | 2 = 2, ...more: Fixed[]): Form => ({
  kind,
  operands,
  apply: (code, values) => code.emit(op, ...values, ...more),
});
const from = (kind: Kind, op: string): Form => ({
  kind,
  operands: 2,
  overwrites: true,
  apply: (code, [, source]) => code.emit(op, source),
});

const INTEGER_OPERATIONS = {
  add: 'add',
  sub: 'sub',
  imul: 'mul',
  idiv: 'div_s',
  and: 'and',
  or: 'or',
  xor: 'xor',
  shl: 'shl',
  sar: 'shr_s',
  shr: 'shr_u',
};

function floatForms(suffix: string, kind: Kind): [string, Form][] {
  return [
    [`mov${suffix}`, from(kind, 'move')],
    [`sqrt${suffix}`, from(kind, `${kind}.sqrt`)],
    [`cvtsi2${suffix}`, from('i32', `${kind}.convert_i32_s`)],
    [`cvtt${suffix}2si`, from(kind, `i32.trunc_${kind}_s`)],
    ...['add', 'sub', 'mul', 'div', 'min', 'max'].map((name): [string, Form] => [
      name + suffix,
      inPlace(kind, `${kind}.${name}`),
    ]),
  ];
}

export const FORMS: ReadonlyMap<string, Form> = new Map([
  ['mov', from('i32', 'move')],
  ['inc', inPlace('i32', 'i32.add', 1, ONE)],
  ['dec', inPlace('i32', 'i32.sub', 1, ONE)],
  ['neg', inPlace('i32', 'i32.neg', 1)],
  ['not', inPlace('i32', 'i32.not', 1)],
  ['cvtss2sd', from('f32', 'f64.promote_f32')],
  ['cvtsd2ss', from('f64', 'f32.demote_f64')],
  ...Object.entries(INTEGER_OPERATIONS).map(([name, op]): [string, Form] => [
    name,
    inPlace('i32', `i32.${op}`),
  ]),
  ...floatForms('ss', 'f32'),
  ...floatForms('sd', 'f64'),
]);
