// Comparison and selection, which the array does through the flags of a difference.
import type { Opcode } from '../../machines/openedge/instruction.js';
import { FULL, holds } from './spans.js';
import { constantOf, isDecision, Values, type Value } from './values.js';

/** A conditional branch, without its target. */
export interface Test {
  readonly op: Opcode;
  readonly operands: readonly [Value, Value];
}

const OPPOSITES: Partial<Record<Opcode, Opcode>> = {
  BEQ: 'BNE',
  BNE: 'BEQ',
  BLT: 'BGE',
  BGE: 'BLT',
};

export const opposite = ({ op, operands }: Test): Test => ({ op: OPPOSITES[op]!, operands });

/** A truth is 0 or 1. It is seldom computed, since what uses it reads the flag behind it. */
export class Conditions extends Values {
  /** By value whose sign is a signed comparison: what is compared. */
  private readonly compared = new Map<Value, readonly [Value, Value]>();

  choose(condition: Value, whenTrue: Value | number, whenFalse: Value | number): Value {
    if (!isDecision(condition)) return this.make('BZFA', whenFalse, whenTrue, condition);
    const [whenSet, whenClear, flag] = condition.operands;
    const arms = [whenSet, whenClear].map(({ low }) => (low === 0 ? whenFalse : whenTrue));
    return this.make(condition.op as Opcode, ...arms, flag);
  }

  not(condition: Value): Value {
    return this.choose(condition, 0, 1);
  }

  /** Bitwise, but cheaper on truths. */
  logic(op: 'LAND' | 'LOR', a: Value, b: Value): Value {
    const [first, second] = isDecision(a) ? [a, b] : [b, a];
    const truths = [a, b].every((each) => holds({ low: 0, high: 1 }, each));
    if (!truths || !isDecision(first) || second.op === 'constant') return this.make(op, a, b);
    return op === 'LAND' ? this.choose(first, second, 0) : this.choose(first, 1, second);
  }

  equal(a: Value, b: Value): Value {
    return constantOf(b) === 0 ? this.not(a) : this.not(this.make('SSUB', a, b));
  }

  less(a: Value, b: Value): Value {
    const plain = this.plainDifference(a, b);
    if (!plain && this.style.byBranch && (a.varies || b.varies)) return this.make('BLT', a, b);
    const sign = plain ?? this.guardedDifference(a, b);
    if (sign !== a) this.compared.set(sign, [a, b]);
    return this.make('BSFA', 1, 0, sign);
  }

  lessUnsigned(a: Value, b: Value): Value {
    if (a.low >= 0 && b.low >= 0) return this.less(a, b);
    if (constantOf(a) === 0) return this.choose(b, 1, 0);
    const capped = (value: Value): Value => this.make('BSFA', FULL.high, value, value);
    if (a.varies && !b.varies && a.low >= 0 && a.high < FULL.high) return this.less(a, capped(b));
    if (b.varies && !a.varies && b.low >= 0) return this.less(capped(a), b);
    const difference = this.make('SSUB', a, b);
    const sign =
      a.low >= 0
        ? this.make('LOR', b, difference)
        : this.make('BSFA', b.low >= 0 ? 0 : b, difference, this.signsDiffer(a, b));
    return this.make('BSFA', 1, 0, sign);
  }

  /** The branch that is taken if the condition is not zero. */
  testOf(condition: Value): Test {
    const zero = this.constant(0);
    if (condition.op === 'BLT')
      return { op: 'BLT', operands: condition.operands as [Value, Value] };
    if (!isDecision(condition)) return { op: 'BNE', operands: [condition, zero] };
    const [whenSet, whenClear, flag] = condition.operands;
    if (whenSet.low !== 0 && whenClear.low !== 0) return { op: 'BEQ', operands: [zero, zero] };
    const subtracted = flag.op === 'SSUB' ? (flag.operands as [Value, Value]) : undefined;
    const test: Test =
      condition.op === 'BSFA'
        ? { op: 'BLT', operands: this.compared.get(flag) ?? [flag, zero] }
        : flag.op === 'BLT'
          ? opposite(this.testOf(flag))
          : { op: 'BEQ', operands: subtracted ?? [flag, zero] };
    return whenSet.low === 0 ? opposite(test) : test;
  }

  /** One subtraction that cannot overflow, if need be after an invariant is brought into range. */
  private plainDifference(a: Value, b: Value): Value | undefined {
    if (holds(FULL, { low: a.low - b.high, high: a.high - b.low })) return this.make('SSUB', a, b);
    if (a.varies && !b.varies && a.low >= 0)
      return this.make('SSUB', a, this.make('BSFA', 0, b, b));
    if (b.varies && !a.varies && b.low >= 0)
      return this.make('SSUB', this.make('BSFA', -1, a, a), b);
    return undefined;
  }

  /** Where the signs differ, the difference may overflow, but the signs themselves decide. */
  private guardedDifference(a: Value, b: Value): Value {
    const difference = this.make('SSUB', a, b);
    if (b.low >= 0) return this.make('LOR', a, difference);
    if (b.high < 0) return this.make('LAND', a, difference);
    return this.make('BSFA', a.low >= 0 ? 0 : a, difference, this.signsDiffer(a, b));
  }

  private signsDiffer(a: Value, b: Value): Value {
    return a.low >= 0 ? b : b.low >= 0 ? a : this.make('LXOR', a, b);
  }
}
