// Simulated annealing over one HyperOp's plan, with the simulator as its judge.
import { below, pick, shuffled, type Random } from '../../base/random.js';
import type { Task } from '../../machines/redefine/hyperop.js';
import type { RedefineFabric } from '../../machines/redefine/fabric.js';
import type { Plan } from '../../machines/redefine/mapping.js';
import type { Trial } from '../../machines/redefine/trial.js';
import { taskGraph, type TaskGraph } from './graph.js';

/** The best plan known for one HyperOp. */
export class Incumbent {
  cycles: number;

  constructor(
    readonly tasks: readonly Task[],
    private readonly time: (plan: Plan) => Trial,
    public plan: Plan,
  ) {
    this.cycles = time(plan).cycles;
  }

  /** Simulates a plan, and keeps it if it is faster. */
  try(plan: Plan): Trial {
    const trial = this.time(plan);
    if (trial.cycles < this.cycles) [this.plan, this.cycles] = [plan, trial.cycles];
    return trial;
  }
}

/** In cycles. */
const [HOTTEST, COLDEST] = [0.8, 0.04];

function moved(
  plan: Plan,
  tasks: readonly Task[],
  { predecessors, successors }: TaskGraph,
  random: Random,
): Plan {
  const { sequence, places, sendOrders } = plan;
  const task = below(random, tasks.length);
  const kind = random();
  if (kind < 0.1 && sendOrders[task].length > 1)
    return { ...plan, sendOrders: sendOrders.with(task, shuffled(random, sendOrders[task])) };
  if (kind < 0.4) {
    const rest = sequence.filter((other) => other !== task);
    const from = 1 + Math.max(-1, ...predecessors[task].map((other) => rest.indexOf(other)));
    const to = Math.min(rest.length, ...successors[task].map((other) => rest.indexOf(other)));
    return {
      ...plan,
      sequence: rest.toSpliced(from + below(random, Math.max(0, to - from) + 1), 0, task),
    };
  }
  const neighbours = [...predecessors[task], ...successors[task]];
  const here = places[task];
  if (kind < 0.55 && neighbours.length > 0)
    return { ...plan, places: places.with(task, places[pick(random, neighbours)]) };
  const there = random() < 0.5 ? pick(random, places) : pick(random, tasks[task].hosts);
  if (kind < 0.7) return { ...plan, places: places.with(task, there) };
  if (kind < 0.8)
    return {
      ...plan,
      places: places.map((place, other) =>
        place === here && (other === task || neighbours.includes(other)) ? there : place,
      ),
    };
  if (kind < 0.9)
    return {
      ...plan,
      places: places.map((place) => (place === here ? there : place === there ? here : place)),
    };
  const other = below(random, tasks.length);
  return { ...plan, places: places.with(task, places[other]).with(other, here) };
}

/** Yields after each step. It stops early once the incumbent is down to `floor`. */
export function* anneal(
  incumbent: Incumbent,
  start: Plan,
  fabric: RedefineFabric,
  random: Random,
  steps: number,
  floor = 0,
): Generator<void> {
  const { tasks } = incumbent;
  const graph = taskGraph(tasks, fabric);
  const isLegal = ({ places }: Plan): boolean => {
    const counts: number[] = [];
    return places.every(
      (place, task) =>
        (counts[place] = (counts[place] ?? 0) + 1) <= fabric.element.slots &&
        tasks[task].hosts.includes(place),
    );
  };
  // Early issue breaks the ties among the many plans of equal length.
  const costOf = (plan: Plan): number => {
    const { cycles, issues } = incumbent.try(plan);
    return cycles + issues.reduce((total, cycle) => total + cycle, 0) / tasks.length;
  };
  let [plan, cost] = [start, costOf(start)];
  // A short run on a large HyperOp cannot afford to melt its start.
  const hottest = Math.max(COLDEST, HOTTEST * Math.min(1, steps / (100 * tasks.length)));
  for (let step = 0; step < steps && incumbent.cycles > floor; step++) {
    const next = moved(plan, tasks, graph, random);
    const same =
      next.sequence === plan.sequence &&
      next.sendOrders === plan.sendOrders &&
      next.places.every((place, task) => place === plan.places[task]);
    if (same || !isLegal(next)) continue;
    const nextCost = costOf(next);
    const temperature = hottest * (COLDEST / hottest) ** (step / steps);
    if (nextCost <= cost - temperature * Math.log(random())) [plan, cost] = [next, nextCost];
    yield;
  }
}
