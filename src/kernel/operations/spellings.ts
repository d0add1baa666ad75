// Other tools' names for operations.
import type { ValueType } from '../kernel.js';
import { canonicalOperation, findOperation } from './index.js';
import { typedOperation } from './typed-names.js';

const SPELLINGS: Readonly<Record<string, string>> = {
  'i32.add': 'add +',
  'i32.sub': 'sub -',
  'i32.mul': 'mul mult *',
  'i32.div_s': 'div sdiv /',
  'i32.div_u': 'udiv',
  'i32.rem_s': 'rem srem mod',
  'i32.rem_u': 'urem',
  'i32.and': 'and',
  'i32.or': 'or',
  'i32.xor': 'xor',
  'i32.not': 'not',
  'i32.neg': 'neg',
  'i32.abs': 'abs',
  'i32.min_s': 'min',
  'i32.max_s': 'max',
  'i32.shl': 'shl lsl sl ls',
  'i32.shr_s': 'shra ashr asr sra ars',
  'i32.shr_u': 'shrl lshr lsr sr rs',
  'i32.eq': 'eq cmp beq',
  'i32.ne': 'ne bne',
  'i32.lt_s': 'lt les clt blt',
  'i32.le_s': 'le',
  'i32.gt_s': 'gt cgt',
  'i32.ge_s': 'ge bge',
  'f32.add': 'fadd',
  'f32.sub': 'fsub',
  'f32.mul': 'fmul',
  'f32.div': 'fdiv',
  'f32.neg': 'fneg',
  'f32.abs': 'fabs',
  'f32.sqrt': 'fsqrt sqrt',
  move: 'mov nop sext zext',
  choose: 'select',
  load: 'ld lod memr loadb loadh',
  store: 'st str memw storeb storeh',
  phi: 'phi',
  icmp: 'icmp',
};

const OPERATIONS = new Map(
  Object.entries(SPELLINGS).flatMap(([op, names]) => names.split(' ').map((name) => [name, op])),
);

/** The operation that a graph file's opcode means. An unknown one keeps its name. */
export function operationOf(opcode: string): string {
  return (
    OPERATIONS.get(opcode.toLowerCase()) ?? typedOperation(opcode) ?? canonicalOperation(opcode)
  );
}

const ACCESS_WORDS = {
  load: /^([a-z]?load[bhwdi]?u?|[vf]?ldr?[bhwdi]?|lod|l[bhw]u?|f?lw[di]?|memr(ead|d)?|read|gather)$/,
  store: /^([a-z]?store[bhwdi]?|[vf]?str?[bhwi]?|sb|f?sw[di]?|memw(rite|r)?|write|scatter)$/,
};

/** The memory access that a word of an opcode names, as in `OLOADH`, `LD_3` or `store a[i]`. */
export function accessIn(opcode: string): 'load' | 'store' | undefined {
  const words = opcode
    .replace(/\\[nlr]/g, ' ')
    .toLowerCase()
    .split(/[^a-z]+/, 8);
  for (const word of words) {
    if (ACCESS_WORDS.load.test(word)) return 'load';
    if (ACCESS_WORDS.store.test(word)) return 'store';
    // What follows an operation is its operands, whatever they are called.
    if (OPERATIONS.has(word)) break;
  }
  return undefined;
}

/** How many operands an operation cannot do without. */
export function arityOf(op: string): number {
  return (
    findOperation(op)?.required ??
    (op === 'store' ? 2 : Number(op === 'load' || op === 'first_valid'))
  );
}

/** The type that an operation reads, unless it only passes the value on. */
export function operandType(op: string, slot: number): ValueType | undefined {
  const kind = findOperation(op)?.operands[slot];
  if (kind === 'f32' || kind === 'f64') return kind;
  return op.includes('i32') || op === 'load' || (op === 'store' && slot === 1) ? 'i32' : undefined;
}

export function resultType(op: string): ValueType | undefined {
  if (/^f\d\d\.(eq|ne|[lg][te])$/.test(op)) return 'i32';
  return /^(i32|f32|f64)\./.exec(op)?.[1] as ValueType | undefined;
}

export const OPCODES: readonly string[] = [...OPERATIONS.keys()];
