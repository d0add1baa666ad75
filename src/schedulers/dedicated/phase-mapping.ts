// Phase M. The least total distance is a quadratic assignment, which no embedded solver closes for
// a whole kernel. So the solver places everything once, and then part after part for less.
import { mappedModel, mappedSize, totalDistance } from '../../../formulations/dedicated/mapped.js';
import { sum } from '../../base/lists.js';
import { pick } from '../../base/random.js';
import { adjacenciesOf } from '../../problem/adjacency.js';
import type { Routing } from '../../problem/dedicated/timing.js';
import { unitsByTask, type Problem } from '../../problem/problem.js';
import { neighbourhood } from '../repair.js';
import { keepOthers } from './keep.js';
import { GAP, checkSize, decide, type Run } from './phase-run.js';

/** For one part, by kind of solver. */
const EFFORTS = { sat: 0.1, smt: 0.5, milp: 0.5 };
/** A model grows with the square of the places that a node may take. */
const MOST_SITES = 40;
const FIRST_UNITS = 6;
/** The phase ends after so many parts in a row have given nothing better. */
const MOST_FAILURES = 16;

/** Leaves each task its present site, and those nearest to where its partners are. */
function nearPartners(problem: Problem, { firings }: Routing): Problem {
  const { sites, edges, network } = problem;
  const { forward, backward } = adjacenciesOf(network);
  const tasks = problem.tasks.map((task, index) => {
    if (task.sites.length <= MOST_SITES) return task;
    const own = edges.filter(({ from, to }) => from === index || to === index);
    const cost = (site: number): number =>
      site === firings[index].site
        ? -1
        : sum(
            own.map(({ from, to }) =>
              to === index
                ? forward.distances(sites[firings[from].site].writes)[sites[site].reads]
                : backward.distances(sites[firings[to].site].reads)[sites[site].writes],
            ),
          );
    const nearest = task.sites.toSorted((left, right) => cost(left) - cost(right));
    return { ...task, sites: nearest.slice(0, MOST_SITES) };
  });
  return { ...problem, tasks };
}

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
    const part = nearPartners(
      keepOthers(whole, best, (task) => freed.has(unitOf[task])),
      best,
    );
    const verdict = await decide(run, mappedModel(part, 'M', distance - 1), {
      effort: EFFORTS[run.solver.kind],
    });
    if (typeof verdict !== 'string') [best, failures] = [verdict, -1];
    else if (verdict === 'unknown') size = Math.max(2, size * 0.8);
    else if (freed.size === whole.units.length) break;
    else size *= 1.15;
  }
  return best;
}
