import type { Token, Word } from '../words.js';

/** What an operand holds; random test inputs are drawn to suit. */
export type OperandKind = 'integer' | 'control' | 'f32' | 'f32x2' | 'f64';

/** The one register that a PE keeps between firings. */
export interface Accumulator {
  value: Word;
}

export interface Operation {
  /** The kind of each operand; its length is the most operands that have a meaning. */
  readonly operands: readonly OperandKind[];
  /** The fewest operands that have a meaning. */
  readonly required: number;
  readonly apply: (operands: readonly Word[], accumulator: Accumulator) => Token;
  /** Set when the operation uses the accumulator, so its firings cannot be moved apart. */
  readonly stateful?: boolean;
}

export type OperationTable = Readonly<Record<string, Operation>>;

export function unary(kind: OperandKind, apply: (value: Word) => Token): Operation {
  return { operands: [kind], required: 1, apply: ([value]) => apply(value) };
}

export function binary(kind: OperandKind, apply: (left: Word, right: Word) => Token): Operation {
  return { operands: [kind, kind], required: 2, apply: ([left, right]) => apply(left, right) };
}

/** An operation on a value, steered by a control word. */
export function controlled(apply: (value: Word, control: Word) => Token): Operation {
  return { ...binary('integer', apply), operands: ['integer', 'control'] };
}

/** Lets the second operand be left out. */
export function withDefault(second: Word, operation: Operation): Operation {
  return {
    ...operation,
    required: 1,
    apply: ([first, given], accumulator) => operation.apply([first, given ?? second], accumulator),
  };
}

/** Bit 2 of the control skips the addition, bit 1 discards the result, bit 0 then clears. */
export function accumulating(add: (total: Word, term: Word) => Word): Operation {
  return {
    operands: ['integer', 'control'],
    required: 2,
    stateful: true,
    apply: ([term, control], accumulator) => {
      const total = control & 4n ? accumulator.value : add(accumulator.value, term);
      accumulator.value = control & 1n ? 0n : total;
      return control & 2n ? null : total;
    },
  };
}

export function truth(holds: boolean): Word {
  return holds ? 1n : 0n;
}
