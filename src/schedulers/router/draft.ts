import { adjacenciesOf } from '../../problem/adjacency.js';
import { NONE, carriedCycles, dependencesBy, readPoint } from '../../problem/problem.js';
import type { Problem, Site, Solution, Step } from '../../problem/problem.js';
import { Congestion } from './congestion.js';
import { Sweep } from './sweep.js';

/** A schedule in the making. Routes keep exact time; resources may be overused, edges unrouted. */
export class Draft {
  readonly congestion: Congestion;
  readonly sweep: Sweep;
  /** By task: its site, or NONE, and its firing time. */
  readonly site: Int32Array;
  readonly time: Int32Array;
  /** By unit. */
  readonly rack: Int32Array;
  /** By edge: its route, if it has one, and how early it may arrive. */
  readonly routes: (readonly Step[] | undefined)[];
  readonly wait: Int32Array;
  readonly carried: Int32Array;
  /** By task: the edges into and out of it. */
  readonly incoming: number[][];
  readonly outgoing: number[][];

  constructor(
    readonly problem: Problem,
    cycles: number,
  ) {
    const { tasks, units, edges } = problem;
    this.congestion = new Congestion(problem, cycles);
    this.sweep = new Sweep(problem.network, this.congestion, cycles);
    this.site = new Int32Array(tasks.length).fill(NONE);
    this.time = new Int32Array(tasks.length);
    this.rack = new Int32Array(units.length).fill(NONE);
    this.routes = edges.map(() => undefined);
    this.wait = new Int32Array(edges.map(({ to }) => tasks[to].wait));
    this.carried = new Int32Array(edges.map((edge) => carriedCycles(problem, edge)));
    this.incoming = dependencesBy('to', problem, edges);
    this.outgoing = dependencesBy('from', problem, edges);
  }

  placed(task: number): boolean {
    return this.site[task] !== NONE;
  }

  siteOf(task: number): Site {
    return this.problem.sites[this.site[task]];
  }

  /** The cycle at which a placed task's value appears. */
  ready(task: number): number {
    return this.time[task] + this.siteOf(task).latency;
  }

  /** The cycle at which an edge's placed consumer reads it. */
  due(edge: number): number {
    return this.time[this.problem.edges[edge].to] + this.carried[edge];
  }

  sitePrice(site: Site, time: number): number {
    let total = 0;
    for (const claim of site.claims)
      total += this.congestion.price[this.congestion.slot(claim.resource, time + claim.offset)];
    return total;
  }

  slotOf(step: Step): number {
    return this.congestion.slot(this.problem.network.arcs[step.arc].resource, step.cycle);
  }

  place(unit: number, rack: number, sites: readonly number[], time: number): void {
    this.rack[unit] = rack;
    this.problem.units[unit].tasks.forEach((task, member) => {
      this.site[task] = sites[member];
      this.time[task] = time;
    });
    for (const slot of this.claimsOf(unit)) this.congestion.use(slot, 1);
  }

  /** Takes a unit off the fabric, with its edges. */
  lift(unit: number): void {
    const { tasks } = this.problem.units[unit];
    if (!this.placed(tasks[0])) return;
    for (const slot of this.claimsOf(unit)) this.congestion.use(slot, -1);
    for (const task of tasks) {
      for (const edge of this.incoming[task]) this.setRoute(edge, undefined);
      for (const edge of this.outgoing[task]) this.setRoute(edge, undefined);
      this.site[task] = NONE;
    }
  }

  claimsOf(unit: number): number[] {
    const { tasks, racks } = this.problem.units[unit];
    const slots = racks
      ? [this.congestion.slot(racks[this.rack[unit]].resource, this.time[tasks[0]])]
      : [];
    for (const task of tasks) {
      for (const claim of this.siteOf(task).claims)
        slots.push(this.congestion.slot(claim.resource, this.time[task] + claim.offset));
    }
    return slots;
  }

  setRoute(edge: number, route: readonly Step[] | undefined): void {
    const old = this.routes[edge];
    this.routes[edge] = undefined;
    if (old) this.count(edge, old, -1);
    if (route) this.count(edge, route, 1);
    this.routes[edge] = route;
  }

  /** Counts the steps of a route that no other route of its value shares; these are its tail. */
  private count(edge: number, route: readonly Step[], change: number): void {
    let shared = 0;
    for (const sibling of this.outgoing[this.problem.edges[edge].from]) {
      const other = this.routes[sibling];
      if (!other) continue;
      let common = 0;
      while (
        common < route.length &&
        common < other.length &&
        route[common].arc === other[common].arc
      )
        common++;
      shared = Math.max(shared, common);
    }
    for (let index = shared; index < route.length; index++)
      this.congestion.use(this.slotOf(route[index]), change);
  }

  /** Opens a forward sweep up to cycle `last`, free wherever a placed task's value already is. */
  seedValue(task: number, last: number): void {
    const { sweep } = this;
    const { arcs } = this.problem.network;
    sweep.open(this.ready(task), last);
    sweep.seed(this.siteOf(task).writes, this.ready(task), 0);
    for (const edge of this.outgoing[task]) {
      const route = this.routes[edge];
      if (route)
        for (const step of route)
          sweep.seed(arcs[step.arc].to, step.cycle + arcs[step.arc].delay, 0);
    }
  }

  /** Routes an edge between placed tasks as cheaply as possible, if that costs under `limit`. */
  route(edge: number, limit: number): void {
    const { sweep, problem } = this;
    const { from, to } = problem.edges[edge];
    const [due, reads] = [this.due(edge), readPoint(this.siteOf(to), problem.edges[edge])];
    this.seedValue(from, due);
    sweep.run(1, limit, adjacenciesOf(problem.network).backward.distances(reads));
    const arrival = sweep.cheapest(reads, due - this.wait[edge], due);
    if (arrival < 0) return;
    const { seed, steps } = sweep.trace(arrival);
    this.setRoute(edge, this.stepsTo(from, seed).concat(steps));
  }

  /** The steps by which a task's value already reaches a state. */
  private stepsTo(task: number, state: number): readonly Step[] {
    const { arcs } = this.problem.network;
    for (const edge of this.outgoing[task]) {
      const route = this.routes[edge] ?? [];
      for (let index = 0; index < route.length; index++) {
        const arc = arcs[route[index].arc];
        if ((route[index].cycle + arc.delay) * this.sweep.points + arc.to === state)
          return route.slice(0, index + 1);
      }
    }
    return [];
  }

  /** The draft as a solution; every edge must be routed. */
  solution(): Solution {
    return {
      firings: this.problem.tasks.map((_, task) => ({
        site: this.site[task],
        time: this.time[task],
      })),
      racks: [...this.rack],
      routes: this.routes.map((route) => route!),
    };
  }
}
