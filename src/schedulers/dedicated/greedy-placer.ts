// DORA's placer: one pass in program order, which never moves what it has placed.
import { range, sum } from '../../base/lists.js';
import { coordinates } from '../../machines/layout.js';
import type { Routing } from '../../problem/dedicated/timing.js';
import { NONE, dependencesBy, unitsByTask, type Problem } from '../../problem/problem.js';

/** The corners of the switches that a point touches: one switch, or the four around a PE. */
interface Box {
  readonly low: readonly number[];
  readonly high: readonly number[];
}

/** Sites for the tasks of a unit, or for one of them where lanes belong to no hardware port. */
interface Option {
  readonly rack: number;
  readonly tasks: readonly number[];
  readonly sites: readonly number[];
}

const centreOf = ({ low, high }: Box): number[] =>
  low.map((least, axis) => (least + high[axis]) / 2);
const manhattan = (one: readonly number[], other: readonly number[]): number =>
  Math.abs(one[0] - other[0]) + Math.abs(one[1] - other[1]);

class GreedyPlacer {
  readonly sites: number[] = [];
  readonly racks: number[];
  readonly routes: number[][] = [];
  private readonly boxes: Box[];
  private readonly leaving: number[][];
  private readonly incoming: number[][];
  private readonly outgoing: number[][];
  private readonly unitOf: number[];
  private readonly taken = new Set<number>();
  /** Per value, the arc by which it enters each point that it has reached. */
  private readonly trees: Map<number, number>[];
  private readonly undo: (() => void)[] = [];
  /** The task that has no other site than this one, by resource. */
  private readonly reserved = new Map<number, number>();

  constructor(private readonly problem: Problem) {
    const { network, tasks, units, edges } = problem;
    this.boxes = network.points.map((name) => {
      const low = coordinates(name);
      return { low, high: name.startsWith('pe:') ? low.map((each) => each + 1) : low };
    });
    this.leaving = network.points.map(() => []);
    network.arcs.forEach(
      ({ from }, arc) => network.points[from].startsWith('sw:') && this.leaving[from].push(arc),
    );
    this.incoming = dependencesBy('to', problem, edges);
    this.outgoing = dependencesBy('from', problem, edges);
    this.unitOf = unitsByTask(problem);
    this.racks = units.map(() => NONE);
    this.trees = tasks.map(() => new Map());
    tasks.forEach(
      ({ sites }, task) => sites.length === 1 && this.reserved.set(this.resourceOf(sites[0]), task),
    );
  }

  isPlaced(task: number): boolean {
    return this.sites[task] !== undefined;
  }

  /** Tries the task's places by distance from the midpoint of its operands, and keeps the first that routes. */
  place(task: number): boolean {
    const { edges, tasks, sites } = this.problem;
    const known = this.incoming[task]
      .map((edge) => edges[edge].from)
      .filter((from) => this.isPlaced(from));
    const spots = known.map((from) => this.boxes[sites[this.sites[from]].writes].low);
    const midpoint = [0, 1].map((axis) => sum(spots.map((spot) => spot[axis])) / spots.length);
    // Where no operand is on the fabric yet, they will all come from the nearest free input lanes.
    const source = edges[this.incoming[task][0]]?.from;
    const lanes = (tasks[source]?.sites ?? []).filter((site) => this.isFree(site, source));
    const anchors = spots.length > 0 ? [midpoint] : lanes.map((site) => this.spotOf(site));
    return this.tryNearest(task, anchors, (members) =>
      members.every((member) => this.incoming[member].every((edge) => this.feed(edge))),
    );
  }

  /** Routes an edge, first giving its source the nearest free lane if it is an unplaced input. */
  private feed(edge: number): boolean {
    const { from, to } = this.problem.edges[edge];
    if (this.isPlaced(from)) return this.route(edge);
    return this.tryNearest(from, [this.spotOf(this.sites[to])], () => this.route(edge));
  }

  private tryNearest(
    task: number,
    anchors: readonly number[][],
    connect: (members: readonly number[]) => boolean,
  ): boolean {
    const ranked = this.options(task).map((option) => {
      const spot = this.spotOf(option.sites[option.tasks.indexOf(task)]);
      return { option, distance: Math.min(...anchors.map((anchor) => manhattan(spot, anchor))) };
    });
    for (const { option } of ranked.sort((left, right) => left.distance - right.distance || 0)) {
      const mark = this.undo.length;
      const unit = this.unitOf[task];
      this.racks[unit] = option.rack;
      if (option.rack !== NONE) this.take(this.problem.units[unit].racks![option.rack].resource);
      option.tasks.forEach((member, index) => {
        this.sites[member] = option.sites[index];
        this.undo.push(() => delete this.sites[member]);
        this.take(this.resourceOf(option.sites[index]));
      });
      if (connect(option.tasks)) return true;
      while (this.undo.length > mark) this.undo.pop()!();
    }
    return false;
  }

  private options(task: number): Option[] {
    const { tasks, units } = this.problem;
    const { racks, tasks: members } = units[this.unitOf[task]];
    const suits = (site: number, member: number): boolean =>
      tasks[member].sites.includes(site) && this.isFree(site, member);
    if (!racks)
      return tasks[task].sites
        .filter((site) => this.isFree(site, task))
        .map((site) => ({ rack: NONE, tasks: [task], sites: [site] }));
    return racks.flatMap(({ resource, sites }, rack) => {
      const open = this.taken.has(resource)
        ? []
        : sites.filter((site) => !this.taken.has(this.resourceOf(site)));
      return range(open.length - members.length + 1)
        .map((start) => ({
          rack,
          tasks: members,
          sites: open.slice(start, start + members.length),
        }))
        .filter((option) => option.sites.every((site, index) => suits(site, members[index])));
    });
  }

  /** A shortest path over free links, from wherever the value is, inside the box of the edge's ends. */
  private route(edge: number): boolean {
    const { edges, sites, network } = this.problem;
    const { from, to } = edges[edge];
    const [root, target] = [sites[this.sites[from]].writes, sites[this.sites[to]].reads];
    const [one, other, tree] = [this.boxes[root], this.boxes[target], this.trees[from]];
    const isInside = (point: number): boolean =>
      this.boxes[point].low.every(
        (at, axis) =>
          at >= Math.min(one.low[axis], other.low[axis]) &&
          at <= Math.max(one.high[axis], other.high[axis]),
      );
    const reached = new Map([[root, NONE], ...tree]);
    for (const point of reached.keys()) {
      if (reached.has(target)) break;
      for (const arc of this.leaving[point]) {
        const { to: next, resource } = network.arcs[arc];
        if (!reached.has(next) && !this.taken.has(resource) && isInside(next))
          reached.set(next, arc);
      }
    }
    if (!reached.has(target)) return false;
    const path: number[] = [];
    for (let point = target; point !== root; point = network.arcs[path[0]].from)
      path.unshift(reached.get(point)!);
    for (const arc of path) {
      const { to: point, resource } = network.arcs[arc];
      if (tree.has(point)) continue;
      tree.set(point, arc);
      this.undo.push(() => tree.delete(point));
      if (resource !== NONE) this.take(resource);
    }
    this.routes[edge] = path;
    return true;
  }

  /** The outputs that `task` feeds and whose ports now have all their values. */
  outputsAfter(task: number): number[] {
    const { edges, tasks, units } = this.problem;
    const isFed = (lane: number): boolean =>
      this.incoming[lane].every((edge) => this.isPlaced(edges[edge].from));
    return this.outgoing[task]
      .map((edge) => edges[edge].to)
      .filter((to) => tasks[to].ends && units[this.unitOf[to]].tasks.every(isFed));
  }

  private take(resource: number): void {
    this.taken.add(resource);
    this.undo.push(() => this.taken.delete(resource));
  }

  private isFree(site: number, task: number): boolean {
    const resource = this.resourceOf(site);
    return !this.taken.has(resource) && (this.reserved.get(resource) ?? task) === task;
  }

  private resourceOf(site: number): number {
    return this.problem.sites[site].claims[0].resource;
  }

  private spotOf(site: number): number[] {
    const { reads, writes } = this.problem.sites[site];
    return centreOf(this.boxes[reads === NONE ? writes : reads]);
  }
}

/**
 * Places `operations`, which must follow their operands, and the lanes that they need. It ignores
 * timing, and gives the first task that found no place or no route instead of going back.
 */
export function placeGreedily(
  problem: Problem,
  operations: readonly number[],
): Routing | { readonly failed: number } {
  const placer = new GreedyPlacer(problem);
  const settle = (task: number): boolean => placer.isPlaced(task) || placer.place(task);
  const failed = [...operations, ...range(problem.tasks.length)].find(
    (task) =>
      !placer.isPlaced(task) && !(placer.place(task) && placer.outputsAfter(task).every(settle)),
  );
  if (failed !== undefined) return { failed };
  return {
    racks: placer.racks,
    firings: placer.sites.map((site) => ({ site, time: 0 })),
    routes: placer.routes.map((route) => route.map((arc) => ({ arc }))),
  };
}
