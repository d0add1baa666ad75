// Graphs of the array's own operations. Each value knows its range, and none is computed twice.
import { obtain } from '../../base/lists.js';
import { isSelect, type Opcode } from '../../machines/openedge/instruction.js';
import type { Argument, Half } from '../../machines/openedge/mapping.js';
import { FULL, evaluate, rangeOf, type Span } from './spans.js';

/** A `carried` value comes from the iteration before, and a `kept` one from the loop that ended. */
export type Kind = Opcode | 'constant' | 'argument' | 'carried' | 'kept';

export interface Value extends Span {
  /** In order of creation, which is program order. */
  readonly id: number;
  readonly op: Kind;
  /** A select has its flag last. A store has its value, then its address. */
  readonly operands: readonly Value[];
  /** It is computed anew in each iteration of the loop. */
  readonly varies: boolean;
  /** It depends on memory, so it cannot be computed again later. */
  readonly loaded: boolean;
  /** Operations since a value that the iteration before computed. -Infinity if there is none. */
  readonly depth: number;
  readonly argument?: Argument;
  readonly array?: string;
  readonly output?: Half;
  /** What a `kept` value was in the loop. */
  readonly source?: Value;
}

export const constantOf = ({ op, low }: Value): number | undefined =>
  op === 'constant' ? low : undefined;

/** A select between two constants, whose flag can stand in for it. */
export const isDecision = ({ op, operands: [whenSet, whenClear] }: Value): boolean =>
  isSelect(op) && whenSet.op === 'constant' && whenClear.op === 'constant';

const COMMUTES = /^(SADD|SMUL|FXPMUL|LAND|LOR|LXOR)$/;
const isPower = (value: number): boolean => value !== 0 && (value & (value - 1)) === 0;
const log2 = (value: number): number => 31 - Math.clz32(value);

/** Ways to compile the loop that shorten some recurrences, and cost elsewhere. */
export interface Style {
  /** A comparison that may overflow is a BLT to the next step. */
  readonly byBranch?: boolean;
  /** A sum takes last the term that a recurrence delivers last. */
  readonly regroups?: boolean;
}

export class Values {
  private count = 0;
  private readonly known = new Map<string, Value>();

  constructor(protected readonly style: Style) {}

  /** A value that is like no other, such as an access or a branch. */
  add(op: Kind, operands: readonly Value[], more: Partial<Value> = {}): Value {
    const [varies, loaded] = (['varies', 'loaded'] as const).map((property) =>
      operands.some((operand) => operand[property]),
    );
    const depth = 1 + Math.max(...operands.map((operand) => operand.depth));
    return { ...FULL, id: this.count++, op, operands, varies, loaded, depth, ...more };
  }

  constant(number: number): Value {
    const low = number | 0;
    return obtain(this.known, `#${low}`, () => this.add('constant', [], { low, high: low }));
  }

  argument(argument: Argument, span = FULL): Value {
    const make = (): Value => this.add('argument', [], { ...span, argument });
    return obtain(this.known, JSON.stringify(argument), make);
  }

  /** A value of the loop, or from before it, for the code that follows. */
  kept(source: Value): Value {
    // Only what is quick to make is made again.
    const isQuick = source.operands.every(({ operands }) => operands.length === 0);
    if (!source.varies && !source.loaded && isQuick) return source;
    const { low, high } = source;
    const make = (): Value => this.add('kept', [], { low, high, source, loaded: true });
    return obtain(this.known, `kept ${source.id}`, make);
  }

  /** A move in the loop. */
  copy(value: Value): Value {
    const { low, high } = value;
    return this.add('SADD', [value, this.constant(0)], { low, high, varies: true });
  }

  make(op: Opcode, ...given: (Value | number)[]): Value {
    const operands = given.map((each) => (typeof each === 'number' ? this.constant(each) : each));
    if (COMMUTES.test(op))
      operands.sort(
        (a, b) => Number(a.op === 'constant') - Number(b.op === 'constant') || a.id - b.id,
      );
    return obtain(this.known, `${op} ${operands.map(({ id }) => id)}`, () => {
      const simpler = isSelect(op) ? this.selected(op, operands) : this.folded(op, operands);
      if (simpler) return simpler;
      const span = rangeOf(op, operands);
      if (span.low === span.high) return this.constant(span.low);
      // Flags describe output registers, which an invariant does not sit in.
      const flag = operands.at(2);
      if (flag && !flag.varies && operands.some(({ varies }) => varies))
        operands[2] = obtain(this.known, `flag ${flag.id}`, () => this.copy(flag));
      return this.add(op, operands, span);
    });
  }

  private selected(op: Opcode, [whenSet, whenClear, flag]: readonly Value[]): Value | undefined {
    const [set, clear] =
      op === 'BSFA'
        ? [flag.high < 0, flag.low >= 0]
        : [constantOf(flag) === 0, flag.low > 0 || flag.high < 0];
    return set || whenSet === whenClear ? whenSet : clear ? whenClear : undefined;
  }

  private folded(op: Opcode, [a, b]: readonly Value[]): Value | undefined {
    const [left, right] = [constantOf(a), constantOf(b)];
    if (left !== undefined && right !== undefined) return this.constant(evaluate(op, left, right));
    if (a === b && /^(SSUB|LXOR)$/.test(op)) return this.constant(0);
    if (a === b && /^(LAND|LOR)$/.test(op)) return a;
    if (left === 0 && /^S(LT|RT|RA)$/.test(op)) return a;
    if (right === 0 && /^(SADD|SSUB|LOR|LXOR|SLT|SRT|SRA)$/.test(op)) return a;
    if (right === 0 && /^(SMUL|FXPMUL|LAND)$/.test(op)) return b;
    if (right !== undefined && isDecision(a)) {
      const [whenSet, whenClear, flag] = a.operands;
      return this.make(
        a.op as Opcode,
        this.make(op, whenSet, b),
        this.make(op, whenClear, b),
        flag,
      );
    }
    if (right !== undefined && op === 'SSUB') return this.make('SADD', a, -right);
    if (right !== undefined && op === 'SMUL') return this.scaled(a, right);
    if (right !== undefined && op === 'LAND') {
      const covers = a.low >= 0 && a.high <= right && isPower(right + 1);
      return right === -1 || covers ? a : undefined;
    }
    if (!a.varies && !b.varies) return this.offsetLast(op, a, b);
    return op === 'SADD' && this.style.regroups ? this.latestLast(a, b) : undefined;
  }

  private latestLast(a: Value, b: Value): Value | undefined {
    const latestFirst = (terms: readonly Value[]): Value[] =>
      terms[0].depth >= terms[1].depth ? [...terms] : terms.toReversed();
    const [partial, term] = latestFirst([a, b]);
    if (partial.op !== 'SADD' || !partial.varies) return undefined;
    const [late, early] = latestFirst(partial.operands);
    if (late.depth <= Math.max(early.depth, term.depth)) return undefined;
    const rest = this.make('SADD', early, term);
    return constantOf(rest) === 0
      ? late
      : this.add('SADD', [late, rest], rangeOf('SADD', [late, rest]));
  }

  /** A multiplication stalls its step for two cycles, and a shift does not. */
  private scaled(value: Value, factor: number): Value | undefined {
    if (factor === -1) return this.make('SSUB', 0, value);
    if (isPower(factor)) return this.make('SLT', value, log2(factor));
    if (isPower(factor - 1))
      return this.make('SADD', this.make('SLT', value, log2(factor - 1)), value);
    if (!isPower(factor + 1)) return undefined;
    return this.make('SSUB', this.make('SLT', value, log2(factor + 1)), value);
  }

  /** Outside the loop, constant terms move to the end of a sum, where they merge. */
  private offsetLast(op: Opcode, a: Value, b: Value): Value | undefined {
    const offsetOf = (value: Value): number | undefined =>
      value.op === 'SADD' ? constantOf(value.operands[1]) : undefined;
    const [first, second, right] = [offsetOf(a), offsetOf(b), constantOf(b)];
    if (op === 'SLT' && first !== undefined && right !== undefined)
      return this.make('SADD', this.make(op, a.operands[0], b), first << right);
    if (op !== 'SADD' && op !== 'SSUB') return undefined;
    if (first !== undefined && right !== undefined)
      return this.make(op, a.operands[0], first + right);
    if (first !== undefined) return this.make('SADD', this.make(op, a.operands[0], b), first);
    return second === undefined
      ? undefined
      : this.make(op, this.make(op, a, b.operands[0]), second);
  }
}
