// Completes another program's placement on a ladder, with the router and then a solver.
import { listed } from '../../base/wording.js';
import type { Ladder } from '../../problem/ladder.js';
import type { Problem, Solution, Task } from '../../problem/problem.js';
import { restrictLadder } from '../../problem/restrict.js';
import { DEFAULT_SAT_SOLVER } from '../../solvers/catalog.js';
import { withSolver } from '../../solvers/session.js';
import { Climb } from '../climb.js';
import { Negotiator } from '../negotiate.js';
import { lacksRoutes, type Draft, type Outside, type Survey } from '../outside.js';
import type { Job } from '../scheduler.js';
import type { Search } from '../search.js';
import { draftFault, sitesOf, takesIi } from './draft-faults.js';

/** The router hands over after this many failures in a row. */
const FAILURES = 6;
/** Once there is a completion, the solver has this long to find a better one. */
const POLISHING_MILLISECONDS = 1000;

function heldTo(problem: Problem, draft: Draft): Problem {
  const chosen = sitesOf(problem, draft);
  const times = problem.tasks.map((_, node) => draft.spots[node]?.time);
  // The lanes of a port fire together, with the last of them.
  for (const { tasks } of problem.units) {
    const given = tasks.flatMap((task) => times[task] ?? []);
    if (given.length > 0) for (const task of tasks) times[task] = Math.max(...given);
  }
  const tasks = problem.tasks.map((task, node): Task => ({
    ...task,
    ...(chosen[node] !== undefined && { sites: [chosen[node]] }),
    ...(times[node] !== undefined && { between: [times[node], times[node]] }),
  }));
  const ends = tasks.map(
    ({ between, sites }) => (between?.[0] ?? Infinity) + problem.sites[sites[0]].latency,
  );
  const end = Math.max(0, ...ends);
  return { ...problem, tasks, ceiling: end === Infinity ? problem.ceiling : end };
}

/** A folded model knows times only within the period, so its solutions may have moved them. */
function keepsTimes({ tasks }: Problem, { firings }: Solution): boolean {
  const shifts = tasks.flatMap(({ between }, task) =>
    between ? firings[task].time - between[0] : [],
  );
  return new Set(shifts).size <= 1;
}

async function complete<Mapping>(
  whole: Ladder<Mapping>,
  draft: Draft,
  search: Search<Mapping>,
  { options }: Job<unknown>,
  hurry: AbortSignal,
): Promise<string> {
  const ii = takesIi(whole) ? draft.ii : undefined;
  const ladder: Ladder<Mapping> = {
    ...restrictLadder(whole, (problem) => heldTo(problem, draft)),
    ...(ii !== undefined && { lowest: ii, highest: ii }),
    decode: (problem, solution) =>
      keepsTimes(problem, solution) ? whole.decode(problem, solution) : undefined,
  };
  const climb = new Climb(ladder, search);
  const negotiator = new Negotiator(climb);
  const persist = async (goesOn: () => unknown, attempt: () => Promise<void>): Promise<void> => {
    for (let failures = 0; !search.over && goesOn() && failures < FAILURES;) {
      const { best } = search;
      await attempt();
      failures = search.best === best ? failures + 1 : 0;
    }
  };
  await persist(
    () => climb.level > climb.floor,
    () => negotiator.lowerLevel(),
  );
  await persist(
    () => search.best,
    () => negotiator.shorten(),
  );

  const routed = search.best;
  const { solver: name = DEFAULT_SAT_SOLVER } = options;
  if (!search.over && !hurry.aborted) {
    const stop = (): void => search.stop();
    const timer = setInterval(() => search.best && stop(), POLISHING_MILLISECONDS);
    hurry.addEventListener('abort', stop);
    const { exact } = await import('../exact.js');
    await withSolver(name, (solver) => exact(climb, solver, { threads: 1 })).finally(() =>
      clearInterval(timer),
    );
  }
  const { tasks } = whole.problemAt(whole.lowest);
  const lacks = (field: 'resource' | 'time'): boolean =>
    tasks.some((_, node) => draft.spots[node]?.[field] === undefined);
  const added = [
    ...(takesIi(whole) && ii === undefined ? ['the II'] : []),
    ...(lacks('resource') ? ['lanes of inputs and outputs'] : []),
    ...(lacks('time') ? ['times'] : []),
    'routes',
  ];
  return `our router${search.best === routed ? '' : ` and ${name}`} added ${listed(added)}`;
}

/** `links` gives the fabric's own, where the ladder has only its resource graph. */
export function ladderOutside<Fabric, Mapping>(
  links: (job: Job<Fabric>) => Survey['links'],
): Outside<Fabric, Ladder<Mapping>, Mapping> {
  return {
    count: (ladder, search) => new Climb(ladder, search),
    survey(ladder, job) {
      const { tasks, sites } = ladder.problemAt(ladder.lowest);
      const placeOf = (site: number): { resource: string; latency: number } => ({
        resource: sites[site].name,
        latency: sites[site].latency,
      });
      const forbidden = new Set(job.options.forbid);
      return {
        places: tasks.map((task) => task.sites.map(placeOf)),
        links: links(job).filter(
          ({ from, to }) => ![from, to, `${from}>${to}`].some((name) => forbidden.has(name)),
        ),
      };
    },
    completer: { isDraft: lacksRoutes, fault: draftFault, complete },
  };
}
