// Large-neighbourhood search: a solver mends the router's near misses. Nodes far from the
// conflicts keep their places and roughly their times, so the model is small. It proves nothing.
import { timedModel } from '../../formulations/timed/index.js';
import { estimateVariables } from '../../formulations/timed/reach.js';
import { shuffled, type Random } from '../base/random.js';
import { unitsByTask, type Problem } from '../problem/problem.js';
import { keepPlacement, keepTimes } from '../problem/restrict.js';
import type { Solver } from '../solvers/session.js';
import type { Climb } from './climb.js';
import { Negotiator, type NearMiss } from './negotiate.js';
import { ask } from './solving.js';

/** Cycles by which a kept node, and a freed one, may shift. */
const [KEPT_SHIFT, FREED_SHIFT] = [1, 2];
const EFFORT = 0.6;
const MOST_VARIABLES = 80_000;
/** The hybrid ends after this many repairs in a row have failed. */
const MOST_FAILURES = 40;

/** About `count` units, spreading from the conflicts along the kernel's edges, with a few from anywhere. */
export function neighbourhood(
  problem: Problem,
  conflicted: readonly number[],
  count: number,
  random: Random,
): Set<number> {
  const unitOf = unitsByTask(problem);
  const freed = new Set(shuffled(random, conflicted).slice(0, count));
  for (const unit of freed) {
    const touching = problem.edges.filter(
      ({ from, to }) => unitOf[from] === unit || unitOf[to] === unit,
    );
    for (const { from, to } of shuffled(random, touching))
      if (freed.size < 0.75 * count) freed.add(unitOf[from]).add(unitOf[to]);
  }
  for (const unit of shuffled(random, [...problem.units.keys()]))
    if (freed.size < count) freed.add(unit);
  return freed;
}

export class Repairer<Mapping> {
  /** How many units to free: more after a refutation, fewer after giving up. */
  private size = 10;
  /** The effort spent so far, in the units of `Goal.effort`. */
  spent = 0;

  constructor(
    private readonly climb: Climb<Mapping>,
    private readonly solver: Solver,
  ) {}

  /** True if it improved on the incumbent. */
  async mend({ level, horizon, firings, conflicted }: NearMiss): Promise<boolean> {
    const { climb, solver } = this;
    const { search, ladder } = climb;
    if (level > climb.level || (level === climb.level && horizon >= climb.length)) return false;
    const whole = ladder.problemAt(level);
    const unitOf = unitsByTask(whole);
    const freed = neighbourhood(whole, conflicted, Math.round(this.size), search.random);
    const isFree = (task: number): boolean => freed.has(unitOf[task]);
    const widening = this.size > whole.units.length ? 1 : 0;
    const problem = keepTimes(
      keepPlacement(whole, { firings }, isFree),
      { firings },
      (task) => widening + (isFree(task) ? FREED_SHIFT : KEPT_SHIFT),
    );
    const fits =
      estimateVariables(problem, horizon) <
      8 * Math.min(MOST_VARIABLES, solver.mostVariables, 50_000 * search.remaining);
    const timed = fits && timedModel(problem, horizon, 'a neighbourhood');
    const answer =
      timed &&
      timed.model.variables.length <= solver.mostVariables &&
      (await ask(search, solver, timed.model, { effort: EFFORT }));
    this.spent += answer && answer.status === 'unknown' ? EFFORT : EFFORT / 6;
    if (timed && answer && answer.values)
      return climb.offer(ladder.decode(problem, timed.decode(answer.values)));
    this.size =
      answer && answer.status === 'infeasible'
        ? Math.min(this.size * 1.25, whole.units.length + 2)
        : Math.max(4, this.size * 0.8);
    return false;
  }
}

/** Lowers the level with the router and, wherever that falls short, a repair of its near miss. */
export async function hybrid<Mapping>(climb: Climb<Mapping>, solver: Solver): Promise<void> {
  const negotiator = new Negotiator(climb);
  const repairer = new Repairer(climb, solver);
  for (
    let failures = 0;
    !climb.search.over && climb.level > climb.floor && failures < MOST_FAILURES;
    failures++
  ) {
    const before = climb.level;
    await negotiator.lowerLevel();
    const miss = negotiator.takeNearMiss();
    if (miss && !climb.search.over) await repairer.mend(miss);
    if (climb.level < before || !climb.search.best) failures = -1;
  }
}
