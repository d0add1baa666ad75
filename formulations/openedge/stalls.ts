// What a step's contents cost. Every access takes a cycle wherever it is, so what a schedule can
// change is how long its multiplications stall beyond the accesses that share their steps.
import { range } from '../../src/base/lists.js';
import { isAccess, isMultiply } from '../../src/machines/openedge/instruction.js';
import type { Stretch } from '../../src/problem/openedge/draft.js';
import { ModelBuilder, type Model, type Variable } from '../../src/solvers/model.js';

/** By task, then step: it fires then. */
export type When = readonly ReadonlyMap<number, Variable>[];

/** The model in which multiplications stall for at most `most` cycles of an iteration. */
export function withStalls(
  model: Model,
  { problem, jobs }: Stretch,
  when: When,
  most: number,
): Model {
  const builder = new ModelBuilder(model.name);
  for (const { name, lower, upper } of model.variables) builder.integer(name, lower, upper);
  const rules = builder.family({
    name: 'stalls',
    formula: String.raw`\mathit{multiplies}_\tau \land \sum_{v \text{ accesses}} \mathit{when}_{v,\tau} < k \Rightarrow \mathit{stall}_{\tau,k} \ (k = 1, 2), \quad \sum_{\tau,k} \mathit{stall}_{\tau,k} \le S`,
    explanation:
      'A step that multiplies takes three cycles, in which two of its loads and stores cost nothing more.',
  });
  const inStep = (test: (op: string) => boolean, step: number): Variable[][] =>
    jobs.flatMap(({ value }, task) =>
      value && test(value.op)
        ? [
            [...when[task]]
              .filter(([time]) => time % problem.period === step)
              .map(([, then]) => then),
          ]
        : [],
    );
  const stalls = range(problem.period).flatMap((step) => {
    const [products, accesses] = [inStep(isMultiply, step).flat(), inStep(isAccess, step)];
    if (products.length === 0) return [];
    const [subject, multiplies] = [`step ${step}`, builder.binary(`multiplies(t${step})`)];
    const [long, short] = [1, 2].map((fewer) => builder.binary(`stall(t${step},${fewer})`));
    for (const then of products) rules.implies(subject, then, [multiplies]);
    rules.implies(subject, multiplies, [long, ...accesses.flat()]);
    rules.implies(subject, long, [short]);
    for (const one of accesses)
      rules.implies(subject, multiplies, [
        short,
        ...accesses.filter((each) => each !== one).flat(),
      ]);
    return [long, short];
  });
  // A limit that is below the steps and accesses leaves less than no stall.
  const spare = builder.binary('spare');
  rules.clause('the loop', [spare]);
  rules.atMost('the loop', Math.max(0, most + 1), [spare, ...stalls]);
  const added = builder.build();
  return {
    ...added,
    families: [...model.families, ...added.families],
    constraints: [...model.constraints, ...added.constraints],
  };
}
