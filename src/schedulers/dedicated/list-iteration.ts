// Algorithm 1 of Nowatzki et al. (PACT 2018): one pass of list scheduling with shortest paths.
import { range } from '../../base/lists.js';
import { below, shuffled, type Random } from '../../base/random.js';
import type { Routing } from '../../problem/dedicated/timing.js';
import { NONE, dependencesBy, unitsByTask, type Problem } from '../../problem/problem.js';
import { PathFinder } from './paths.js';

/** The paper's share of decisions that are random rather than locally best. */
const RANDOM_SHARE = 0.1;
const RANDOM_ATTEMPTS = 10;
/** Lane subsets tried per hardware port. */
const SUBSETS = 6;
/** A cycle of mismatch outweighs any number of links. */
const MISMATCH_WEIGHT = 1e4;

interface Option {
  readonly rack: number;
  readonly sites: readonly number[];
}

interface Trial extends Option {
  readonly routes: Map<number, number[]>;
  readonly score: number;
  /** The earliest and latest cycle at which the FIFOs could have all operands arrive. */
  readonly early: number;
  readonly late: number;
}

export interface Iteration {
  readonly routing: Routing;
  /** The least mismatch that the FIFOs could reach, at the worst node and summed over all. */
  readonly mismatch: number;
  readonly totalMismatch: number;
}

export class ListScheduler {
  private readonly paths: PathFinder;
  private readonly incoming: number[][];
  private readonly outgoing: number[][];
  private readonly unitOf: number[];
  private readonly fifo: number;
  private readonly pes: ReadonlySet<number>;
  /** By resource. A passthrough costs more, the fewer PEs are to spare. */
  private readonly prices: Float32Array;
  private sites: number[] = [];
  private routes: number[][] = [];
  private windows: { early: number; late: number }[] = [];
  private sparePes = 0;

  constructor(private readonly problem: Problem) {
    this.paths = new PathFinder(problem.network);
    const { resources } = problem.network;
    this.pes = new Set(
      range(resources.length).filter((each) => resources[each].name.startsWith('pe:')),
    );
    this.prices = new Float32Array(resources.length + 1).fill(1);
    this.incoming = dependencesBy('to', problem, problem.edges);
    this.outgoing = dependencesBy('from', problem, problem.edges);
    this.unitOf = unitsByTask(problem);
    this.fifo = Math.max(...problem.tasks.map(({ wait }) => wait));
  }

  /** Without `random`, the plain list scheduler. Gives up on any node with more than `most` mismatch. */
  *iterate(random: Random | undefined, most: number): Generator<void, Iteration | undefined> {
    const { units, tasks, sites } = this.problem;
    const isOnPe = (task: number): boolean => sites[tasks[task].sites[0]].name.startsWith('pe:');
    this.paths.taken.fill(0);
    [this.sites, this.routes, this.windows] = [[], [], []];
    this.sparePes = this.pes.size - range(tasks.length).filter(isOnPe).length;
    const racks = units.map(() => NONE);
    const mismatches: number[] = [];
    for (const unit of this.order(random)) {
      // Lanes that belong to no hardware port are placed one by one.
      const steps = units[unit].racks
        ? [units[unit].tasks]
        : units[unit].tasks.map((task) => [task]);
      for (const members of steps) {
        for (const pe of this.pes)
          this.prices[pe] = this.sparePes > 0 ? 1 + 8 / this.sparePes : Infinity;
        const trial = this.choose(unit, members, random);
        if (!trial || trial.early - trial.late > most) return undefined;
        this.hold(unit, members, trial, 1);
        this.sparePes -= new Set(
          [...trial.routes.values()].flat().filter((arc) => this.passesThrough(arc)),
        ).size;
        this.windows[unit] = { early: trial.early, late: trial.late };
        racks[unit] = trial.rack;
        yield;
      }
      const { early, late } = this.windows[unit];
      mismatches.push(Math.max(0, early - late));
    }
    const routes = this.routes.map((route, edge) =>
      this.fromSource(edge, route).map((arc) => ({ arc })),
    );
    return {
      routing: { racks, routes, firings: this.sites.map((site) => ({ site, time: 0 })) },
      mismatch: Math.max(...mismatches),
      totalMismatch: mismatches.reduce((total, each) => total + each),
    };
  }

  private passesThrough(arc: number): boolean {
    return this.pes.has(this.problem.network.arcs[arc].resource);
  }

  /** A topological order. Wide input ports go first, since narrow ones could take their lanes. */
  private order(random?: Random): number[] {
    const { units, edges } = this.problem;
    const waiting = units.map(({ tasks }) => tasks.flatMap((task) => this.incoming[task]).length);
    const sources = range(units.length).filter((unit) => waiting[unit] === 0);
    const order = (random ? shuffled(random, sources) : sources).sort(
      (left, right) => units[right].tasks.length - units[left].tasks.length,
    );
    const ready: number[] = [];
    for (let done = 0; done < units.length; done++) {
      if (done === order.length)
        order.push(...ready.splice(random ? below(random, ready.length) : 0, 1));
      for (const edge of units[order[done]].tasks.flatMap((task) => this.outgoing[task])) {
        if (--waiting[this.unitOf[edges[edge].to]] === 0) ready.push(this.unitOf[edges[edge].to]);
      }
    }
    return order;
  }

  private options(unit: number, members: readonly number[], random?: Random): Option[] {
    const { units, tasks, sites } = this.problem;
    const { taken } = this.paths;
    const free = (site: number): boolean => !taken[sites[site].claims[0].resource];
    const { racks } = units[unit];
    if (!racks)
      return tasks[members[0]].sites.filter(free).map((site) => ({ rack: NONE, sites: [site] }));
    const options = racks.flatMap((rack, index) => {
      const open = [...new Set(rack.sites.filter(free))];
      if (taken[rack.resource] || open.length < members.length) return [];
      const runs = range(open.length - members.length + 1).map((start) =>
        open.slice(start, start + members.length),
      );
      const scattered = range(random && members.length > 1 && runs.length > 1 ? SUBSETS : 0).map(
        () => {
          const kept = shuffled(random!, open).slice(0, members.length);
          return open.filter((site) => kept.includes(site));
        },
      );
      return [...runs, ...scattered].map((subset) => ({ rack: index, sites: subset }));
    });
    return options.filter((option) =>
      members.every((task, member) => tasks[task].sites.includes(option.sites[member])),
    );
  }

  private choose(unit: number, members: readonly number[], random?: Random): Trial | undefined {
    const { racks } = this.problem.units[unit];
    const options = this.options(unit, members, random);
    const order = random ? shuffled(random, options) : options;
    if (random && random() < RANDOM_SHARE) {
      for (const option of order.slice(0, RANDOM_ATTEMPTS)) {
        const trial = this.routeOperands(unit, members, option, Infinity);
        if (trial) return trial;
      }
      return undefined;
    }
    // Among equals, the narrowest hardware port leaves most for the others.
    if (racks)
      order.sort((left, right) => racks[left.rack].sites.length - racks[right.rack].sites.length);
    let best: Trial | undefined;
    for (const option of order)
      best = this.routeOperands(unit, members, option, best?.score ?? Infinity) ?? best;
    return best;
  }

  /** RouteInEdges: undefined unless every operand routes and the score stays under `limit`. */
  private routeOperands(
    unit: number,
    members: readonly number[],
    option: Option,
    limit: number,
  ): Trial | undefined {
    const { edges, sites, tasks, network } = this.problem;
    const trial = {
      ...option,
      routes: new Map<number, number[]>(),
      score: 0,
      ...(this.windows[unit] ?? { early: 0, late: Infinity }),
    };
    let links = 0;
    this.hold(unit, members, trial, 1);
    for (const edge of members.flatMap((task) => this.incoming[task])) {
      const { from, to } = edges[edge];
      const source = sites[this.sites[from]];
      const reached = this.outgoing[from]
        .flatMap((sibling) => this.routes[sibling] ?? [])
        .map((arc) => network.arcs[arc].to);

      const path = this.paths.find(
        [source.writes, ...reached],
        sites[this.sites[to]].reads,
        this.prices,
        limit - links,
      );
      if (!path) {
        trial.score = Infinity;
        break;
      }
      trial.routes.set(edge, path.arcs);
      this.hold(unit, members, trial, 1);
      const whole = this.fromSource(edge, path.arcs);
      const { early, late } = this.windows[this.unitOf[from]];
      const transit = source.latency + whole.length;
      const slack =
        tasks[to].wait + this.fifo * whole.filter((arc) => this.passesThrough(arc)).length;
      trial.early = Math.max(trial.early, early + transit);
      trial.late = Math.min(trial.late, Math.max(early, late) + transit + slack);
      links += path.cost;
      trial.score = MISMATCH_WEIGHT * Math.max(0, trial.early - trial.late) + links;
    }
    this.hold(unit, members, trial, 0);
    return trial.score < limit
      ? { ...trial, late: trial.late === Infinity ? 0 : trial.late }
      : undefined;
  }

  /** An edge's own arcs, preceded by those it shares with earlier edges of its value. */
  private fromSource(edge: number, own: readonly number[]): number[] {
    const { edges, sites, network } = this.problem;
    const tree = this.outgoing[edges[edge].from].flatMap((sibling) => this.routes[sibling] ?? []);
    const whole = [...own];
    const root = sites[this.sites[edges[edge].from]].writes;
    for (
      let point =
        own.length > 0 ? network.arcs[own[0]].from : sites[this.sites[edges[edge].to]].reads;
      point !== root;
      point = network.arcs[whole[0]].from
    ) {
      whole.unshift(tree.find((arc) => network.arcs[arc].to === point)!);
    }
    return whole;
  }

  /** Takes (1) or releases (0) everything that a trial uses. */
  private hold(
    unit: number,
    members: readonly number[],
    { rack, sites, routes }: Pick<Trial, 'rack' | 'sites' | 'routes'>,
    held: 0 | 1,
  ): void {
    const {
      problem,
      paths: { taken },
    } = this;
    if (rack !== NONE) taken[problem.units[unit].racks![rack].resource] = held;
    members.forEach((task, member) => {
      this.sites[task] = sites[member];
      taken[problem.sites[sites[member]].claims[0].resource] = held;
    });
    for (const [edge, arcs] of routes) {
      this.routes[edge] = held ? arcs : [];
      for (const arc of arcs)
        if (problem.network.arcs[arc].resource !== NONE)
          taken[problem.network.arcs[arc].resource] = held;
    }
  }
}
