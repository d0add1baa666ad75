// A starting point for a large kernel. The timed router places one node at a time, which on a large
// fabric strands later nodes far from their partners. Here all places and times are annealed
// together, while an untimed router makes the ways through overused links dearer.
import { below, type Random } from '../../base/random.js';
import type { DedicatedMapping } from '../../machines/dedicated/mapping.js';
import type { DedicatedLadder } from '../../problem/dedicated/ladder.js';
import type { Routing } from '../../problem/dedicated/timing.js';
import { NONE, type Firing, type Problem } from '../../problem/problem.js';
import type { Planner } from '../climb.js';
import { balanceDelays } from './balance.js';
import { Floorplan } from './floorplan.js';
import { UntimedRouter } from './untimed.js';

/** A floorplan is worth trying from so many tasks, and from the second number worth trying first. */
const [SOME_TASKS, MANY_TASKS] = [64, 160];
/** Temperatures are in links. */
const [HOTTEST, COLDEST, COOLING] = [12, 0.2, 0.93];
/** Moves per temperature, times tasks^(4/3), as in VPR. */
const EFFORT = 10;
const LEAST_REACH = 12;
/** Once the plan has taken shape, every few temperatures it is routed, for so many rounds. */
const [ROUTED_BELOW, ROUTED_EVERY, ROUNDS] = [4, 3, 6];
/** How often a cold plan that does not route is repriced and stirred again. */
const MENDS = 8;

/** The floorplan, with its routes if it can be routed at all. */
function* anneal(
  problem: Problem,
  random: Random,
): Generator<void, { firings: Firing[]; routes?: Routing['routes'] }> {
  const { tasks, sites } = problem;
  const [plan, router] = [new Floorplan(problem, random), new UntimedRouter(problem)];
  let reach = sites.length;

  function* stir(temperature: number, moves: number): Generator<void> {
    const allowance = (): number => -temperature * Math.log(1 - random());
    let accepted = 0;
    for (let move = 0; move < moves; move++) {
      const task = below(random, tasks.length);
      if (plan.move(task, Math.ceil(reach), allowance())) accepted++;
      plan.shift(task, random() < 0.5 ? -1 : 1, allowance());
      if (move % 1024 === 0) yield;
    }
    // As in VPR, the reach of a move is steered toward a fixed share of accepted moves.
    reach = Math.max(LEAST_REACH, Math.min(sites.length, reach * (0.7 + accepted / moves)));
  }

  function* route(rounds: number): Generator<void> {
    yield* router.start(plan.site);
    for (let round = 0; round < rounds && router.congestion.overuse > 0; round++)
      yield* router.round();
  }

  const moves = EFFORT * tasks.length ** (4 / 3);
  for (
    let [temperature, step] = [HOTTEST, 1];
    temperature > COLDEST;
    temperature *= COOLING, step++
  ) {
    yield* stir(temperature, moves);
    if (temperature > ROUTED_BELOW || step % ROUTED_EVERY !== 0) continue;
    yield* route(ROUNDS);
    yield* plan.reprice(router);
  }
  for (let mend = 0; ; mend++) {
    yield* route(2 * ROUNDS);
    const routes = router.routes();
    if (routes || mend === MENDS) return { firings: plan.firings(), routes };
    yield* plan.reprice(router);
    yield* stir(COLDEST, moves / 4);
  }
}

/** Also offers the floorplan's own routing, which runs at some mismatch. Lanes must be free of ports. */
export function plannerFor(ladder: DedicatedLadder): Planner<DedicatedMapping> | undefined {
  const { tasks, units } = ladder.problemAt(0);
  if (tasks.length < SOME_TASKS || units.some(({ racks }) => racks)) return undefined;
  return async (climb, problem, failures) => {
    // Some kernels suit a floorplan and others the router's own placement, so they take turns.
    if (failures % 3 === Number(tasks.length >= MANY_TASKS)) return undefined;
    const planned = await climb.search.drive(anneal(problem, climb.search.random));
    if (!planned) return undefined;
    const { firings, routes } = planned;
    const racks = units.map(() => NONE);
    if (routes)
      climb.offer(ladder.decode(problem, balanceDelays(problem, { firings, racks, routes }, 0)));
    return { firings, racks };
  };
}
