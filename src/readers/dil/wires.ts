// Wires and their values. A wire may be read before it is assigned, so a value can wait.
import { InputError, didYouMean, quote } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';
import { Mistake, SignalBuilder, constant, isConstant, sizeOf, type Signal } from './signals.js';
import type { Expression } from './syntax.js';

/** Statements, operators and wires; this is what stops an endless loop. */
const MOST_STEPS = 1_000_000;

/** A value that waits for others. */
interface Pending {
  readonly at: number;
  /** Set where this is the reading of a wire, whose value is then the one operand. */
  readonly wire?: Wire;
  readonly operands?: readonly Value[];
  readonly apply?: (...signals: Signal[]) => Signal;
  result?: Signal;
}

export type Value = Signal | Pending;

type Operation = Extract<Expression, { kind: 'operator' }>;

export interface Wire {
  readonly name: string;
  readonly signed: boolean;
  readonly width?: number;
  value?: Value;
}

/** One item, or an array of any number of dimensions. */
export type Shaped<Item> = Item | Shaped<Item>[];

export interface Scope {
  readonly names: Map<string, Shaped<Wire>>;
  readonly outer?: Scope;
}

export function mapShaped<From, To>(
  shaped: Shaped<From>,
  convert: (item: From, suffix: string) => To,
  suffix = '',
): Shaped<To> {
  if (!Array.isArray(shaped)) return convert(shaped, suffix);
  return shaped.map((item, index) => mapShaped(item, convert, `${suffix}[${index}]`));
}

const known = (value: Value): Signal | undefined => ('operand' in value ? value : value.result);

function lookUp(scope: Scope | undefined, name: string): Shaped<Wire> | undefined {
  return scope && (scope.names.get(name) ?? lookUp(scope.outer, name));
}

const namesIn = (scope?: Scope): string[] =>
  scope ? [...scope.names.keys(), ...namesIn(scope.outer)] : [];

/** Evaluates expressions into kernel nodes. */
export class Evaluator {
  readonly builder = new SignalBuilder();
  private steps = 0;

  constructor(readonly source: Source) {}

  fail(at: number, cause: string): never {
    throw new InputError(cause, placeAt(this.source, at));
  }

  step(at: number): void {
    if (++this.steps > MOST_STEPS)
      this.fail(at, `the program unrolls to more than ${MOST_STEPS} steps; does a loop never end?`);
  }

  /** Applies `apply` now if every operand is known, and otherwise when the result is needed. */
  lift(at: number, operands: readonly Value[], apply: Pending['apply']): Value {
    const pending = { at, operands, apply };
    return operands.every(known) ? this.force(pending) : pending;
  }

  read(wire: Wire, at: number): Value {
    this.step(at);
    return (wire.value && known(wire.value)) ?? { at, wire };
  }

  /** It keeps its own stack, since a chain of waiting values can be as long as the kernel. */
  force(value: Value): Signal {
    const stack = known(value) ? [] : [value as Pending];
    const awaited = new Set<Wire>();
    while (stack.length > 0) {
      const pending = stack.at(-1)!;
      const { at, wire } = pending;
      const operands = pending.operands ?? [
        wire!.value ?? this.fail(at, `${quote(wire!.name)} is never assigned`),
      ];
      const next = operands.find((operand) => !known(operand));
      if (!next) {
        stack.pop()!.result = this.applied(
          pending,
          operands.map((operand) => known(operand)!),
        );
        continue;
      }
      if (wire && awaited.has(wire))
        this.fail(at, `${quote(wire.name)} depends on itself; a kernel must be feed-forward`);
      if (wire) awaited.add(wire);
      stack.push(next as Pending);
    }
    return known(value)!;
  }

  private applied({ at, apply }: Pending, signals: readonly Signal[]): Signal {
    try {
      return apply ? apply(...signals) : signals[0];
    } catch (error) {
      if (error instanceof Mistake) this.fail(at, error.message);
      throw error;
    }
  }

  /** The wires that an expression names, if it is a name or an element of an array. */
  wires(expression: Expression, scope: Scope): Shaped<Wire> | undefined {
    if (expression.kind === 'name') return lookUp(scope, expression.name);
    if (expression.kind !== 'index' || expression.low) return undefined;
    const array = this.wires(expression.of, scope);
    if (!Array.isArray(array)) return undefined;
    const index = this.number(expression.high, scope, 'an index');
    return (
      array[index] ??
      this.fail(expression.at, `the index ${index} is outside 0 to ${array.length - 1}`)
    );
  }

  number(expression: Expression, scope: Scope, what: string): number {
    const signal = this.force(this.scalar(expression, scope));
    if (!isConstant(signal)) this.fail(expression.at, `${what} must be known at compile time`);
    return Number(signal.low);
  }

  scalar(expression: Expression, scope: Scope): Value {
    const value = this.evaluate(expression, scope);
    return Array.isArray(value)
      ? this.fail(expression.at, 'expected one value, found an array')
      : value;
  }

  evaluate(expression: Expression, scope: Scope): Shaped<Value> {
    const { builder } = this;
    const { at } = expression;
    const named = this.wires(expression, scope);
    if (named) return mapShaped(named, (wire) => this.read(wire, at));
    this.step(at);
    switch (expression.kind) {
      case 'number':
        return constant(expression.value);
      case 'list':
        return expression.items.map((item) => this.evaluate(item, scope));
      case 'name': {
        const { name } = expression;
        const sized = name.endsWith('_size') && lookUp(scope, name.slice(0, -5));
        if (!sized)
          this.fail(at, `${quote(name)} is not declared${didYouMean(name, namesIn(scope))}`);
        return constant(
          Array.isArray(sized)
            ? sized.length
            : (sized.width ?? sizeOf(this.force(this.read(sized, at)))),
        );
      }
      case 'index': {
        const [high, low] = [expression.high, expression.low ?? expression.high].map((end) =>
          this.number(end, scope, 'a bit position'),
        );
        return this.lift(at, [this.scalar(expression.of, scope)], (value) =>
          builder.bits(value, high, low),
        );
      }
      case 'operator':
        return expression.operands.length === 2
          ? this.series(expression, scope)
          : this.unaryOrChoice(expression, scope);
    }
  }

  /** `a + b - c + ...`, in a loop, since it leans as deep to the left as it is long. */
  private series(last: Operation, scope: Scope): Value {
    const operations: Operation[] = [];
    let first: Expression = last;
    for (; first.kind === 'operator' && first.operands.length === 2; first = first.operands[0])
      operations.push(first);
    return operations.reduceRight(
      (total: Value, { at, op, operands }) =>
        this.lift(at, [total, this.scalar(operands[1], scope)], (left, right) =>
          this.builder.binary(op, left, right),
        ),
      this.scalar(first, scope),
    );
  }

  private unaryOrChoice({ at, op, operands }: Operation, scope: Scope): Shaped<Value> {
    const { builder } = this;
    const first = this.scalar(operands[0], scope);
    if (op !== '?') return this.lift(at, [first], (value) => builder.unary(op, value));
    const test = known(first);
    // The branch that is not taken may index past an array, as at the ends of a loop.
    if (test && isConstant(test)) return this.evaluate(operands[test.low === 0n ? 2 : 1], scope);
    const arms = operands.slice(1).map((operand) => this.scalar(operand, scope));
    return this.lift(at, [first, ...arms], (...signals) =>
      builder.choose(signals[0], signals[1], signals[2]),
    );
  }
}
