// A solver-neutral model. Its tags drive the exported files and the explanations alike.

/** Variables count from 1, so that a 0/1 variable v is also the literal v, and -v its negation. */
export type Variable = number;
export type Literal = number;
export type Term = readonly [coefficient: number, variable: Variable];
export type Sense = '<=' | '>=' | '=';

export interface Domain {
  readonly name: string;
  readonly lower: number;
  readonly upper: number;
  /** Set in a linear relaxation; every other variable is an integer. */
  readonly continuous?: boolean;
}

/** A group of constraints with one purpose. */
export interface Family {
  readonly name: string;
  /** In LaTeX. */
  readonly formula: string;
  readonly explanation: string;
}

interface Tagged {
  readonly family: string;
  /** The node or resource that the constraint is about. */
  readonly subject: string;
}

/** At least one literal holds, at most `count` do, or exactly `count` do. */
export interface Counting extends Tagged {
  readonly kind: 'clause' | 'atMost' | 'exactly';
  readonly literals: readonly Literal[];
  readonly count: number;
}

/** With `when`, an implication: the relation holds if all those literals do. */
export interface Linear extends Tagged {
  readonly kind: 'linear';
  readonly terms: readonly Term[];
  readonly sense: Sense;
  readonly bound: number;
  readonly when?: readonly Literal[];
}

export type Constraint = Counting | Linear;

export interface Model {
  readonly name: string;
  readonly families: readonly Family[];
  /** Variable v is at index v - 1. */
  readonly variables: readonly Domain[];
  readonly constraints: readonly Constraint[];
  /** To be minimised. Without one, any solution will do. */
  readonly objective?: readonly Term[];
}

/** The value of variable v is at index v; index 0 is unused. */
export type Values = Float64Array;

/** Adds the constraints of one family. */
export interface Rules {
  clause(subject: string, literals: readonly Literal[]): void;
  /** If `premise` holds, so does one of `conclusions`. */
  implies(subject: string, premise: Literal, conclusions: readonly Literal[]): void;
  atMost(subject: string, count: number, literals: readonly Literal[]): void;
  exactly(subject: string, count: number, literals: readonly Literal[]): void;
  linear(
    subject: string,
    terms: readonly Term[],
    sense: Sense,
    bound: number,
    when?: readonly Literal[],
  ): void;
}

export class ModelBuilder {
  private readonly families = new Map<string, Family>();
  private readonly variables: Domain[] = [];
  private readonly constraints: Constraint[] = [];

  constructor(private readonly name: string) {}

  binary(name: string): Variable {
    return this.integer(name, 0, 1);
  }

  integer(name: string, lower: number, upper: number): Variable {
    return this.variables.push({ name, lower, upper });
  }

  family(description: Family): Rules {
    const { constraints } = this;
    const family = description.name;
    this.families.set(family, description);
    const add = (
      kind: Counting['kind'],
      subject: string,
      count: number,
      literals: readonly Literal[],
    ): void => void constraints.push({ kind, family, subject, literals, count });
    return {
      clause: (subject, literals) => add('clause', subject, 1, literals),
      implies: (subject, premise, conclusions) =>
        add('clause', subject, 1, [-premise, ...conclusions]),
      atMost: (subject, count, literals) =>
        void (literals.length > count && add('atMost', subject, count, literals)),
      exactly: (subject, count, literals) => add('exactly', subject, count, literals),
      linear: (subject, terms, sense, bound, when) =>
        void constraints.push({ kind: 'linear', family, subject, terms, sense, bound, when }),
    };
  }

  build(objective?: readonly Term[]): Model {
    const { name, variables, constraints } = this;
    const used = new Set(constraints.map((constraint) => constraint.family));
    const families = [...this.families.values()].filter((family) => used.has(family.name));
    return { name, families, variables, constraints, objective };
  }
}

/** Each variable with the same coefficient. */
export function times(coefficient: number, variables: readonly Variable[]): Term[] {
  return variables.map((variable) => [coefficient, variable]);
}

export function isBinary({ lower, upper, continuous }: Domain): boolean {
  return lower >= 0 && upper <= 1 && !continuous;
}

export function evaluate(terms: readonly Term[], values: Values): number {
  return terms.reduce(
    (total, [coefficient, variable]) => total + coefficient * values[variable],
    0,
  );
}

/** The same model with every variable free to take fractions. */
export function relax(model: Model): Model {
  return {
    ...model,
    variables: model.variables.map((domain) => ({ ...domain, continuous: true })),
  };
}

/** The model with only the constraints that pass `keep`. */
export function restrictTo(model: Model, keep: (constraint: Constraint) => boolean): Model {
  return { ...model, constraints: model.constraints.filter(keep) };
}

/** The model in which these literals hold too. */
export function withGiven(model: Model, given: readonly Literal[] = []): Model {
  if (given.length === 0) return model;
  const variables = [...model.variables];
  for (const literal of given) {
    const at = Math.abs(literal) - 1;
    variables[at] = { ...variables[at], ...(literal > 0 ? { lower: 1 } : { upper: 0 }) };
  }
  return { ...model, variables };
}

const TOLERANCE = 1e-6;

function satisfied(constraint: Constraint, values: Values): boolean {
  const truth = (literal: Literal): number =>
    literal > 0 ? values[literal] : 1 - values[-literal];
  const compare = (total: number, sense: Sense, bound: number): boolean =>
    (sense === '>=' || total <= bound + TOLERANCE) &&
    (sense === '<=' || total >= bound - TOLERANCE);
  if (constraint.kind === 'linear') {
    const { terms, sense, bound, when = [] } = constraint;
    return (
      when.some((literal) => truth(literal) < 1 - TOLERANCE) ||
      compare(evaluate(terms, values), sense, bound)
    );
  }
  const total = constraint.literals.reduce((count, literal) => count + truth(literal), 0);
  return compare(
    total,
    ({ clause: '>=', atMost: '<=', exactly: '=' } as const)[constraint.kind],
    constraint.count,
  );
}

/** What the values break first, or undefined if they solve the model. */
export function firstBreach(model: Model, values: Values): string | undefined {
  const stray = model.variables.find(
    ({ lower, upper }, index) =>
      !(values[index + 1] >= lower - TOLERANCE && values[index + 1] <= upper + TOLERANCE),
  );
  if (stray) return `the bounds of ${stray.name}`;
  const broken = model.constraints.find((constraint) => !satisfied(constraint, values));
  return broken && `${broken.family} of ${broken.subject}`;
}
