// Of all the schedules that differ only by a symmetry, a proof need look at one.
import type { Problem } from '../src/problem/problem.js';
import { decisionOrder, fabricSymmetries, twinTasks } from '../src/problem/symmetry.js';
import type { ModelBuilder, Literal } from '../src/solvers/model.js';
import type { PlacementVariables } from './placement.js';

/** Any of the clauses may be left out, so they end at this many, or after this many comparisons. */
const [MOST_CLAUSES, MOST_WORK] = [4000, 1_000_000];

/**
 * List the nodes' sites in `decisionOrder`. The schedule whose list comes first in the alphabet,
 * among all its images, meets every clause here, since each says only that one image is not earlier.
 */
export function symmetry(model: ModelBuilder, problem: Problem, { on }: PlacementVariables): void {
  const rules = model.family({
    name: 'symmetry',
    formula: String.raw`(n_{v_1}, n_{v_2}, \dots) \le_{\mathrm{lex}} g\,(n_{v_1}, n_{v_2}, \dots) \quad \forall \text{ symmetries } g`,
    explanation:
      'Of the placements that turning or mirroring the fabric, or exchanging like nodes, makes of each other, only the first is kept.',
  });
  const order = decisionOrder(problem);
  const pending = [{ placed: [] as Literal[], fixing: fabricSymmetries(problem) }];
  let [clauses, work] = [0, 0];
  for (const { placed, fixing } of pending) {
    const task = order[placed.length];
    if (clauses > MOST_CLAUSES || work > MOST_WORK) break;
    if (task === undefined || fixing.length === 0) continue;
    work += on[task].size * (fixing.length + placed.length);
    for (const [site, there] of on[task]) {
      const taken = [...placed, there];
      if (fixing.some((image) => image[site] < site)) {
        rules.clause(
          problem.tasks[task].name,
          taken.map((literal) => -literal),
        );
        clauses++;
      } else
        pending.push({ placed: taken, fixing: fixing.filter((image) => image[site] === site) });
    }
  }
  for (const [first, twin] of twinTasks(problem, order)) {
    for (const [site, there] of on[first]) {
      const later = [...on[twin]].filter(([other]) => other >= site);
      rules.implies(
        problem.tasks[first].name,
        there,
        later.map(([, variable]) => variable),
      );
    }
  }
}
