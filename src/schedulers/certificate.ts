// The models whose infeasibility, checked in any solver, proves a schedule optimal.
import { timedModel } from '../../formulations/timed/index.js';
import { range } from '../base/lists.js';
import { metricLabel, type Metrics } from '../machines/metrics.js';
import { usableSites } from '../problem/bounds.js';
import type { Ladder } from '../problem/ladder.js';
import type { Problem } from '../problem/problem.js';
import { byCounting, MOST_EXPORTED_VARIABLES, type Lemma } from './exports.js';

function refutation(problem: Problem, horizon: number, name: string, claim: string): Lemma {
  // Where the windows alone are empty the model is built without them, so that the solver decides.
  const empty = usableSites(problem, horizon).some((sites) => sites.length === 0);
  const { arcs, points } = problem.network;
  const unpruned = problem.tasks.length * (arcs.length + points.length) * horizon;
  const prune = !empty || unpruned > MOST_EXPORTED_VARIABLES;
  return { name, claim, model: timedModel(problem, horizon, claim, prune).model };
}

/** The lemmas behind a proved bound: no lower level has a schedule, and this level no shorter one. */
export function ladderLemmas<Mapping>(
  ladder: Ladder<Mapping>,
  bound: Metrics,
  metrics: Metrics,
): Lemma[] {
  const { lowest, lowestReason, nested, length } = ladder;
  const [floor, level] = ladder.level
    ? [bound[ladder.level], metrics[ladder.level] ?? bound[ladder.level]]
    : [lowest, lowest];
  const label = metricLabel(ladder.level ?? '');
  const counting = lowestReason ? [byCounting(`${label} below ${lowest}`, lowestReason)] : [];
  const emptyLevels = range(floor - lowest)
    .map((offset) => lowest + offset)
    .slice(nested ? -1 : 0);
  const levels = emptyLevels.map((each) => {
    const problem = ladder.problemAt(each);
    const claim = `No schedule has ${label} ${nested ? 'at most ' : ''}${each}. The model allows ${problem.ceiling} cycles, which no schedule needs to exceed.`;
    return refutation(problem, problem.ceiling, `no-${ladder.level}-${each}`, claim);
  });
  const horizon = bound[length] - 1;
  if (!(horizon >= 0)) return [...counting, ...levels];
  const claim = `No schedule has ${ladder.level ? `${label} ${level} and ` : ''}${length} at most ${horizon}.`;
  return [
    ...counting,
    ...levels,
    refutation(ladder.problemAt(level), horizon, `no-${length}-${horizon}`, claim),
  ];
}
