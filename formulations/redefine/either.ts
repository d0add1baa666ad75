// One model for several choices of MOV trees: it has a solution if any of theirs has.
import type { Constraint, Domain, Family, Literal, Model } from '../../src/solvers/model.js';

const TREES: Family = {
  name: 'trees',
  formula: String.raw`\bigvee_s \mathrm{trees}_s`,
  explanation: 'Some choice of MOV trees is taken, and the clauses of the others do not apply.',
};

/**
 * For models of the `timed` encoding. Their upper limits need no guard, since a choice that is not
 * taken keeps them with all its variables at 0.
 */
export function either(name: string, models: readonly Model[]): Model {
  if (models.length === 1) return { ...models[0], name };
  const variables: Domain[] = [];
  const [constraints, chosen] = [[] as Constraint[], [] as Literal[]];
  for (const [index, model] of models.entries()) {
    const offset = variables.length;
    for (const variable of model.variables)
      variables.push({ ...variable, name: `${variable.name}_s${index}` });
    const taken = variables.push({ name: `trees_${index}`, lower: 0, upper: 1 });
    chosen.push(taken);
    for (const constraint of model.constraints) {
      if (constraint.kind === 'linear' || (constraint.kind !== 'atMost' && constraint.count !== 1))
        throw new Error(`${constraint.family} cannot be made to depend on the MOV trees`);
      const literals = constraint.literals.map((literal) => literal + Math.sign(literal) * offset);
      if (constraint.kind !== 'clause')
        constraints.push({ ...constraint, kind: 'atMost', literals });
      if (constraint.kind !== 'atMost')
        constraints.push({ ...constraint, kind: 'clause', literals: [-taken, ...literals] });
    }
  }
  constraints.push({
    kind: 'clause',
    family: TREES.name,
    subject: 'trees',
    count: 1,
    literals: chosen,
  });
  const families = new Map(
    [TREES, ...models.flatMap((model) => model.families)].map((family) => [family.name, family]),
  );
  return { name, variables, constraints, families: [...families.values()] };
}
