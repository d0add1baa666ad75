// The guards of a conditional table, run symbolically over successive iterations, as clauses.
import { obtain } from '../../src/base/lists.js';
import type { Formula } from '../../src/machines/conditional/formula.js';
import { booleanCells, type ConditionalTable } from '../../src/machines/conditional/table.js';
import { ModelBuilder, type Literal, type Model } from '../../src/solvers/model.js';

/** The literal that always holds; its negation never does. */
export const TRUE: Literal = 1;

/** Iteration 0 starts from unknown cells, so that it stands for any iteration of a run. */
export class GuardCircuit {
  /** By iteration and operation, the literal that says that it runs. */
  private readonly guards: Literal[][] = [];
  private readonly builder = new ModelBuilder('guards');
  private readonly gates = new Map<string, Literal>();
  private readonly versions = new Map<string, Literal>();
  private unknowns = 0;
  private readonly rules = this.builder.family({
    name: 'gates',
    formula: 'g \\Leftrightarrow a_1 \\wedge \\dots \\wedge a_k',
    explanation:
      'After a guarded write, a cell holds the new version if the guard held, else the old.',
  });

  constructor(private readonly table: ConditionalTable) {
    this.rules.clause('true', [this.builder.binary('true')]);
    for (const cell of booleanCells(table)) this.versions.set(cell, this.unknown());
  }

  runs(operation: number, iteration: number): Literal {
    while (this.guards.length <= iteration) this.guards.push(this.iterate());
    return this.guards[iteration][operation];
  }

  and(literals: readonly Literal[]): Literal {
    const distinct = new Set(literals.filter((literal) => literal !== TRUE));
    const parts = [...distinct].sort((left, right) => left - right);
    if (parts.some((part) => part === -TRUE || distinct.has(-part))) return -TRUE;
    if (parts.length < 2) return parts[0] ?? TRUE;
    return obtain(this.gates, parts.join(), () => {
      const gate = this.unknown();
      for (const part of parts) this.rules.implies('gate', gate, [part]);
      this.rules.clause('gate', [gate, ...parts.map((part) => -part)]);
      return gate;
    });
  }

  /** A model that has a solution if one of the conditions can hold. */
  anyOf(conditions: readonly Literal[]): Model {
    const model = this.builder.build();
    const demand = {
      kind: 'clause',
      family: 'gates',
      subject: 'question',
      literals: conditions,
      count: 1,
    } as const;
    return { ...model, constraints: [...model.constraints, demand] };
  }

  private unknown(): Literal {
    return this.builder.binary(`b(${++this.unknowns})`);
  }

  private choose(condition: Literal, whenTrue: Literal, whenFalse: Literal): Literal {
    return -this.and([-this.and([condition, whenTrue]), -this.and([-condition, whenFalse])]);
  }

  private literalOf(formula: Formula): Literal {
    if (typeof formula === 'boolean') return formula ? TRUE : -TRUE;
    if (typeof formula === 'string') return this.versions.get(formula)!;
    const parts = formula.of.map((part) => this.literalOf(part));
    if (formula.op === 'not') return -parts[0];
    if (formula.op === 'and') return this.and(parts);
    if (formula.op === 'or') return -this.and(parts.map((part) => -part));
    return parts.reduce((left, right) => this.choose(left, -right, right));
  }

  /** On equal dates ends come first, so that a result reaches an operation that starts then. */
  private iterate(): Literal[] {
    const { operations } = this.table;
    const events = operations
      .flatMap(({ start, duration }, index) => [
        { index, ends: false, order: 2 * start + 1 },
        { index, ends: true, order: 2 * (start + duration) },
      ])
      .sort((left, right) => left.order - right.order);
    const guards: Literal[] = [];
    const results: [string, Literal][][] = [];
    for (const { index, ends } of events) {
      const { guard, writes, computes } = operations[index];
      if (ends) {
        for (const [cell, value] of results[index])
          this.versions.set(cell, this.choose(guards[index], value, this.versions.get(cell)!));
        continue;
      }
      guards[index] = this.literalOf(guard);
      results[index] = writes
        .filter((cell) => this.versions.has(cell))
        .map((cell) => [
          cell,
          computes.has(cell) ? this.literalOf(computes.get(cell)!) : this.unknown(),
        ]);
    }
    return guards;
  }
}
