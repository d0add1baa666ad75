// Simulated annealing over placements, the usual baseline since DRESC: move one node at random,
// reroute its edges, and keep the move by the Metropolis rule. Overuse is allowed, and penalised.
import { range } from '../../base/lists.js';
import { below, pick, type Random } from '../../base/random.js';
import { adjacenciesOf } from '../../problem/adjacency.js';
import { NONE, carriedCycles, type Problem } from '../../problem/problem.js';
import { cycleCount, latestTime, least, windowsOf } from '../../problem/windows.js';
import type { Climb } from '../climb.js';
import { Draft } from '../router/draft.js';

/** Costs, against 1 for one overuse. */
const UNROUTED = 1;
const PER_CYCLE_LATE = 0.5;
const PER_STEP = 0.01;
const [HOTTEST, COLDEST, COOLING] = [1.2, 0.08, 0.93];
/** Moves per temperature, times nodes^(4/3), as in VPR. */
const EFFORT = 10;
/** The share of moves that go next to a neighbour in the kernel, rather than anywhere. */
const LOCAL_SHARE = 0.7;

class Annealing {
  readonly draft: Draft;
  private readonly edgesOf: number[][];

  constructor(
    private readonly problem: Problem,
    private readonly horizon: number,
    private readonly random: Random,
  ) {
    const draft = (this.draft = new Draft(problem, cycleCount(problem, horizon, horizon)));
    this.edgesOf = problem.tasks.map((_, task) => [
      ...new Set([...draft.incoming[task], ...draft.outgoing[task]]),
    ]);
    const slack =
      horizon -
      Math.max(
        ...problem.tasks.map((_, task) => horizon - this.window(task)[1] + this.window(task)[0]),
      );
    problem.tasks.forEach(({ sites }, task) => {
      const [first, last] = this.window(task);
      draft.place(
        task,
        NONE,
        [pick(random, sites)],
        Math.min(last, first + Math.round((slack * first) / Math.max(1, horizon - slack))),
      );
    });
    problem.edges.forEach((_, edge) => draft.route(edge, Infinity));
  }

  private window(task: number): [number, number] {
    const { problem, horizon } = this;
    return [
      least(windowsOf(problem).earliest[task]),
      Math.min(
        ...problem.tasks[task].sites.map((_, at) =>
          latestTime(problem, task, at, horizon, horizon),
        ),
      ),
    ];
  }

  private lateness(): number {
    const {
      problem,
      draft: { time },
    } = this;
    return problem.precedences.reduce(
      (total, order) =>
        total +
        Math.max(0, time[order.from] + order.gap - carriedCycles(problem, order) - time[order.to]),
      0,
    );
  }

  get solved(): boolean {
    return (
      this.draft.congestion.overuse === 0 &&
      this.draft.routes.every(Boolean) &&
      this.lateness() === 0
    );
  }

  /** The part of the cost that a move of this task can change. */
  private cost(task: number): number {
    const { draft, problem } = this;
    let total = draft.congestion.overuse + this.lateness();
    for (const edge of this.edgesOf[task]) {
      const { from, to } = problem.edges[edge];
      const distance = adjacenciesOf(problem.network).forward.distances(draft.siteOf(from).writes)[
        draft.siteOf(to).reads
      ];
      const late = Math.max(0, draft.ready(from) + distance - draft.due(edge));
      total += draft.routes[edge]
        ? PER_STEP * draft.routes[edge].length
        : UNROUTED + PER_CYCLE_LATE * late;
    }
    return total;
  }

  private propose(task: number, [first, last]: readonly number[]): { site: number; time: number } {
    const { draft, problem, random } = this;
    let { sites } = problem.tasks[task];
    if (this.edgesOf[task].length > 0 && random() < LOCAL_SHARE) {
      const { from, to } = problem.edges[pick(random, this.edgesOf[task])];
      const distances = adjacenciesOf(problem.network).forward.distances(
        draft.siteOf(from === task ? to : from).writes,
      );
      const near = sites.filter((site) => distances[problem.sites[site].reads] === 0);
      if (near.length > 0) sites = near;
    }
    return {
      site: pick(random, sites),
      time: Math.max(first, Math.min(last, draft.time[task] + below(random, 5) - 2)),
    };
  }

  *run(): Generator<void> {
    const { draft, problem, random } = this;
    const windows = range(problem.tasks.length).map((task) => this.window(task));
    if (windows.some(([first, last]) => first > last)) return;
    for (let temperature = HOTTEST; temperature > COLDEST; temperature *= COOLING) {
      for (let move = 0; move < EFFORT * problem.tasks.length ** (4 / 3); move++) {
        if (this.solved) return;
        const task = below(random, problem.tasks.length);
        const edges = this.edgesOf[task];
        const old = {
          site: draft.site[task],
          time: draft.time[task],
          routes: edges.map((edge) => draft.routes[edge]),
          cost: this.cost(task),
        };
        const { site, time } = this.propose(task, windows[task]);
        draft.lift(task);
        draft.place(task, NONE, [site], time);
        for (const edge of edges) draft.route(edge, Infinity);
        if (random() >= Math.exp((old.cost - this.cost(task)) / temperature)) {
          draft.lift(task);
          draft.place(task, NONE, [old.site], old.time);
          edges.forEach((edge, index) => draft.setRoute(edge, old.routes[index]));
        }
        yield;
      }
    }
  }
}

/** Cools once at each level, upward from the floor, and returns its first schedule. Units must be single tasks. */
export async function anneal<Mapping>(climb: Climb<Mapping>): Promise<void> {
  const { search, ladder } = climb;
  for (let level = climb.floor; level <= ladder.highest && !search.best && !search.over; level++) {
    const problem = ladder.problemAt(level);
    const { length } = climb.shortest(level);
    if (length === Infinity) continue;
    const annealing = new Annealing(problem, length + level + 4, search.random);
    await search.drive(annealing.run());
    if (annealing.solved) climb.offer(ladder.decode(problem, annealing.draft.solution()));
  }
}
