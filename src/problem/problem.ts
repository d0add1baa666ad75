// The one problem that every routed machine poses, on a resource graph unrolled over time.
// A value occupies (resource, cycle mod period). Two uses are the same use when they take the
// same arc with the same value in the same cycle, which is how fan-out shares a route.

/** Stands for a missing point or resource. */
export const NONE = -1;

export interface Resource {
  readonly name: string;
  /** Distinct uses per cycle of the period. */
  readonly capacity: number;
  /** What the router pays for an uncontested use; 1 if absent. */
  readonly cost?: number;
}

/** A way for a value to move or wait. It uses its resource in the cycle in which it departs. */
export interface Arc {
  readonly name: string;
  readonly from: number;
  readonly to: number;
  readonly delay: number;
  readonly resource: number;
}

export interface Network {
  /** Where a value can be. An arc without delay leads to a later point in this list. */
  readonly points: readonly string[];
  readonly resources: readonly Resource[];
  readonly arcs: readonly Arc[];
}

/** A place where a task can fire. */
export interface Site {
  readonly name: string;
  /** The point from which it reads its operands. */
  readonly reads: number;
  /** Where it reads a `direct` dependence. An arc without delay leads from there to `reads`. */
  readonly readsDirect?: number;
  /** The point at which its result appears, `latency` cycles after it fires. */
  readonly writes: number;
  readonly latency: number;
  /** Resources held, `offset` cycles after firing. The first stands for the site in counting. */
  readonly claims: readonly { readonly resource: number; readonly offset: number }[];
}

/** A node of the kernel, as the scheduler sees it. */
export interface Task {
  readonly name: string;
  readonly sites: readonly number[];
  /** It fires at cycle 0. */
  readonly starts: boolean;
  /** In a restricted problem: the first and last cycle in which it may fire. */
  readonly between?: readonly [first: number, last: number];
  /** Narrows the router's search to these cycles of the period. The models ignore it. */
  readonly phases?: readonly number[];
  /** Its finish counts toward the length of the schedule. */
  readonly ends: boolean;
  /** Operands may arrive this many cycles before it fires. */
  readonly wait: number;
  /** They may arrive this much earlier still, as long as one operand of its unit does not. */
  readonly lag: number;
}

/** `to` reads `from`'s value of `distance` periods before. */
export interface Dependence {
  readonly from: number;
  readonly to: number;
  readonly distance: number;
  /** Set when an earlier phase has fixed the route: the only arcs that it may take. */
  readonly arcs?: readonly number[];
  /** Set if it cannot be read from everywhere that other operands can, as with a flag. */
  readonly direct?: boolean;
}

/** `to` fires at least `gap` cycles after `from` of `distance` periods before. Nothing is routed. */
export interface Precedence extends Dependence {
  readonly gap: number;
}

/** A resource that offers sites in a fixed order, such as a vector port and its lanes. */
export interface Rack {
  readonly resource: number;
  readonly sites: readonly number[];
}

/** Tasks that fire together. Every task is in one unit, and most are alone in it. */
export interface Unit {
  readonly name: string;
  readonly tasks: readonly number[];
  /** If given, the unit takes one rack to itself and its tasks take that rack's sites in order. */
  readonly racks?: readonly Rack[];
}

/** Places whose cycles are scarce, and what must take some of them in every schedule. */
export interface Crowd {
  /** Resources of capacity 1. */
  readonly places: readonly number[];
  /** Tasks that can sit nowhere else. */
  readonly confined: readonly number[];
  /** Each takes a cycle there of its own: one of its tasks does, or a move of its task's value. */
  readonly errands: readonly { readonly value: number; readonly tasks: readonly number[] }[];
}

export interface Problem {
  readonly network: Network;
  /** The initiation interval; Infinity for a schedule that runs once. */
  readonly period: number;
  readonly sites: readonly Site[];
  readonly tasks: readonly Task[];
  readonly units: readonly Unit[];
  readonly edges: readonly Dependence[];
  readonly precedences: readonly Precedence[];
  /** What the machine knows beyond the sets of sites themselves. It only speeds proofs. */
  readonly crowds?: readonly Crowd[];
  /** If any schedule exists, one exists that is over by this cycle. */
  readonly ceiling: number;
}

/** One arc of a route, and the cycle in which it departs, counted in the producer's iteration. */
export interface Step {
  readonly arc: number;
  readonly cycle: number;
}

export interface Firing {
  readonly site: number;
  readonly time: number;
}

/** The routes of one value form a tree: each (point, cycle) is reached by one arc only. */
export interface Solution {
  /** By task. */
  readonly firings: readonly Firing[];
  /** By unit: an index into its racks, or NONE. */
  readonly racks: readonly number[];
  /** By edge. */
  readonly routes: readonly (readonly Step[])[];
}

/** Where and when everything fires, without the routes. */
export type Placed = Pick<Solution, 'firings' | 'racks'>;

/** How many cycles later than its own iteration a dependence is read. */
export function carriedCycles({ period }: Problem, { distance }: Dependence): number {
  return distance === 0 ? 0 : distance * period;
}

/** The point at which a dependence's route ends, if its consumer fires at this site. */
export function readPoint(site: Site, { direct }: Dependence): number {
  return direct ? site.readsDirect! : site.reads;
}

/** For each task, the indices of the given dependences that have it at the given end. */
export function dependencesBy(
  end: 'from' | 'to',
  { tasks }: Problem,
  dependences: readonly Dependence[],
): number[][] {
  const lists = tasks.map((): number[] => []);
  dependences.forEach((dependence, index) => lists[dependence[end]].push(index));
  return lists;
}

/** For each task, the index of its unit. */
export function unitsByTask({ units }: Problem): number[] {
  const owners: number[] = [];
  units.forEach((unit, index) => unit.tasks.forEach((task) => (owners[task] = index)));
  return owners;
}

/** Collects the parts of a network by name. */
export class NetworkBuilder {
  readonly network = { points: [] as string[], resources: [] as Resource[], arcs: [] as Arc[] };
  private readonly points = new Map<string, number>();
  private readonly resources = new Map<string, number>();

  point(name: string): number {
    if (!this.points.has(name)) this.points.set(name, this.network.points.push(name) - 1);
    return this.points.get(name)!;
  }

  resource(name: string, capacity = 1, cost = 1): number {
    if (!this.resources.has(name)) {
      this.resources.set(name, this.network.resources.push({ name, capacity, cost }) - 1);
    }
    return this.resources.get(name)!;
  }

  arc(name: string, from: string, to: string, delay: number, resource = NONE): void {
    this.network.arcs.push({ name, from: this.point(from), to: this.point(to), delay, resource });
  }
}
