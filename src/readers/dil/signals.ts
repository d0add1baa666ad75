// DIL's integers, which never overflow, as operations on the kernel's 64-bit words.
import { LIMITS } from '../../base/limits.js';
import { obtain } from '../../base/lists.js';
import { isUse, type KernelNode, type Operand } from '../../kernel/kernel.js';
import { divide, larger, remainder } from '../../kernel/operations/integer.js';
import {
  atCorners,
  bitwiseRange,
  rangeOfWidth,
  spanning,
  unionOf,
  widthOf,
  within,
  type Range,
} from '../../compiler/ranges.js';
import { wrap } from '../../kernel/words.js';

/** The operand holds the value modulo 2^64. */
export interface Signal extends Range {
  readonly operand: Operand;
  /** Declared, or selected by a bit range. */
  readonly width?: number;
}

/** A mistake in the program; the elaborator adds the place. */
export class Mistake extends Error {}

const WIDEST = 4096;
const BOOLEAN: Range = { low: 0n, high: 1n };
type Apply = (left: bigint, right: bigint) => bigint;

const RING: Record<string, [string, Apply]> = {
  '+': ['Add', (left, right) => left + right],
  '-': ['Sub', (left, right) => left - right],
  '*': ['Mul', (left, right) => left * right],
};
const BITWISE: Record<string, ['and' | 'or' | 'xor', string, Apply]> = {
  '&': ['and', 'And', (left, right) => left & right],
  '|': ['or', 'Or', (left, right) => left | right],
  '^': ['xor', 'Xor', (left, right) => left ^ right],
};
const RELATIONS: Record<string, [string, (left: bigint, right: bigint) => boolean]> = {
  '==': ['EQ', (left, right) => left === right],
  '!=': ['NE', (left, right) => left !== right],
  '<': ['LT', (left, right) => left < right],
  '<=': ['LE', (left, right) => left <= right],
  '>': ['GT', (left, right) => left > right],
  '>=': ['GE', (left, right) => left >= right],
};

export const isConstant = ({ low, high }: Range): boolean => low === high;
export const sizeOf = (signal: Signal): number => signal.width ?? widthOf(signal);
const equals = (signal: Signal, value: bigint): boolean =>
  isConstant(signal) && signal.low === value;

export function constant(value: bigint | number): Signal {
  const exact = BigInt(value);
  return { low: exact, high: exact, operand: { constant: String(wrap(exact)) } };
}

/** Whether the words must be read as signed. An operation that reads high bits needs them all. */
function readAsSigned(...signals: Signal[]): boolean {
  const all = signals.reduce<Range>(unionOf, signals[0]);
  if (widthOf(all) > 64)
    throw new Mistake(
      `this needs ${widthOf(all)} bits, and the limit is 64; select fewer with [high,low]`,
    );
  return all.low < 0n;
}

/** Builds kernel nodes, folding constants and sharing common subexpressions as it goes. */
export class SignalBuilder {
  readonly nodes: KernelNode[] = [];
  private readonly known = new Map<string, number>();

  binary(op: string, left: Signal, right: Signal): Signal {
    const fixed = isConstant(left) && isConstant(right);
    const same =
      !fixed &&
      isUse(left.operand) &&
      JSON.stringify(left.operand) === JSON.stringify(right.operand) &&
      widthOf(unionOf(left, right)) <= 64;
    if (same && (op === '-' || op === '^')) return constant(0);
    if (same && (op === '&' || op === '|')) return left;
    const neutral = op === '*' || op === '/' ? 1n : 0n;
    if (equals(right, neutral) && /^([-+*/|^]|<<|>>)$/.test(op))
      return { ...left, width: undefined };
    if (equals(left, neutral) && /^[+*|^]$/.test(op)) return { ...right, width: undefined };
    if (op in RING) return this.emit(RING[op][0], atCorners(left, right, RING[op][1]), left, right);
    if (op in BITWISE) {
      const [kind, name, apply] = BITWISE[op];
      return fixed
        ? constant(apply(left.low, right.low))
        : this.emit(name, bitwiseRange(kind, left, right), left, right);
    }
    if (op in RELATIONS) {
      const [name, holds] = RELATIONS[op];
      if (fixed) return constant(Number(holds(left.low, right.low)));
      const sign = readAsSigned(left, right) ? 'S' : 'U';
      return this.emit(
        `ICmp${op === '==' || op === '!=' ? '' : sign}${name}`,
        BOOLEAN,
        left,
        right,
      );
    }
    if (op === '&&' || op === '||') return this.binary(op[0], this.truth(left), this.truth(right));
    if (op === '<<' || op === '>>') return this.shift(op, left, right);
    if (op !== '.') return this.divide(op, left, right);
    const [high, low] = [left, right].map((part) => this.fit(part, sizeOf(part), false));
    const joined = this.binary('|', this.binary('<<', high, constant(sizeOf(right))), low);
    return { ...joined, width: sizeOf(left) + sizeOf(right) };
  }

  unary(op: string, value: Signal): Signal {
    if (op === '!') return this.binary('==', value, constant(0));
    if (op !== '~') return this.binary(op, constant(0), value);
    // An unsigned wire of known width is inverted within that width.
    const ones = value.low >= 0n && value.width ? rangeOfWidth(value.width, false).high : -1n;
    return { ...this.binary('^', value, constant(ones)), width: value.width };
  }

  choose(test: Signal, whenTrue: Signal, whenFalse: Signal): Signal {
    if (isConstant(test)) return test.low === 0n ? whenFalse : whenTrue;
    readAsSigned(test);
    return this.emit('Select', unionOf(whenTrue, whenFalse), whenFalse, whenTrue, test);
  }

  bits(value: Signal, high: number, low: number): Signal {
    if (low < 0 || high < low)
      throw new Mistake(`[${high},${low}] is no bit range; write [high,low]`);
    const source = widthOf(value) > 64 && high < 64 ? this.fit(value, 64, false) : value;
    return this.fit(this.binary('>>', source, constant(low)), high - low + 1, false);
  }

  /** The value cut to a width, as a declaration or a bit range asks. */
  fit(value: Signal, width: number, signed: boolean): Signal {
    if (width > WIDEST) throw new Mistake(`${width} bits are too many`);
    const range = rangeOfWidth(width, signed);
    if (within(value, range)) return { ...value, width };
    if (isConstant(value))
      return { ...constant((signed ? BigInt.asIntN : BigInt.asUintN)(width, value.low)), width };
    if (width >= 64) return { ...range, operand: value.operand, width };
    if (!signed) return { ...this.emit('And', range, value, constant(range.high)), width };
    const spare = constant(64 - width);
    const raised = this.emit('Shl', rangeOfWidth(64, true), value, spare);
    return { ...this.emit('AShr', range, raised, spare), width };
  }

  /** The value of `steps` items before, and 0 until then. */
  delayed(value: Signal, steps: number): Signal {
    if (steps === 0 || equals(value, 0n)) return value;
    if (steps > LIMITS.distance) throw new Mistake(`one delay is at most ${LIMITS.distance} steps`);
    const range = unionOf(value, constant(0));
    const { operand } = value;
    const use: { node: number; distance?: number } =
      isUse(operand) && (operand.distance ?? 0) + steps <= LIMITS.distance
        ? operand
        : { node: this.node('Copy', [operand]) };
    return {
      ...range,
      width: value.width,
      operand: { node: use.node, distance: (use.distance ?? 0) + steps },
    };
  }

  private truth(value: Signal): Signal {
    return within(value, BOOLEAN) ? value : this.binary('!=', value, constant(0));
  }

  private shift(op: string, value: Signal, count: Signal): Signal {
    if (count.low < 0n) throw new Mistake('the shift count can be negative');
    if (count.high > WIDEST)
      throw new Mistake(
        `the shift count can reach ${count.high}; select its low bits with [high,low]`,
      );
    const range = atCorners(value, count, (left, right) =>
      op === '<<' ? left << right : left >> right,
    );
    if (isConstant(range)) return constant(range.low);
    return this.emit(
      op === '<<' ? 'Shl' : readAsSigned(value) ? 'AShr' : 'LShr',
      range,
      value,
      count,
    );
  }

  /** Toward zero. A divisor that turns out to be zero gives -1, and the dividend as remainder. */
  private divide(op: string, left: Signal, right: Signal): Signal {
    if (equals(right, 0n)) throw new Mistake('division by zero');
    if (isConstant(left) && isConstant(right))
      return constant((op === '/' ? divide : remainder)(left.low, right.low));
    const signed = readAsSigned(left, right);
    const magnitude = larger(left.high, -left.low);
    const quotient =
      right.low > 0n
        ? atCorners(left, right, divide)
        : spanning(signed ? -magnitude : 0n, magnitude, -1n);
    const most = right.low > 0n && right.high <= magnitude ? right.high - 1n : magnitude;
    const rest = spanning(left.low < 0n ? -most : 0n, most);
    return this.emit(
      `${signed ? 'S' : 'U'}${op === '/' ? 'Div' : 'Rem'}`,
      op === '/' ? quotient : rest,
      left,
      right,
    );
  }

  private emit(op: string, range: Range, ...operands: Signal[]): Signal {
    if (widthOf(range) > WIDEST) throw new Mistake(`this needs more than ${WIDEST} bits`);
    if (isConstant(range)) return constant(range.low);
    const node = this.node(
      op,
      operands.map(({ operand }) => operand),
    );
    return { low: range.low, high: range.high, operand: { node } };
  }

  private node(op: string, operands: readonly Operand[]): number {
    const keys = operands.map((operand) => JSON.stringify(operand));
    if (/^(Add|Mul|And|Or|Xor)$/.test(op)) keys.sort();
    return obtain(this.known, `${op} ${keys}`, () => {
      if (this.nodes.length >= LIMITS.nodes)
        throw new Mistake(`too many nodes: the limit is ${LIMITS.nodes}`);
      return this.nodes.push({ kind: 'op', name: '', op, operands }) - 1;
    });
  }
}
