// The instruction word, and the context and kernel memories that hold a kernel's words.
import { range } from '../../base/lists.js';
import { PES, SIDE, columnOf, rowOf, type Link } from './fabric.js';

/** Each list is in the order of the codes. */
// prettier-ignore
export const OPCODES = [
  'NOP', 'SADD', 'SSUB', 'SMUL', 'FXPMUL', 'SLT', 'SRT', 'SRA', 'LAND', 'LOR', 'LXOR', 'LNAND',
  'LNOR', 'LXNOR', 'BSFA', 'BZFA', 'BEQ', 'BNE', 'BLT', 'BGE', 'JUMP', 'LWD', 'SWD', 'LWI', 'SWI',
  'EXIT',
] as const;
export const FLAG_SOURCES = ['SELF', 'RCL', 'RCR', 'RCT', 'RCB'] as const;
export const LOCALS = ['R0', 'R1', 'R2', 'R3'] as const;
export const SOURCES = ['ZERO', ...FLAG_SOURCES, ...LOCALS, 'IMM'] as const;

export type Opcode = (typeof OPCODES)[number];
export type Source = (typeof SOURCES)[number];

export interface Instruction {
  readonly op: Opcode;
  readonly a: Source;
  readonly b: Source;
  readonly flag: Link;
  /** The local register that gets the result too. */
  readonly local?: number;
  readonly imm: number;
}

export const NOP: Instruction = { op: 'NOP', a: 'ZERO', b: 'ZERO', flag: 'SELF', imm: 0 };
export const WORD_BYTES = 4;

export const fitsImmediate = (value: number): boolean => value >= -4096 && value <= 4095;
export const isConditional = (op: string): boolean => /^B(EQ|NE|LT|GE)$/.test(op);
export const isSelect = (op: string): boolean => op === 'BSFA' || op === 'BZFA';
export const isAccess = (op: string): boolean => /^[LS]W[DI]$/.test(op);
export const isStore = (op: string): boolean => op === 'SWD' || op === 'SWI';
export const isMultiply = (op: string): boolean => op === 'SMUL' || op === 'FXPMUL';

export function encode({ op, a, b, flag, local, imm }: Instruction): number {
  const sources = (SOURCES.indexOf(a) << 28) | (SOURCES.indexOf(b) << 24);
  const written = local === undefined ? 0 : (local << 17) | (1 << 16);
  const low = (FLAG_SOURCES.indexOf(flag) << 13) | (imm & 0x1fff);
  return (sources | (OPCODES.indexOf(op) << 19) | written | low) >>> 0;
}

/** Undefined if the word holds a reserved code. */
export function decode(word: number): Instruction | undefined {
  const [op, flag] = [OPCODES[(word >>> 19) & 31], FLAG_SOURCES[(word >>> 13) & 7]];
  const [a, b] = [SOURCES[word >>> 28], SOURCES[(word >>> 24) & 15]];
  const local = word & (1 << 16) ? (word >>> 17) & 3 : undefined;
  return op && a && b && flag && { op, a, b, flag, local, imm: (word << 19) >> 19 };
}

/** A kernel's words by step, then PE. */
export type Words = readonly (readonly number[])[];

export const decodeAll = (words: Words): Instruction[][] =>
  words.map((step) => step.map((word) => decode(word)!));

/** All accesses share one bus, and a multiplication takes three cycles. */
export function stepCycles(step: readonly Instruction[]): number {
  const accesses = step.filter(({ op }) => isAccess(op)).length;
  return Math.max(1 + accesses, step.some(({ op }) => isMultiply(op)) ? 3 : 1);
}

const [BANK_WORDS, KERNEL_WORDS] = [128, 16];

/** The arrays that the driver loads, and the id to launch. */
export interface Bitstream {
  readonly cmem: readonly number[];
  readonly kmem: readonly number[];
  readonly kernel: number;
}

/** A kernel on all four columns, as kernel 1 at the start of the context memory. */
export function bitstreamOf(words: Words): Bitstream {
  const cmem = Array<number>(SIDE * BANK_WORDS).fill(0);
  for (const [step, row] of words.entries())
    for (const pe of range(PES))
      cmem[BANK_WORDS * rowOf(pe) + columnOf(pe) * words.length + step] = row[pe];
  const kmem = range(KERNEL_WORDS).map((id) => (id === 1 ? 0xf000 | (words.length - 1) : 0));
  return { cmem, kmem, kernel: 1 };
}

/** What a launch copies into the PEs, and the pair of pointers that each column gets. */
export function launched({ cmem, kmem, kernel }: Bitstream): { words: Words; pairs: number[] } {
  const entry = kmem[kernel] ?? 0;
  const [steps, start] = [(entry & 31) + 1, (entry >>> 5) & 127];
  const used = range(SIDE).filter((column) => (entry >>> (12 + column)) & 1);
  const pairs = range(SIDE).map((column) => used.indexOf(column));
  const wordAt = (step: number, pe: number): number => {
    const rank = pairs[columnOf(pe)];
    return rank < 0 ? 0 : (cmem[BANK_WORDS * rowOf(pe) + start + rank * steps + step] ?? 0);
  };
  return { words: range(steps).map((step) => range(PES).map((pe) => wordAt(step, pe))), pairs };
}
