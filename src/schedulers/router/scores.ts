import { adjacenciesOf, type Adjacencies } from '../../problem/adjacency.js';
import { carriedCycles, dependencesBy, readPoint } from '../../problem/problem.js';
import { latestTime, windowsOf } from '../../problem/windows.js';
import type { Draft } from './draft.js';
import { UNREACHED } from './sweep.js';
import { TUNING } from './tuning.js';

/** What firing a lifted task would cost, at each of its sites and each cycle from first to last. */
export interface Scores {
  readonly task: number;
  readonly first: number;
  readonly last: number;
  /** By position * (last - first + 1) + (cycle - first). UNREACHED outside the task's window. */
  readonly table: Float32Array;
}

/** Prices every place and time of a task at once, with one sweep for each of its edges. */
export class Scorer {
  /** What it costs to leave each edge unrouted, or each precedence unmet. */
  readonly edgePenalty: Float32Array;
  readonly precedencePenalty: Float32Array;
  readonly earliest: readonly Int32Array[];
  readonly latest: readonly Int32Array[];
  readonly before: number[][];
  readonly after: number[][];
  private readonly adjacencies: Adjacencies;
  private readonly tables: Float32Array[] = [];

  constructor(
    private readonly draft: Draft,
    horizon: number,
    spill: number,
  ) {
    const { problem } = draft;
    this.edgePenalty = new Float32Array(problem.edges.length).fill(TUNING.breakPrice);
    this.precedencePenalty = new Float32Array(problem.precedences.length).fill(TUNING.breakPrice);
    this.earliest = windowsOf(problem).earliest;
    this.latest = this.earliest.map((row, task) =>
      row.map((_, at) => latestTime(problem, task, at, horizon, spill)),
    );
    this.before = dependencesBy('to', problem, problem.precedences);
    this.after = dependencesBy('from', problem, problem.precedences);
    this.adjacencies = adjacenciesOf(problem.network);
  }

  /** `member` picks the buffer, so that the scores of a unit's tasks can be held side by side. */
  score(task: number, member: number, first: number, last: number, limit: number): Scores {
    const { draft } = this;
    const { sites, tasks, edges } = draft.problem;
    const span = last - first + 1;
    const size = tasks[task].sites.length * span;
    if (!(this.tables[member]?.length >= size)) this.tables[member] = new Float32Array(2 * size);
    const table = this.tables[member].fill(UNREACHED, 0, size);
    const scores = { task, first, last, table };
    const { sites: candidates, phases } = tasks[task];
    for (let position = 0; position < candidates.length; position++) {
      const stop = Math.min(last, this.latest[task][position]);
      for (let time = Math.max(first, this.earliest[task][position]); time <= stop; time++) {
        if (phases && !phases.includes(time % draft.problem.period)) continue;
        table[position * span + time - first] = draft.sitePrice(sites[candidates[position]], time);
      }
    }
    for (const edge of draft.incoming[task]) {
      const { from } = edges[edge];
      if (draft.placed(from)) this.addOperand(scores, edge, limit);
      else if (tasks[from].starts) this.addStarter(scores, edge);
    }
    for (const edge of draft.outgoing[task]) {
      if (draft.placed(edges[edge].to)) this.addConsumer(scores, edge, limit);
      else this.addPartners(scores, edge);
    }
    if (draft.problem.precedences.length > 0) this.addPrecedences(scores);
    return scores;
  }

  /** The most that routing an edge over so many cycles may cost. */
  routeLimit(edge: number, cycles: number): number {
    return this.edgePenalty[edge] + Math.max(0, cycles);
  }

  private addOperand(scores: Scores, edge: number, limit: number): void {
    const { draft } = this;
    const { from } = draft.problem.edges[edge];
    const [ready, due] = [draft.ready(from), scores.last + draft.carried[edge]];
    draft.seedValue(from, due);
    draft.sweep.run(1, Math.min(limit, this.routeLimit(edge, due - ready)), null);
    this.addSweep(
      scores,
      edge,
      1,
      ready,
      this.adjacencies.forward.distances(draft.siteOf(from).writes),
    );
  }

  /** An input that is not placed yet will come from whichever of its sites suits. */
  private addStarter(scores: Scores, edge: number): void {
    const { draft } = this;
    const { sites, tasks, edges } = draft.problem;
    draft.sweep.open(0, scores.last + draft.carried[edge]);
    for (const index of tasks[edges[edge].from].sites) {
      draft.sweep.seed(sites[index].writes, sites[index].latency, draft.sitePrice(sites[index], 0));
    }
    draft.sweep.run(1, this.routeLimit(edge, scores.last), null);
    this.addSweep(scores, edge, 1, 0, null);
  }

  private addConsumer(scores: Scores, edge: number, limit: number): void {
    const { draft } = this;
    const dependence = draft.problem.edges[edge];
    const [due, reads] = [draft.due(edge), readPoint(draft.siteOf(dependence.to), dependence)];
    draft.sweep.open(scores.first, due);
    for (let early = 0; early <= draft.wait[edge] && early <= due; early++)
      draft.sweep.seed(reads, due - early, 0);
    draft.sweep.run(-1, Math.min(limit, this.routeLimit(edge, due - scores.first)), null);
    this.addSweep(scores, edge, -1, due, this.adjacencies.backward.distances(reads));
  }

  /**
   * Adds what the last sweep found for each place and time or, if less, the penalty for leaving
   * the edge unrouted, which grows with how late the value would be. `anchor` is the cycle at the
   * edge's other end, and `distances` are from or to that end.
   */
  private addSweep(
    scores: Scores,
    edge: number,
    sign: 1 | -1,
    anchor: number,
    distances: Int32Array | null,
  ): void {
    const { task, first, last, table } = scores;
    const { sweep, problem } = this.draft;
    const { cost, points } = sweep;
    const candidates = problem.tasks[task].sites;
    const penalty = this.edgePenalty[edge];
    const wait = sign === 1 ? this.draft.wait[edge] : 0;
    for (let position = 0; position < candidates.length; position++) {
      const site = problem.sites[candidates[position]];
      const point = sign === 1 ? readPoint(site, problem.edges[edge]) : site.writes;
      const shift = sign === 1 ? this.draft.carried[edge] : site.latency;
      const distance = distances === null ? 0 : Math.min(distances[point], 1000);
      const row = position * (last - first + 1) - first;
      const stop = Math.min(last, this.latest[task][position]);
      for (let time = Math.max(first, this.earliest[task][position]); time <= stop; time++) {
        const cycle = time + shift;
        const gap = sign * (cycle - anchor);
        let best =
          penalty * (1 + TUNING.lateness * Math.max(0, distance - gap)) + Math.max(gap, distance);
        for (
          let at = Math.max(sweep.first, cycle - wait), end = Math.min(cycle, sweep.last);
          at <= end;
          at++
        ) {
          if (cost[at * points + point] < best) best = cost[at * points + point];
        }
        table[row + time] += best;
      }
    }
  }

  /** While a consumer is unplaced, draws the task toward that consumer's other operands. */
  private addPartners({ task, first, last, table }: Scores, edge: number): void {
    const { draft } = this;
    const { sites, tasks, edges } = draft.problem;
    const span = last - first + 1;
    for (const other of draft.incoming[edges[edge].to]) {
      const partner = edges[other].from;
      if (!draft.placed(partner)) continue;
      const distances = this.adjacencies.forward.distances(draft.siteOf(partner).writes);
      tasks[task].sites.forEach((index, position) => {
        const { reads, writes } = sites[index];
        const pull = TUNING.attraction * Math.min(distances[reads < 0 ? writes : reads], 100);
        for (let offset = 0; offset < span; offset++) table[position * span + offset] += pull;
      });
    }
  }

  private addPrecedences({ task, first, last, table }: Scores): void {
    const { draft } = this;
    const { problem } = draft;
    const span = last - first + 1;
    for (const index of [...this.before[task], ...this.after[task]]) {
      const { from, to, gap } = problem.precedences[index];
      if (!draft.placed(from === task ? to : from)) continue;
      const needed = gap - carriedCycles(problem, problem.precedences[index]);
      for (let time = first; time <= last; time++) {
        const short = needed - (from === task ? draft.time[to] - time : time - draft.time[from]);
        if (short <= 0) continue;
        const penalty = this.precedencePenalty[index] * (1 + TUNING.lateness * short);
        for (let position = 0; position < problem.tasks[task].sites.length; position++)
          table[position * span + time - first] += penalty;
      }
    }
  }
}
