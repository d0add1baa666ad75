// Lowers a model to the rows of a mixed-integer linear program.
import type { Constraint, Literal, Model, Sense, Term } from './model.js';

export interface Row {
  readonly source: Constraint;
  /** No variable appears twice. May be empty. */
  readonly terms: readonly Term[];
  readonly sense: Sense;
  readonly bound: number;
}

export function mergeTerms(terms: readonly Term[]): Term[] {
  const merged = new Map<number, number>();
  for (const [coefficient, variable] of terms)
    merged.set(variable, (merged.get(variable) ?? 0) + coefficient);
  return [...merged]
    .filter(([, coefficient]) => coefficient !== 0)
    .map(([variable, coefficient]) => [coefficient, variable]);
}

/** `weight` times a sum of literals, as terms and a constant: a negated v counts as 1 - v. */
function literalSum(literals: readonly Literal[], weight: number): [Term[], number] {
  const terms = literals.map((literal): Term => [weight * Math.sign(literal), Math.abs(literal)]);
  return [terms, weight * literals.filter((literal) => literal < 0).length];
}

/** An implication gets the smallest big-M that the variables' bounds allow. */
export function rowsOfConstraint(model: Model, source: Constraint): Row[] {
  if (source.kind !== 'linear') {
    const [terms, constant] = literalSum(source.literals, 1);
    const sense = ({ clause: '>=', atMost: '<=', exactly: '=' } as const)[source.kind];
    return [{ source, terms: mergeTerms(terms), sense, bound: source.count - constant }];
  }
  const { terms, sense, bound, when = [] } = source;
  if (when.length === 0) return [{ source, terms: mergeTerms(terms), sense, bound }];
  return (sense === '=' ? (['<=', '>='] as const) : [sense]).flatMap((side) => {
    const sign = side === '<=' ? 1 : -1;
    const extreme = terms.reduce((total, [coefficient, variable]) => {
      const { lower, upper } = model.variables[variable - 1];
      return total + coefficient * (sign * coefficient > 0 ? upper : lower);
    }, 0);
    const bigM = extreme - bound;
    if (sign * bigM <= 0) return [];
    const [guards, constant] = literalSum(when, bigM);
    return [
      {
        source,
        terms: mergeTerms([...terms, ...guards]),
        sense: side,
        bound: bound + bigM * when.length - constant,
      },
    ];
  });
}

export function rowsOf(model: Model): Row[] {
  return model.constraints.flatMap((constraint) => rowsOfConstraint(model, constraint));
}

/** The least and most that a row's sum may be. */
export function rangeOf({ sense, bound }: Row): [lower: number, upper: number] {
  return [sense === '<=' ? -Infinity : bound, sense === '>=' ? Infinity : bound];
}
