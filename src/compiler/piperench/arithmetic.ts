// Operator expansion: arithmetic on unbounded integers, built from PEs only as wide as it needs.
import { range } from '../../base/lists.js';
import { larger, smaller } from '../../kernel/operations/integer.js';
import {
  atCorners,
  bitwiseRange,
  rangeOfWidth,
  spanning,
  unionOf,
  widthOf,
  type Range,
} from '../ranges.js';
import type { Pe } from '../../machines/piperench/fabric.js';
import type { Slice } from './netlist.js';
import {
  Wiring,
  bitAt,
  constant,
  cut,
  flag,
  shifted,
  valueOf,
  type Bit,
  type Value,
} from './wiring.js';

type Logic = 'and' | 'or' | 'xor';
const ZERO = constant(0n);
const signOf = ({ bits }: Value): Bit => bits.at(-1)!;

/** The result of a gate, if it takes no gate to know it. */
function foldGate(op: Logic, left: Bit, right: Bit): Bit | undefined {
  const [fixed, other] = left < right ? [left, right] : [right, left];
  if (left === right) return op === 'xor' ? 0 : left;
  if (fixed === 0) return op === 'and' ? 0 : other;
  return fixed === 1 && op !== 'xor' ? (op === 'and' ? other : 1) : undefined;
}

/** Powers of two that add up to the number: its 1 bits, or signed digits where those are fewer. */
function digitsOf(number: bigint): { position: number; sign: bigint }[] {
  const recode = (signed: boolean): { position: number; sign: bigint }[] => {
    const digits = [];
    for (
      let [rest, position] = [number, 0];
      rest !== 0n;
      [rest, position] = [rest >> 1n, position + 1]
    ) {
      const sign = signed && (rest & 3n) === 3n ? -1n : rest & 1n;
      if (sign !== 0n) digits.push({ position, sign });
      rest -= sign;
    }
    return digits;
  };
  return number < 0n || recode(true).length < recode(false).length ? recode(true) : recode(false);
}

/** Where a method takes a `limit`, its result is right only modulo 2^limit. */
export class Arithmetic extends Wiring {
  input(source: NonNullable<Pe['bus']>['source']): Value {
    const bits = this.cellsOf(
      this.wordsFor(64).map((word) => ({ op: 'input', bus: { source, word } })),
    );
    return this.result(rangeOfWidth(64, false), bits);
  }

  /** The value of the item before, and `first` for the first item. */
  delay(value: Value, first: bigint): Value {
    const known = unionOf(value, constant(first));
    const slices = this.wordsFor(widthOf(known)).map((word): Slice => ({
      op: 'delay',
      a: this.word(value, word),
      init: Number(BigInt.asUintN(this.bits, first >> BigInt(word * this.bits))),
    }));
    return this.result(known, this.cellsOf(slices));
  }

  logic(op: Logic, left: Value, right: Value): Value {
    const known = bitwiseRange(op, left, right);
    const bits = range(this.wordsFor(widthOf(known)).length * this.bits).map((position) =>
      foldGate(op, bitAt(left, position), bitAt(right, position)),
    );
    const words = this.wordsFor(widthOf(known)).filter((word) =>
      bits.slice(word * this.bits, (word + 1) * this.bits).includes(undefined),
    );
    const computed = this.cellsOf(
      words.map((word) => ({ op, a: this.word(left, word), b: this.word(right, word) })),
    );
    words.forEach((word, index) =>
      bits.splice(
        word * this.bits,
        this.bits,
        ...computed.slice(index * this.bits, (index + 1) * this.bits),
      ),
    );
    return this.result(known, bits as Bit[]);
  }

  /** `known` is a sharper range of the result, from a caller that knows how the operands are related. */
  sum(op: 'add' | 'sub', left: Value, right: Value, limit = Infinity, known?: Range): Value {
    known ??= atCorners(left, right, (one, other) => (op === 'add' ? one + other : one - other));
    if (known.low === known.high) return constant(known.low);
    const width = Math.min(limit, widthOf(known));
    const exact = width === widthOf(known);
    const carryFree = (position: number): boolean =>
      bitAt(right, position) === 0 || (op === 'add' && bitAt(left, position) === 0);
    const firstCarry = range(width).findIndex((position) => !carryFree(position));
    const plain = firstCarry < 0 ? width : firstCarry - (firstCarry % this.bits);
    const slices = this.wordsFor(firstCarry < 0 ? 0 : width)
      .slice(plain / this.bits)
      .map((word): Slice => {
        const [a, b] = [left, right].map((operand) =>
          this.word(operand, word, exact ? Infinity : width),
        );
        return { op, a, b };
      });
    const bits = [
      ...range(plain).map((position) => bitAt(left, position) || bitAt(right, position)),
      ...this.ripple(slices),
    ];
    return exact
      ? this.result(known, bits)
      : valueOf(rangeOfWidth(width, false), (position) => bits[position]);
  }

  choose(bit: Bit, whenSet: Value, whenClear: Value): Value {
    if (bit < 2) return bit ? whenSet : whenClear;
    const known = unionOf(whenSet, whenClear);
    const width = widthOf(known);
    const differs = range(width).findIndex(
      (position) => bitAt(whenSet, position) !== bitAt(whenClear, position),
    );
    if (differs < 0) return whenSet;
    const same = Math.floor(differs / this.bits);
    const slices = this.wordsFor(width)
      .slice(same)
      .map((word): Slice => ({
        op: 'mux',
        chained: true,
        a: this.word(whenClear, word),
        b: this.word(whenSet, word),
      }));
    const bits = [
      ...range(same * this.bits).map((position) => bitAt(whenSet, position)),
      ...this.cellsOf(slices, [this.selector(bit)]),
    ];
    return this.result(known, bits);
  }

  less(left: Value, right: Value): Bit {
    return signOf(this.sum('sub', left, right));
  }

  not(bit: Bit): Bit {
    return bit < 2 ? 1 - bit : bitAt(this.logic('xor', flag(bit), constant(1n)), 0);
  }

  nonzero(value: Value): Bit {
    const bits = [...new Set(value.bits)].filter((bit) => bit !== 0);
    if (bits.length <= 1 || bits.includes(1)) return bits.includes(1) ? 1 : (bits[0] ?? 0);
    return this.less(ZERO, cut(value, widthOf(value)));
  }

  extreme(which: 'min' | 'max', left: Value, right: Value): Value {
    const chosen =
      which === 'min'
        ? this.choose(this.less(left, right), left, right)
        : this.choose(this.less(left, right), right, left);
    return valueOf(atCorners(left, right, which === 'min' ? smaller : larger), (position) =>
      bitAt(chosen, position),
    );
  }

  /** The value, negated if the bit is set. */
  negateIf(bit: Bit, value: Value): Value {
    return bit === 0 ? value : this.choose(bit, this.sum('sub', ZERO, value), value);
  }

  magnitude(value: Value): Value {
    const result = this.negateIf(signOf(value), value);
    return valueOf(spanning(0n, larger(value.high, -value.low)), (position) =>
      bitAt(result, position),
    );
  }

  /** One shifted partial product for each bit of the narrower operand, added as a tree. */
  multiply(left: Value, right: Value, limit: number): Value {
    const cost = (value: Value): number => (value.low === value.high ? 0 : widthOf(value));
    const [wide, narrow] = cost(left) < cost(right) ? [right, left] : [left, right];
    if (cost(narrow) === 0)
      return this.scale(
        wide,
        digitsOf(narrow.low).filter(({ position }) => position < limit),
        limit,
      );
    const partial = (position: number): Value => {
      // Whole words are kept, since masking off bits beyond the limit would only cost PEs.
      const kept = this.wordsFor(limit - position).length * this.bits;
      const needed = widthOf(wide) > kept ? cut(wide, kept) : wide;
      return shifted(this.choose(bitAt(narrow, position), needed, ZERO), position);
    };
    const total = (from: number, to: number): Value =>
      to - from < 2
        ? to > from
          ? partial(from)
          : ZERO
        : this.sum('add', total(from, (from + to) >> 1), total((from + to) >> 1, to), limit);
    const sign = narrow.bits.length - 1;
    const unsigned = total(0, Math.min(limit, sign));
    const product = sign < limit ? this.sum('sub', unsigned, partial(sign), limit) : unsigned;
    const known = atCorners(left, right, (one, other) => one * other);
    return widthOf(known) <= limit
      ? valueOf(known, (position) => bitAt(product, position))
      : product;
  }

  /** Restoring division toward zero. Dividing by zero gives -1 and leaves the dividend. */
  divide(left: Value, right: Value): { quotient: Value; remainder: Value } {
    const [dividend, divisor] = [this.magnitude(left), this.magnitude(right)];
    const isPower =
      divisor.low === divisor.high && divisor.low > 0n && (divisor.low & (divisor.low - 1n)) === 0n;
    let [whole, rest] = [ZERO, ZERO];
    if (isPower)
      [whole, rest] = [
        shifted(dividend, 1 - widthOf(divisor)),
        this.logic('and', dividend, constant(divisor.low - 1n)),
      ];
    for (const position of isPower ? [] : range(widthOf(dividend)).reverse()) {
      const brought = this.logic('or', shifted(rest, 1), flag(bitAt(dividend, position)));
      const trial = this.sum('sub', brought, divisor);
      const kept = this.choose(signOf(trial), brought, trial);
      const most = divisor.low > 0n ? smaller(brought.high, divisor.high - 1n) : brought.high;
      rest = valueOf(spanning(0n, most), (at) => bitAt(kept, at));
      whole = this.logic('or', whole, shifted(flag(this.not(signOf(trial))), position));
    }
    const quotient = this.negateIf(
      bitAt(this.logic('xor', flag(signOf(left)), flag(signOf(right))), 0),
      whole,
    );
    return {
      quotient:
        divisor.low > 0n ? quotient : this.choose(this.nonzero(right), quotient, constant(-1n)),
      remainder: this.negateIf(signOf(left), rest),
    };
  }

  /** A barrel shifter of multiplexers, to the left or, with -1, to the right. `count` is unsigned. */
  shift(value: Value, count: Value, direction: 1 | -1, limit: number): Value {
    const by = (from: Value, places: number): Value => {
      const moved = shifted(from, direction * places);
      return widthOf(moved) > limit ? cut(moved, limit) : moved;
    };
    if (count.low === count.high) return by(value, Number(smaller(count.low, BigInt(limit))));
    const stages = Math.ceil(Math.log2(limit));
    const near = range(stages).reduce(
      (from, stage) => this.choose(bitAt(count, stage), by(from, 2 ** stage), from),
      value,
    );
    return this.choose(this.nonzero(shifted(count, -stages)), by(value, limit), near);
  }

  private scale(value: Value, digits: ReturnType<typeof digitsOf>, limit: number): Value {
    if (digits.length === 0) return ZERO;
    const factor = digits.reduce(
      (total, { position, sign }) => total + (sign << BigInt(position)),
      0n,
    );
    const known = spanning(value.low * factor, value.high * factor);
    if (digits.length === 1) {
      const term = shifted(value, digits[0].position);
      return factor > 0n ? term : this.sum('sub', ZERO, term, limit);
    }
    // Each half is taken with a positive leading digit, so that only the whole is ever negated.
    const half = digits.length >> 1;
    const [lower, upper] = [digits.slice(0, half), digits.slice(half)];
    const [first, second] = upper.at(-1)!.sign > 0n ? [upper, lower] : [lower, upper];
    const { sign } = second.at(-1)!;
    const term = this.scale(
      value,
      second.map((digit) => ({ ...digit, sign: digit.sign * sign })),
      limit,
    );
    return this.sum(sign > 0n ? 'add' : 'sub', this.scale(value, first, limit), term, limit, known);
  }

  /** Adder words as carry chains. A chain that is cut hands its carry on through two more PEs. */
  private ripple(slices: readonly Slice[]): Bit[] {
    const chain = (all: readonly Slice[]): Bit[] =>
      this.cell(all.map((slice, index) => (index > 0 ? { ...slice, chained: true } : slice)));
    const { columns, carryChain } = this.fabric;
    if (slices.length <= Math.min(carryChain, columns >> 1))
      return slices.length > 0 ? chain(slices) : [];
    const size = Math.min(this.widest, carryChain - 2, columns - 2);
    const zero = { constant: 0 };
    const bits: Bit[] = [];
    let head: Slice[] = [];
    for (let start = 0; start < slices.length; start += size) {
      const piece = chain([
        ...head,
        ...slices.slice(start, start + size),
        { op: 'add', a: zero, b: zero },
      ]);
      bits.push(...piece.slice(head.length * this.bits, -this.bits));
      head = [{ op: 'add', a: this.word(flag(piece.at(-this.bits)!), 0, 1), b: this.ones }];
    }
    return bits;
  }
}
