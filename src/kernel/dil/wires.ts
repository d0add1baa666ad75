// Wires and their values. A wire may be read before the statement that assigns it, so values can wait.
import { didYouMean, quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { Mistake, SignalBuilder, constant, isConstant, sizeOf, type Signal } from './signals.js';
import { errorAt, type Expression } from './syntax.js';

export type Value = Signal | (() => Signal);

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

export const force = (value: Value): Signal => (typeof value === 'function' ? value() : value);

function lookUp(scope: Scope | undefined, name: string): Shaped<Wire> | undefined {
  return scope && (scope.names.get(name) ?? lookUp(scope.outer, name));
}

const namesIn = (scope?: Scope): string[] =>
  scope ? [...scope.names.keys(), ...namesIn(scope.outer)] : [];

/** Evaluates expressions into kernel nodes. */
export class Evaluator {
  readonly builder = new SignalBuilder();

  constructor(readonly source: Source) {}

  fail(at: number, cause: string): never {
    throw errorAt(this.source, at, cause);
  }

  /** Applies `apply` now if every operand is known, and otherwise when the result is first needed. */
  lift(at: number, operands: readonly Value[], apply: (...signals: Signal[]) => Signal): Value {
    let result: Signal | undefined;
    const compute = (): Signal => {
      try {
        return (result ??= apply(...operands.map(force)));
      } catch (error) {
        throw error instanceof Mistake ? errorAt(this.source, at, error.message) : error;
      }
    };
    return operands.some((operand) => typeof operand === 'function') ? compute : compute();
  }

  read(wire: Wire, at: number): Value {
    if (typeof wire.value === 'object') return wire.value;
    let visiting = false;
    return () => {
      if (!wire.value) this.fail(at, `${quote(wire.name)} is never assigned`);
      if (visiting)
        this.fail(at, `${quote(wire.name)} depends on itself; a kernel must be feed-forward`);
      visiting = true;
      wire.value = force(wire.value);
      visiting = false;
      return wire.value;
    };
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
    const signal = force(this.scalar(expression, scope));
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
            : (sized.width ?? sizeOf(force(this.read(sized, at)))),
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
      case 'operator': {
        const { op, operands } = expression;
        const first = this.scalar(operands[0], scope);
        // The branch that is not taken may index past an array, as at the ends of a loop.
        if (op === '?' && typeof first === 'object' && isConstant(first))
          return this.evaluate(operands[first.low === 0n ? 2 : 1], scope);
        const values = [first, ...operands.slice(1).map((operand) => this.scalar(operand, scope))];
        return this.lift(at, values, (left, right, third) =>
          third
            ? builder.choose(left, right, third)
            : right
              ? builder.binary(op, left, right)
              : builder.unary(op, left),
        );
      }
    }
  }
}
