// Routing with timing, one neighbourhood at a time: the edges around a mismatched node are freed,
// and all others keep their paths. Such a model stays small. It proves nothing.
import { conservedModel } from '../../../formulations/dedicated/conserved.js';
import { timedModel } from '../../../formulations/timed/index.js';
import { range, sum } from '../../base/lists.js';
import { below, pick, type Random } from '../../base/random.js';
import { adjacenciesOf } from '../../problem/adjacency.js';
import { unitsByTask, type Problem, type Solution } from '../../problem/problem.js';
import { keepTimes } from '../../problem/restrict.js';
import { keepPaths } from './keep.js';
import { decide, type Run, type Schedule } from './phase-run.js';

/** By kind of solver: the effort for one neighbourhood, and the largest that is worth it. */
const BUDGETS = {
  sat: { effort: 0.15, variables: 15_000 },
  smt: { effort: 0.3, variables: 12_000 },
  milp: { effort: 0.6, variables: 5_000 },
};
/** A MILP solver stops this near the best of a neighbourhood. */
const GAP = 0.05;
const [FEWEST_EDGES, FIRST_EDGES] = [2, 8];
/** The most cycles by which a node may fire sooner or later than it did. */
const MOST_SHIFT = 3;
/** In links: how far chance moves a node or an edge in the order of nearness. */
const NOISE = 3;
/** Building any model sweeps over nodes x points x cycles, and holds the thread meanwhile. */
const MOST_STATES = 20_000_000;
/** Mending ends after so many neighbourhoods in a row have given nothing better. */
const MOST_FAILURES = 24;

/** By task: how long its earliest operand waits beyond what the FIFO holds. */
function mismatchesOf(
  { tasks, edges, sites, network }: Problem,
  { firings, routes }: Solution,
): number[] {
  const found = tasks.map(() => 0);
  edges.forEach(({ from, to }, edge) => {
    const transit = sum(routes[edge].map(({ arc }) => network.arcs[arc].delay));
    const arrives = firings[from].time + sites[firings[from].site].latency + transit;
    found[to] = Math.max(found[to], firings[to].time - arrives - tasks[to].wait);
  });
  return found;
}

/** `count` edges: the operands of `centres`, all edges of some nodes near them, and the nearest others. */
function edgesAround(
  { edges, network }: Problem,
  { routes }: Solution,
  centres: readonly number[],
  count: number,
  byNodes: boolean,
  random: Random,
): Set<number> {
  const { forward } = adjacenciesOf(network);
  const switches = routes.map((route) => route.map(({ arc }) => network.arcs[arc].from));
  const touching = (task: number): number[] =>
    range(edges.length).filter((edge) => edges[edge].from === task || edges[edge].to === task);
  const freed = new Set(range(edges.length).filter((edge) => centres.includes(edges[edge].to)));
  const moved = new Set(centres);
  while (byNodes && freed.size < count / 2) {
    const ends = [...freed].flatMap((edge) => [edges[edge].from, edges[edge].to]);
    const fresh = ends.filter((task) => !moved.has(task));
    if (fresh.length === 0) break;
    moved.add(pick(random, fresh));
    for (const edge of [...moved].flatMap(touching)) freed.add(edge);
  }
  const away = forward.distances(
    pick(
      random,
      [...freed].flatMap((edge) => switches[edge]),
    ),
  );
  const nearness = switches.map(
    (path) => Math.min(...path.map((point) => away[point])) + NOISE * random(),
  );
  for (const edge of range(edges.length).sort((left, right) => nearness[left] - nearness[right]))
    if (freed.size < count) freed.add(edge);
  return freed;
}

/** What is left to decide once `freed` edges are lifted. No unit may have more mismatch than it had. */
function around(
  whole: Problem,
  solution: Solution,
  freed: ReadonlySet<number>,
  { moving, shift, lags }: { moving: boolean; shift: number; lags: readonly number[] },
): Problem {
  const held = new Set(
    whole.edges.flatMap(({ from, to }, edge) => (freed.has(edge) ? [] : [from, to])),
  );
  const kept = keepPaths(
    whole,
    solution,
    (edge) => freed.has(edge),
    (task) => moving && !held.has(task),
  );
  const unitOf = unitsByTask(whole);
  const tasks = kept.tasks.map((task, index) => ({ ...task, lag: lags[unitOf[index]] }));
  return keepTimes({ ...kept, tasks }, solution, () => shift);
}

/**
 * Lowers the mismatches of `start` until none is left or it stalls. With `moving`, a node whose
 * edges are all freed may change its place too.
 */
export async function mend(run: Run, start: Schedule, moving: boolean): Promise<void> {
  const { climb, ladder, solver } = run;
  const { search } = climb;
  const whole = ladder.problemAt(0);
  if (whole.tasks.length * whole.network.points.length * start.metrics.latency > MOST_STATES)
    return;
  const { effort, variables } = BUDGETS[solver.kind];
  // A MILP solver is given a price for all mismatch. The others must lower that of one unit.
  const priced = solver.kind === 'milp';
  let [current, size] = [start, FIRST_EDGES];
  for (let failures = 0; failures < MOST_FAILURES && climb.level > 0 && !search.over; failures++) {
    const solution = current.solution!;
    const late = mismatchesOf(whole, solution);
    const lags = whole.units.map(({ tasks }) => Math.max(...tasks.map((task) => late[task])));
    const unit = pick(
      search.random,
      range(lags.length).filter((each) => lags[each] > 0),
    );
    const worst = whole.units[unit].tasks.filter((task) => late[task] === lags[unit]);
    const freed = edgesAround(whole, solution, worst, Math.round(size), moving, search.random);
    if (!priced) lags[unit] = failures === 0 ? lags[unit] >> 1 : lags[unit] - 1;
    const shift = 1 + below(search.random, MOST_SHIFT);
    const built = (priced ? conservedModel : timedModel)(
      around(whole, solution, freed, { moving, shift, lags }),
      current.metrics.latency + shift,
      'a neighbourhood',
    );
    await search.pause();
    const fits = built.model.variables.length <= Math.min(variables, solver.mostVariables);
    const verdict = fits ? await decide(run, built, { effort, gap: GAP }) : 'unknown';
    const found = typeof verdict === 'string' ? undefined : ladder.decode(whole, verdict);
    climb.offer(found);
    const gain = !found ? -1 : priced ? sum(late) - sum(mismatchesOf(whole, found.solution!)) : 1;
    if (found && gain >= 0) current = found;
    if (gain > 0) failures = -1;
    else if (verdict === 'unknown') size = Math.max(FEWEST_EDGES, size * 0.8);
    else size = Math.min(whole.edges.length, size * 1.2);
  }
}
