// `--explain`: the few rules and nodes that force a bound.
import { listed } from '../../base/wording.js';
import { uniqueLabels } from '../../kernel/kernel.js';
import { DEFAULT_MILP_SOLVER, DEFAULT_SAT_SOLVER } from '../../solvers/catalog.js';
import { obstacleToCnf } from '../../solvers/cnf.js';
import { findConflict } from '../../solvers/conflict.js';
import { withSolver } from '../../solvers/session.js';
import type { ScheduleResult } from '../result.js';
import { evidenceFor } from './format.js';

/** Narrows the last refutation of a result's proof to the rules and nodes that are in conflict. */
export async function explainBound(
  result: ScheduleResult,
  seconds: number,
  signal?: AbortSignal,
): Promise<string> {
  const evidence = await evidenceFor(result);
  const step = evidence.steps().findLast((each) => 'question' in each);
  if (!step) return 'No solver was needed for the bound, so there is no conflict to narrow down';
  const { model } = evidence.refutation(step.question);
  const { families, subjects } = await withSolver(
    obstacleToCnf(model) ? DEFAULT_MILP_SOLVER : DEFAULT_SAT_SOLVER,
    (solver) => findConflict(solver, model, uniqueLabels(result.kernel), seconds, signal),
  );
  const rules =
    families.length > 1
      ? `rules ${listed(families, 12)} already conflict`
      : `rule ${families} already fails`;
  return `${step.claim} The ${rules}${subjects.length > 0 ? ` for ${listed(subjects, 16)}` : ''}.`;
}
