import { dependencesBy, type Problem } from '../../problem/problem.js';
import { Congestion } from '../router/congestion.js';
import { PathFinder } from './paths.js';

/** Negotiated routing of a fixed placement at a period of one, without regard to time. */
export class UntimedRouter {
  readonly congestion: Congestion;
  private readonly paths: PathFinder;
  private readonly outgoing: number[][];
  /** By task, then point: the arcs by which its value gets there. */
  private readonly trees: Map<number, number[]>[];
  private sites: ArrayLike<number> = [];

  constructor(private readonly problem: Problem) {
    this.congestion = new Congestion(problem, 1);
    this.paths = new PathFinder(problem.network);
    this.outgoing = dependencesBy('from', problem, problem.edges);
    this.trees = problem.tasks.map(() => new Map());
  }

  /** Routes every value for a new placement, given by task. What links have cost so far is kept. */
  *start(sites: ArrayLike<number>): Generator<void> {
    const { problem, paths } = this;
    this.sites = sites;
    paths.taken.fill(0);
    for (const task of problem.tasks.keys()) {
      paths.taken[problem.sites[sites[task]].claims[0].resource] = 1;
      this.ripUp(task);
    }
    for (const task of problem.tasks.keys()) yield this.route(task);
  }

  /** Raises the price of each overused link, and routes the values on those again. */
  *round(): Generator<void> {
    const { congestion } = this;
    congestion.remember();
    for (const task of this.trees.keys()) {
      if (this.slotsOf(task).every((slot) => congestion.room[slot] >= 0)) continue;
      this.ripUp(task);
      yield this.route(task);
    }
  }

  /** By edge. Undefined while a link is overused or some edge has no way at all. */
  routes(): { arc: number }[][] | undefined {
    const found = this.problem.edges.map(({ from }, edge) =>
      this.trees[from].get(this.readsOf(edge)),
    );
    if (this.congestion.overuse > 0 || found.includes(undefined)) return undefined;
    return found.map((arcs) => arcs!.map((arc) => ({ arc })));
  }

  /** By point, what a route from `source` costs once each link's history is counted. */
  costsFrom(source: number): Float32Array {
    return this.paths.costsFrom(source, this.congestion.calm);
  }

  private readsOf(edge: number): number {
    return this.problem.sites[this.sites[this.problem.edges[edge].to]].reads;
  }

  private slotOf(arc: number): number {
    return this.congestion.slot(this.problem.network.arcs[arc].resource, 0);
  }

  private slotsOf(task: number): number[] {
    return [...this.trees[task].values()].slice(1).map((arcs) => this.slotOf(arcs.at(-1)!));
  }

  private ripUp(task: number): void {
    for (const slot of this.slotsOf(task)) this.congestion.use(slot, -1);
    this.trees[task].clear();
  }

  private route(task: number): void {
    const { problem, congestion } = this;
    const tree = this.trees[task].set(problem.sites[this.sites[task]].writes, []);
    for (const edge of this.outgoing[task]) {
      const path = this.paths.find(tree.keys(), this.readsOf(edge), congestion.price, Infinity);
      for (const arc of path?.arcs ?? []) {
        const { from, to } = problem.network.arcs[arc];
        tree.set(to, [...tree.get(from)!, arc]);
        congestion.use(this.slotOf(arc), 1);
      }
    }
  }
}
