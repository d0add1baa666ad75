import { obtain } from '../../base/lists.js';
import { shuffled, below, type Random } from '../../base/random.js';
import { adjacenciesOf } from '../../problem/adjacency.js';
import { matchDemands } from '../../problem/matching.js';
import {
  dependencesBy,
  NONE,
  unitsByTask,
  type Firing,
  type Problem,
  type Site,
} from '../../problem/problem.js';
import { least, windowsOf } from '../../problem/windows.js';
import { UntimedRouter } from './untimed.js';

/** In links. */
const COSTS = {
  /** A cycle that a value would be late, and one that it would have to spend on a detour. */
  late: 1.5,
  early: 0.7,
  /** Each held place among the few around a task, which keeps room for detours. */
  crowding: 1.2,
  around: 5,
  /** An edge weighs its value's fan-out to the minus this power. */
  sharing: 0.3,
};

/** Stands for the distance to a place that no route reaches. */
const FARTHEST = 1000;

/** A place and a time for every task, priced by the links that its edges would take. */
export class Floorplan {
  /** By task. */
  readonly site: Int32Array;
  /** By unit. */
  private readonly time: Int32Array;
  private readonly unitOf: number[];
  /** By resource: the task that holds it, or NONE. */
  private readonly holder: Int32Array;
  /** By site. */
  private readonly resource: Int32Array;
  /** By site, then point: the least delay and the cost of a route from one to the other. */
  private readonly delays: Int32Array[];
  private readonly costs: Float32Array[];
  private readonly costsByPoint = new Map<number, Float32Array>();
  /** By task, then resource: the task's site there, or NONE. */
  private readonly siteAt: Int32Array[];
  /** By resource: those of its kind, the nearest first. */
  private readonly nearest: Int32Array[] = [];
  /** By edge. The edges of one value share links, so each counts for less. */
  private readonly weight: Float32Array;
  private readonly edgesOfTask: number[][];
  private readonly edgesOfUnit: number[][];

  constructor(
    private readonly problem: Problem,
    private readonly random: Random,
  ) {
    const { tasks, sites, units, edges, network } = problem;
    const { forward } = adjacenciesOf(network);
    this.unitOf = unitsByTask(problem);
    this.resource = Int32Array.from(sites, ({ claims }) => claims[0].resource);
    this.delays = sites.map(({ writes }) =>
      writes === NONE ? new Int32Array() : forward.distances(writes),
    );
    this.costs = sites.map(({ writes }, site) =>
      obtain(this.costsByPoint, writes, () => new Float32Array(this.delays[site])),
    );
    this.siteAt = tasks.map((task) => {
      const row = new Int32Array(network.resources.length).fill(NONE);
      for (const site of task.sites) row[this.resource[site]] = site;
      return row;
    });
    const [incoming, outgoing] = (['to', 'from'] as const).map((end) =>
      dependencesBy(end, problem, edges),
    );
    this.weight = Float32Array.from(edges, ({ from }) => outgoing[from].length ** -COSTS.sharing);
    this.edgesOfTask = tasks.map((_, task) => [...incoming[task], ...outgoing[task]]);
    this.edgesOfUnit = units.map((unit) => unit.tasks.flatMap((task) => this.edgesOfTask[task]));

    this.holder = new Int32Array(network.resources.length).fill(NONE);
    this.site = new Int32Array(tasks.length);
    const options = tasks.map((task) =>
      shuffled(random, task.sites).map((site) => this.resource[site]),
    );
    for (const [resource, held] of matchDemands(options).served)
      for (const task of held) this.put(task, resource);
    const { earliest } = windowsOf(problem);
    this.time = Int32Array.from(units, (unit) =>
      Math.max(...unit.tasks.map((task) => least(earliest[task]))),
    );
  }

  firings(): Firing[] {
    return [...this.site].map((site, task) => ({ site, time: this.time[this.unitOf[task]] }));
  }

  /** From now on, a route costs what it would cost this router. */
  *reprice(router: UntimedRouter): Generator<void> {
    for (const [point, costs] of this.costsByPoint)
      if (point !== NONE) yield costs.set(router.costsFrom(point));
  }

  /** Moves or swaps a task among the `reach` nearest places, unless that costs over `allowance`. */
  move(task: number, reach: number, allowance: number): boolean {
    const near = this.nearestTo(task);
    const home = this.resource[this.site[task]];
    const target = near[below(this.random, Math.min(reach, near.length))];
    const other = this.holder[target];
    if (target === home || this.siteAt[task][target] === NONE) return false;
    if (other !== NONE && this.siteAt[other][home] === NONE) return false;
    const before = this.priceOfSwap(task, other);
    this.swap(task, other, home, target);
    if (this.priceOfSwap(task, other) <= before + allowance) return true;
    this.swap(task, other, target, home);
    return false;
  }

  /** Makes a task's unit fire so many cycles later, unless that costs over `allowance`. */
  shift(task: number, cycles: number, allowance: number): void {
    const unit = this.unitOf[task];
    if (this.problem.tasks[task].starts || this.time[unit] + cycles < 0) return;
    const before = this.price(this.edgesOfUnit[unit]);
    this.time[unit] += cycles;
    if (this.price(this.edgesOfUnit[unit]) > before + allowance) this.time[unit] -= cycles;
  }

  private put(task: number, resource: number): void {
    this.site[task] = this.siteAt[task][resource];
    this.holder[resource] = task;
  }

  private swap(task: number, other: number, from: number, to: number): void {
    if (other === NONE) this.holder[from] = NONE;
    else this.put(other, from);
    this.put(task, to);
  }

  private nearestTo(task: number): Int32Array {
    return (this.nearest[this.resource[this.site[task]]] ??= this.rankFrom(this.site[task]));
  }

  private rankFrom(own: number): Int32Array {
    const { sites, network } = this.problem;
    const { forward, backward } = adjacenciesOf(network);
    // An output lane produces nothing, so it stands where the switch before it does.
    const pointOf = ({ reads, writes }: Site): number =>
      writes === NONE ? backward.next[backward.first[reads]] : writes;
    const kindOf = ({ reads, writes }: Site): number =>
      Number(reads === NONE) - Number(writes === NONE);
    const distances = forward.distances(pointOf(sites[own]));
    const alike = shuffled(
      this.random,
      sites.filter((site) => kindOf(site) === kindOf(sites[own])),
    );
    alike.sort((left, right) => distances[pointOf(left)] - distances[pointOf(right)]);
    return Int32Array.from(new Set(alike.map(({ claims }) => claims[0].resource)));
  }

  /** The part of the cost that a swap can change. Only a move to a free place changes the crowding. */
  private priceOfSwap(task: number, other: number): number {
    const own = this.price(this.edgesOfTask[task]);
    if (other !== NONE) return own + this.price(this.edgesOfTask[other]);
    const near = this.nearestTo(task);
    let held = 0;
    for (let at = 0; at < COSTS.around && at < near.length; at++)
      if (this.holder[near[at]] !== NONE) held++;
    return own + COSTS.crowding * held;
  }

  private price(some: readonly number[]): number {
    const { site, time, unitOf } = this;
    const { edges, sites, tasks } = this.problem;
    let total = 0;
    for (const edge of some) {
      const { from, to } = edges[edge];
      const { reads } = sites[site[to]];
      const delay = Math.min(FARTHEST, this.delays[site[from]][reads]);
      const spare = time[unitOf[to]] - time[unitOf[from]] - sites[site[from]].latency - delay;
      const amiss =
        spare < 0
          ? -spare * COSTS.late
          : Math.max(0, spare - tasks[to].wait - tasks[to].lag) * COSTS.early;
      total += this.weight[edge] * (Math.min(FARTHEST, this.costs[site[from]][reads]) + amiss);
    }
    return total;
  }
}
