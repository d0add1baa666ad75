// Phase M. The least total distance is a quadratic assignment, which no embedded solver closes for
// a whole kernel. So the solver places everything once, and then part after part for less.
import { mappedModel, mappedSize, totalDistance } from '../../../formulations/dedicated/mapped.js';
import { pick } from '../../base/random.js';
import type { Routing } from '../../problem/dedicated/timing.js';
import { unitsByTask } from '../../problem/problem.js';
import { neighbourhood } from '../repair.js';
import { keepOthers } from './keep.js';
import { GAP, checkSize, decide, type Run } from './phase-run.js';

const EFFORT = 0.1;
const FIRST_UNITS = 6;
/** The phase ends after so many parts in a row have given nothing better. */
const MOST_FAILURES = 16;

export async function mappingPhase(run: Run, guess?: Routing): Promise<Routing | undefined> {
  const { search } = run.climb;
  const whole = run.ladder.problemAt(0);
  checkSize(mappedSize(whole), run.solver);
  const first = guess ?? (await decide(run, mappedModel({ ...whole, edges: [] }, 'M'), {}));
  if (typeof first === 'string') return undefined;
  const unitOf = unitsByTask(whole);
  const least = totalDistance(whole);
  let [best, size] = [first, FIRST_UNITS];
  for (let failures = 0; failures < MOST_FAILURES && !search.over; failures++) {
    const distance = totalDistance(keepOthers(whole, best, () => false));
    if (distance <= (1 + GAP) * least) break;
    const centre = pick(search.random, unitOf);
    const freed = neighbourhood(whole, [centre], Math.round(size), search.random);
    const part = keepOthers(whole, best, (task) => freed.has(unitOf[task]));
    const verdict = await decide(run, mappedModel(part, 'M', distance - 1), { effort: EFFORT });
    if (typeof verdict !== 'string') [best, failures] = [verdict, -1];
    else if (verdict === 'unknown') size = Math.max(2, size * 0.8);
    else if (freed.size === whole.units.length) break;
    else size *= 1.15;
  }
  return best;
}
