// Runs a DIL program at compile time: modules are inlined and loops unrolled.
import { didYouMean, quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { LIMITS } from '../../base/limits.js';
import { range } from '../../base/lists.js';
import { counted } from '../../base/wording.js';
import { isUse } from '../../kernel/kernel.js';
import { constant } from './signals.js';
import type { Assignment, Declaration, Expression, Program, Statement } from './syntax.js';
import { Evaluator, mapShaped, type Scope, type Shaped, type Value, type Wire } from './wires.js';

export class Elaborator extends Evaluator {
  readonly globals: Scope = { names: new Map() };
  /** For each node, the first wire that it was assigned to. */
  readonly names = new Map<number, string>();
  private depth = 0;

  constructor(
    source: Source,
    private readonly program: Program,
  ) {
    super(source);
    for (const statement of program.constants) this.run(statement, this.globals);
  }

  /** A parameter without sizes takes the shape of its argument, `like`. */
  declare(
    { at, type, name, sizes }: Declaration,
    scope: Scope,
    like: Shaped<unknown> = 0,
  ): Shaped<Wire> {
    if (scope.names.has(name)) this.fail(at, `${quote(name)} is declared twice`);
    const width = type.width && this.number(type.width, scope, 'a width');
    if (width !== undefined && (width < 1 || width > 64))
      this.fail(at, `a width is from 1 to 64 bits, not ${width}`);
    const shapeOf = (dimension: number): Shaped<unknown> => {
      this.step(at);
      if (dimension === sizes.length) return 0;
      const size = this.number(sizes[dimension], scope, 'an array size');
      if (size < 1 || size > LIMITS.nodes)
        this.fail(at, `an array has 1 to ${LIMITS.nodes} elements, not ${size}`);
      return range(size).map(() => shapeOf(dimension + 1));
    };
    const wires = mapShaped(sizes.length > 0 ? shapeOf(0) : like, (_, suffix): Wire => ({
      name: name + suffix,
      signed: type.signed,
      width,
    }));
    scope.names.set(name, wires);
    return wires;
  }

  assign(at: number, target: Shaped<Wire>, value: Shaped<Value>, delay = 0): void {
    if (Array.isArray(target) || Array.isArray(value)) {
      const [wanted, given] = [target, value].map((side) =>
        Array.isArray(side) ? `an array of ${side.length}` : 'one value',
      );
      if (wanted !== given) this.fail(at, `expected ${wanted}, found ${given}`);
      (target as Shaped<Wire>[]).forEach((item, index) =>
        this.assign(at, item, (value as Shaped<Value>[])[index], delay),
      );
      return;
    }
    const { name, width, signed } = target;
    if (target.value) this.fail(at, `${quote(name)} is assigned twice; a wire takes one value`);
    target.value = this.lift(at, [value], (given) => {
      const fitted = width ? this.builder.fit(given, width, signed) : given;
      if (isUse(fitted.operand) && !this.names.has(fitted.operand.node))
        this.names.set(fitted.operand.node, name);
      return this.builder.delayed(fitted, delay);
    });
  }

  run(statement: Statement, scope: Scope): void {
    const { at } = statement;
    const inner: Scope = { names: new Map(), outer: scope };
    this.step(at);
    switch (statement.kind) {
      case 'declare':
        for (const each of statement.declarations) {
          const wires = this.declare(each, scope);
          if (each.value) this.assign(each.at, wires, this.evaluate(each.value, scope));
        }
        return;
      case 'assign':
        return this.assign(
          at,
          this.target(statement.target, scope),
          this.evaluate(statement.value, scope),
          statement.delay,
        );
      case 'block':
        return statement.body.forEach((each) => this.run(each, inner));
      case 'if': {
        const taken = this.number(statement.test, scope, 'the test of an if (use ?: for data)')
          ? statement.then
          : statement.otherwise;
        return taken && this.run(taken, inner);
      }
      case 'for':
        if (statement.first.kind === 'assign') this.count(statement.first, inner);
        else this.run(statement.first, inner);
        for (
          ;
          this.number(statement.test, inner, "a loop's test");
          this.count(statement.step, inner)
        )
          this.run(statement.body, { names: new Map(), outer: inner });
        return;
      case 'call':
        return this.call(at, statement.name, statement.operands, scope);
    }
  }

  private target(expression: Expression, scope: Scope): Shaped<Wire> {
    const wires = this.wires(expression, scope);
    if (wires) return wires;
    // Reports an undeclared name, if that is the cause.
    this.evaluate(expression, scope);
    return this.fail(expression.at, 'only a wire or an array element can be assigned');
  }

  /** A loop's counter is the one kind of variable that takes a new value. */
  private count({ at, target, value }: Assignment, scope: Scope): void {
    const counter = this.target(target, scope);
    if (Array.isArray(counter)) this.fail(at, "a loop's counter cannot be an array");
    counter.value = constant(this.number(value, scope, "a loop's counter"));
  }

  private call(at: number, name: string, operands: readonly Expression[], scope: Scope): void {
    const { modules } = this.program;
    const { parameters, body } =
      modules.get(name) ??
      this.fail(at, `there is no module ${quote(name)}${didYouMean(name, modules.keys())}`);
    if (operands.length !== parameters.length)
      this.fail(
        at,
        `${name} takes ${counted(parameters.length, 'argument')}, not ${operands.length}`,
      );
    if (++this.depth > LIMITS.nesting)
      this.fail(at, `modules are nested more than ${LIMITS.nesting} deep`);
    const own: Scope = { names: new Map(), outer: this.globals };
    const results = parameters.flatMap((parameter, index) => {
      const operand = operands[index];
      if (parameter.direction === 'out') {
        const actual = this.target(operand, scope);
        return [{ place: operand.at, actual, formal: this.declare(parameter, own, actual) }];
      }
      const value = this.evaluate(operand, scope);
      this.assign(operand.at, this.declare(parameter, own, value), value);
      return [];
    });
    this.run(body, own);
    for (const { place, actual, formal } of results)
      this.assign(
        place,
        actual,
        mapShaped(formal, (wire) => this.read(wire, place)),
      );
    this.depth--;
  }
}
