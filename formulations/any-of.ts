import { range } from '../src/base/lists.js';
import type { Constraint, Literal, Model, Term } from '../src/solvers/model.js';

/** A constraint of a 0/1 model whose variables have moved up, to hold only if `guard` does. */
function guarded(constraint: Constraint, offset: number, guard: Literal): Constraint {
  const moved = (literal: Literal): Literal => literal + Math.sign(literal) * offset;
  if (constraint.kind === 'linear') {
    const terms = constraint.terms.map(([weight, variable]): Term => [weight, moved(variable)]);
    return { ...constraint, terms, when: [guard, ...(constraint.when ?? []).map(moved)] };
  }
  const { kind, family, subject, count } = constraint;
  const literals = constraint.literals.map(moved);
  if (kind === 'clause') return { ...constraint, literals: [-guard, ...literals] };
  return {
    kind: 'linear',
    family,
    subject,
    terms: literals.map((literal) => [Math.sign(literal), Math.abs(literal)]),
    sense: kind === 'exactly' ? '=' : '<=',
    bound: count - literals.filter((literal) => literal < 0).length,
    when: [guard],
  };
}

/** The 0/1 model that has a solution exactly if one of the given ones has. */
export function anyOf(name: string, cases: readonly Model[]): Model {
  const family = {
    name: 'cases',
    formula: String.raw`\bigvee_i \mathit{case}_i`,
    explanation: 'One of the cases holds, with all of its constraints.',
  };
  let offset = cases.length;
  const constraints = cases.flatMap((model, index) => {
    const own = model.constraints.map((constraint) => guarded(constraint, offset, index + 1));
    offset += model.variables.length;
    return own;
  });
  const literals = range(cases.length).map((index) => index + 1);
  const families = cases
    .flatMap((model) => model.families)
    .map((each) => [each.name, each] as const);
  return {
    name,
    families: [family, ...new Map(families).values()],
    variables: [
      ...literals.map((index) => ({ name: `case(${index})`, lower: 0, upper: 1 })),
      ...cases.flatMap(({ variables }, index) =>
        variables.map((domain) => ({ ...domain, name: `case${index + 1}.${domain.name}` })),
      ),
    ],
    constraints: [
      { kind: 'clause', family: 'cases', subject: name, literals, count: 1 },
      ...constraints,
    ],
  };
}
