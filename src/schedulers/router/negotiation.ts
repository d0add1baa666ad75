import { range } from '../../base/lists.js';
import { shuffled, type Random } from '../../base/random.js';
import {
  carriedCycles,
  unitsByTask,
  type Placed,
  type Problem,
  type Solution,
} from '../../problem/problem.js';
import { cycleCount, least } from '../../problem/windows.js';
import { choose } from './choice.js';
import { Draft } from './draft.js';
import { Scorer } from './scores.js';
import { UNREACHED } from './sweep.js';
import { TUNING } from './tuning.js';

/** How far past the horizon a task that nothing counted depends on may fire. */
const SPILL = 16;

/**
 * Places, routes and times at once, by negotiated congestion. Every route keeps exact time, while
 * resources may be overused and edges left unrouted; both grow dearer each round until none is.
 */
export class Negotiation {
  private readonly draft: Draft;
  private readonly scorer: Scorer;
  private readonly unitOf: number[];
  /** By unit: its edges, the units at their other ends, and the extent of its windows. */
  private readonly edgesOf: number[][];
  private readonly producers: number[][];
  private readonly consumers: number[][];
  private readonly opens: number[];
  private readonly closes: number[];
  /** Some task is tied to cycle 0. */
  private readonly anchored: boolean;
  /** Set when some unit has no place at all within the horizon. */
  hopeless = false;

  constructor(
    private readonly problem: Problem,
    horizon: number,
    private readonly random: Random,
  ) {
    const { units, edges, precedences } = problem;
    this.draft = new Draft(problem, cycleCount(problem, horizon, horizon + SPILL));
    this.scorer = new Scorer(this.draft, horizon, horizon + SPILL);
    this.unitOf = unitsByTask(problem);
    const { incoming, outgoing } = this.draft;
    const { earliest, latest } = this.scorer;
    this.edgesOf = units.map(({ tasks }) => [
      ...new Set(tasks.flatMap((task) => [...incoming[task], ...outgoing[task]])),
    ]);
    this.producers = units.map(() => []);
    this.consumers = units.map(() => []);
    for (const { from, to, distance } of [...edges, ...precedences]) {
      if (distance > 0) continue;
      this.producers[this.unitOf[to]].push(this.unitOf[from]);
      this.consumers[this.unitOf[from]].push(this.unitOf[to]);
    }
    this.opens = units.map(({ tasks }) => Math.max(...tasks.map((task) => least(earliest[task]))));
    this.closes = units.map(({ tasks }) =>
      Math.min(...tasks.map((task) => Math.max(...latest[task]))),
    );
    this.anchored = problem.tasks.some(({ starts }) => starts);
    this.allowLag();
  }

  /** Where operands may lag, the one likely to come last is made the one that does not. */
  private allowLag(): void {
    const { draft, problem, random } = this;
    for (const { tasks } of problem.units) {
      const operands = tasks.flatMap((task) => draft.incoming[task]);
      if (problem.tasks[tasks[0]].lag === 0 || operands.length < 2) continue;
      const readiness = operands.map(
        (edge) => this.opens[this.unitOf[problem.edges[edge].from]] + 2 * random(),
      );
      const anchor = operands[readiness.indexOf(Math.max(...readiness))];
      for (const edge of operands)
        if (edge !== anchor) draft.wait[edge] += problem.tasks[tasks[0]].lag;
    }
  }

  /** Starts from nothing, or from as much of an earlier solution as fits this horizon. */
  *start(from?: Placed): Generator<void> {
    const { draft, problem, scorer } = this;
    if (from) {
      problem.units.forEach(({ tasks }, unit) => {
        const fits = tasks.every((task) => {
          const { site, time } = from.firings[task];
          const position = problem.tasks[task].sites.indexOf(site);
          return scorer.earliest[task][position] <= time && time <= scorer.latest[task][position];
        });
        const sites = tasks.map((task) => from.firings[task].site);
        if (fits)
          draft.place(
            unit,
            from.racks[unit],
            sites,
            Math.max(...tasks.map((task) => from.firings[task].time)),
          );
      });
      problem.edges.forEach((_, edge) => this.connect(edge));
    }
    yield* this.placeAll(
      range(problem.units.length).filter((unit) => !draft.placed(problem.units[unit].tasks[0])),
    );
  }

  /**
   * Places lifted units depth first. Where inputs fire at cycle 0, time is counted from them:
   * producers go before consumers, and each input just after its first consumer. Where nothing is
   * tied to cycle 0, consumers go first, so that each value is made just in time.
   */
  private *placeAll(units: readonly number[]): Generator<void> {
    const { problem, opens, closes, anchored } = this;
    const waiting = new Set(units);
    const starts = (unit: number): boolean => problem.tasks[problem.units[unit].tasks[0]].starts;
    const earlier = anchored ? this.producers : this.consumers;
    const deepestLast = (some: readonly number[]): number[] =>
      shuffled(this.random, some).sort((left, right) =>
        anchored ? opens[left] - opens[right] : closes[right] - closes[left],
      );
    const order: number[] = [];
    const stack = deepestLast(units);
    const opened = new Set<number>();
    while (stack.length > 0) {
      const unit = stack.at(-1)!;
      if (waiting.has(unit) && !opened.has(unit)) {
        opened.add(unit);
        stack.push(
          ...deepestLast(earlier[unit].filter((other) => !opened.has(other) && !starts(other))),
        );
      } else if (waiting.delete(stack.pop()!)) {
        order.push(
          unit,
          ...earlier[unit].filter((other) => starts(other) && waiting.delete(other)),
        );
      }
    }
    for (const unit of order) yield this.settle(unit, UNREACHED);
  }

  private connect(edge: number): void {
    const { draft } = this;
    const { from, to } = this.problem.edges[edge];
    if (!draft.placed(from) || !draft.placed(to)) return;
    draft.route(edge, this.scorer.routeLimit(edge, draft.due(edge) - draft.ready(from)));
  }

  /** The cycles worth scoring for a lifted unit: between its placed neighbours, and a little past. */
  private cyclesFor(unit: number): [number, number] {
    const { draft, problem } = this;
    let [after, before] = [-Infinity, Infinity];
    for (const edge of this.edgesOf[unit]) {
      const { from, to } = problem.edges[edge];
      if (draft.placed(from)) after = Math.max(after, draft.ready(from) - draft.carried[edge]);
      if (draft.placed(to)) before = Math.min(before, draft.due(edge));
    }
    const [opens, closes] = [this.opens[unit], this.closes[unit]];
    const clamp = (time: number): number => Math.max(opens, Math.min(closes, time));
    if (!this.anchored) {
      // A value can always wait, but waiting costs: a period is enough to try every context.
      const span = Math.min(problem.period, 8) + 1;
      if (after === -Infinity)
        [after, before] = [Math.min(before, closes) - span, Math.min(before, closes)];
      if (before === Infinity) before = after + span;
      return [
        clamp(Math.min(after, before) - TUNING.floatingReach),
        clamp(Math.max(after, before) + TUNING.floatingReach),
      ];
    }
    return [
      clamp(Math.min(after, before) - TUNING.anchoredReach),
      clamp(Math.max(after, before) + TUNING.anchoredReach),
    ];
  }

  /** Puts a lifted unit at its cheapest place and time, and routes its edges. */
  private settle(unit: number, limit: number): void {
    const { draft, scorer, random } = this;
    const { tasks } = this.problem.units[unit];
    const attempt = ([first, last]: [number, number]): ReturnType<typeof choose> =>
      first > last
        ? undefined
        : choose(
            draft,
            unit,
            tasks.map((task, member) => scorer.score(task, member, first, last, limit)),
            random,
          );
    const choice = attempt(this.cyclesFor(unit)) ?? attempt([this.opens[unit], this.closes[unit]]);
    if (!choice) {
      this.hopeless = true;
      return;
    }
    draft.place(unit, choice.rack, choice.sites, choice.time);
    for (const edge of shuffled(random, this.edgesOf[unit])) this.connect(edge);
  }

  /** Lifts a unit and settles it again. No edge is worth more than the whole of its old place. */
  private move(unit: number): void {
    const { draft } = this;
    const slots = draft.claimsOf(unit);
    let limit = 2;
    for (const edge of this.edgesOf[unit]) {
      const route = draft.routes[edge];
      if (route) for (const step of route) slots.push(draft.slotOf(step));
      else limit = UNREACHED;
    }
    draft.lift(unit);
    for (const slot of slots) limit += draft.congestion.price[slot];
    this.settle(unit, limit);
  }

  /** Lifts a unit with the first few that are placed after it, and places them all again. */
  private *moveCone(unit: number): Generator<void> {
    const later = this.anchored ? this.consumers : this.producers;
    const lifted = new Set([unit]);
    for (const member of lifted)
      for (const next of later[member]) if (lifted.size < TUNING.coneSize) lifted.add(next);
    for (const member of lifted) this.draft.lift(member);
    yield* this.placeAll([...lifted]);
  }

  private unmet(precedence: number): boolean {
    const { from, to, gap } = this.problem.precedences[precedence];
    const carried = carriedCycles(this.problem, this.problem.precedences[precedence]);
    return this.draft.time[to] + carried - this.draft.time[from] < gap;
  }

  private inConflict(unit: number): boolean {
    const { draft, scorer } = this;
    const { room } = draft.congestion;
    for (const edge of this.edgesOf[unit]) {
      const route = draft.routes[edge];
      if (!route) return true;
      for (const step of route) if (room[draft.slotOf(step)] < 0) return true;
    }
    for (const slot of draft.claimsOf(unit)) if (room[slot] < 0) return true;
    const unmet = (precedence: number): boolean => this.unmet(precedence);
    return this.problem.units[unit].tasks.some(
      (task) => scorer.before[task].some(unmet) || scorer.after[task].some(unmet),
    );
  }

  conflicted(): number[] {
    return range(this.problem.units.length).filter((unit) => this.inConflict(unit));
  }

  /** Overuses, unrouted edges and unmet precedences. At zero the draft is a solution. */
  conflicts(): number {
    let count = this.draft.congestion.overuse;
    for (const route of this.draft.routes) if (!route) count++;
    for (let index = 0; index < this.problem.precedences.length; index++)
      if (this.unmet(index)) count++;
    return count;
  }

  /** Raises the price of every conflict, then moves each unit in one, and a few others. */
  *round(): Generator<void> {
    const { draft, scorer, random } = this;
    draft.congestion.remember();
    const adjust = (penalty: number, broken: boolean): number =>
      broken
        ? Math.min(1e5, penalty * TUNING.breakGrowth)
        : Math.max(TUNING.breakPrice, penalty * TUNING.breakDecay);
    scorer.edgePenalty.forEach(
      (penalty, edge, all) => (all[edge] = adjust(penalty, !draft.routes[edge])),
    );
    scorer.precedencePenalty.forEach(
      (penalty, index, all) => (all[index] = adjust(penalty, this.unmet(index))),
    );

    for (const unit of shuffled(random, range(this.problem.units.length))) {
      const troubled = this.inConflict(unit);
      if (!troubled && random() >= TUNING.bystanders) continue;
      if (troubled && random() < TUNING.cone) yield* this.moveCone(unit);
      else yield this.move(unit);
      if (this.hopeless || (draft.congestion.overuse === 0 && this.conflicts() === 0)) return;
    }
  }

  solution(): Solution {
    return this.draft.solution();
  }
}
