// Turns operations into tasks of the shared problem, and remembers where their operands come from.
import { obtain, range } from '../../base/lists.js';
import { constantOf, type Value } from '../../compiler/openedge/values.js';
import { PES, peName } from '../../machines/openedge/fabric.js';
import { fitsImmediate, isConditional } from '../../machines/openedge/instruction.js';
import type { Dependence, Precedence, Problem, Site, Task } from '../problem.js';
import { wiringWith, type Meaning } from './network.js';

/**
 * An operand is in the instruction, comes by an edge, or stays in a register all through the loop.
 */
export type Supply =
  { readonly constant: number } | { readonly edge: number } | { readonly invariant: Value };

export interface Job {
  /** Absent from a task that only marks where a value must be, or is. */
  readonly value?: Value;
  readonly supplies: Supply[];
}

/** A problem, with what it takes to turn a solution into instructions. */
export interface Stretch {
  readonly problem: Problem;
  /** By task. */
  readonly jobs: readonly Job[];
  /** By site. */
  readonly pes: readonly number[];
  /** By arc. */
  readonly meanings: readonly Meaning[];
}

/** By operand: its value, if the instruction can hold it. There is one immediate, and ZERO. */
export function constantsIn({ op, operands }: Value): (number | undefined)[] {
  const small = operands.map(constantOf).find((each) => each && fitsImmediate(each));
  const immediate = isConditional(op) || op === 'SWD' ? 0 : small;
  return operands
    .map(constantOf)
    .map((each) => (each === 0 || each === immediate ? each : undefined));
}

export const ALL_PES = range(PES);

export class ProblemDraft {
  readonly jobs: Job[] = [];
  readonly edges: Dependence[] = [];
  readonly precedences: Precedence[] = [];
  private readonly tasks: Task[] = [];
  private readonly sites: Site[] = [];
  private readonly pes: number[] = [];
  private readonly lists = new Map<string, number[]>();
  private readonly wiring;

  constructor(
    locals: number,
    private readonly period: number,
  ) {
    this.wiring = wiringWith(locals);
  }

  /** A task that takes a step of one of the PEs, and `invariants` of its `pool` of registers. */
  operation(name: string, value: Value, pes = ALL_PES, invariants = 0, pool = 0): number {
    const { builder } = this.wiring;
    const branches = isConditional(value.op);
    const siteAt = (pe: number): number => {
      const held = range(invariants && invariants * this.period).map((each) => ({
        resource: builder.resource(`invariants of pe${pe}`, pool, 0.1),
        offset: each % this.period,
      }));
      const own = [`pe${pe}`, ...(branches ? ['the branch'] : [])];
      return this.site(pe, {
        reads: builder.point(`in${pe}`),
        readsDirect: builder.point(`near${pe}`),
        writes: builder.point(`result${pe}`),
        latency: 1,
        claims: [...own.map((each) => ({ resource: builder.resource(each), offset: 0 })), ...held],
      });
    };
    const sites = obtain(this.lists, `${pes} ${branches} ${invariants}`, () => pes.map(siteAt));
    return this.task({ name, sites }, value);
  }

  /** A task that takes nothing: a value is at one of these points, by PE, when it fires. */
  marker(name: string, points: readonly [pe: number, point: string][], time?: number): number {
    const { builder } = this.wiring;
    const claims = [{ resource: builder.resource(`marker ${this.tasks.length}`), offset: 0 }];
    const sites = points.map(([pe, label]) => {
      const point = builder.point(label);
      return this.site(pe, { reads: point, writes: point, latency: 0, claims });
    });
    return this.task({ name, sites, ...(time !== undefined && { between: [time, time] }) });
  }

  /** Gives a task its next operand. The third is a flag. */
  connect(from: number, to: number, distance = 0): void {
    const { supplies } = this.jobs[to];
    const wanted = { from, to, distance, direct: supplies.length === 2 };
    const known = this.edges.findIndex(
      (edge) =>
        edge.from === from && edge.to === to && edge.distance === distance && !wanted.direct,
    );
    supplies.push({ edge: known >= 0 ? known : this.edges.push(wanted) - 1 });
  }

  order(from: number, to: number, gap: number, distance = 0): void {
    if (from !== to) this.precedences.push({ from, to, gap, distance });
  }

  finish(ceiling: number): Stretch {
    const { tasks, sites, edges, precedences, period, jobs, pes, wiring } = this;
    const units = tasks.map(({ name }, task) => ({ name, tasks: [task] }));
    const { network } = wiring.builder;
    const problem = { network, period, sites, tasks, units, edges, precedences, ceiling };
    return { problem, jobs, pes, meanings: wiring.meanings };
  }

  private site(pe: number, site: Omit<Site, 'name'>): number {
    this.pes.push(pe);
    return this.sites.push({ name: peName(pe), ...site }) - 1;
  }

  private task(task: Pick<Task, 'name' | 'sites' | 'between'>, value?: Value): number {
    this.jobs.push({ value, supplies: [] });
    return this.tasks.push({ ...task, starts: false, ends: true, wait: 0, lag: 0 }) - 1;
  }
}
