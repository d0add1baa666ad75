// How much of a loop a fabric takes: the unroll factor, and the cut between fabric and host.
import { groupBy, obtain } from '../../base/lists.js';
import { isUse, type Kernel } from '../../kernel/kernel.js';
import type { LoopBody } from '../loops/loop-body.js';
import type { Program } from '../../kernel/program/program.js';
import type { DedicatedFabric } from '../../machines/dedicated/fabric.js';
import { timingOf, typeRuns } from '../../machines/dedicated/operations.js';
import type { PassContext } from '../pass.js';
import { candidatesOf, partition, type Partition } from './partition.js';
import type { Step } from './steps.js';
import { unroll, type Group, type Unrolling } from '../loops/unroll.js';

/** Beyond this, more iterations are left over than the extra ones on the fabric make up for. */
const MOST_UNROLLED = 16;
/** The cycles that a router can add to a route without trouble. */
const DETOUR = 2;

/** The position, among a kernel's operations in program order, from which on it does not fit. */
export type Placer = (kernel: Kernel, context: PassContext<DedicatedFabric>) => number | undefined;

/** What a loop is fitted to. */
export interface Target {
  /** The name of the kernel that is made. */
  readonly name: string;
  readonly fabric: DedicatedFabric;
  firstMisfit(kernel: Kernel): number | undefined;
}

export interface Fit {
  readonly unrolling: Unrolling;
  readonly group: Group;
  readonly cut: Partition;
  /** How many operations could have gone on the fabric. */
  readonly candidates: number;
}

/** The longest wait of one operand for another, if every route took one cycle. */
function skewOf({ nodes }: Kernel, fabric: DedicatedFabric): number {
  const ready: number[] = [];
  let skew = 0;
  for (const node of nodes) {
    const arrivals = node.operands.filter(isUse).map((use) => ready[use.node]);
    const last = Math.max(0, ...arrivals);
    skew = Math.max(skew, last - Math.min(...arrivals));
    ready.push(node.kind === 'op' ? last + timingOf(fabric, node.op).latency + 1 : 0);
  }
  return skew;
}

export class Fitter {
  private readonly types = new Map<string, string[]>();

  constructor(
    private readonly target: Target,
    private readonly program: Program,
    private readonly body: LoopBody,
    private readonly isOn: (pass: Step) => boolean,
  ) {}

  candidates(unrolling: Unrolling): { group: Group; chosen: number[] } {
    const group = unroll(this.program, this.body, unrolling);
    const runs = (op: string): boolean => this.unitsFor(op).length > 0;
    return {
      group,
      chosen: candidatesOf(this.program, group, {
        runs,
        slices: this.isOn('slice'),
        counted: !!this.body.count,
      }),
    };
  }

  /** How often the operations of one iteration fit into the units of their kinds. */
  roomFor(ops: readonly string[]): number {
    const kinds = [...groupBy(ops, (op) => this.unitsFor(op).join()).values()];
    return Math.min(
      MOST_UNROLLED,
      ...kinds.map((alike) => Math.floor(this.unitsFor(alike[0]).length / alike.length)),
    );
  }

  /** The largest factor, up to `unrolling`'s, that adds work for the fabric and can be placed whole. */
  fit(unrolling: Unrolling): Fit {
    const single = { ...unrolling, factor: 1 };
    const { name, fabric } = this.target;
    const once = this.candidates(single);
    const each = once.chosen.length;
    // An unrolled recurrence is a chain, whose last inputs wait longer than a FIFO can hold them.
    const mostSkew =
      fabric.fifo + skewOf(partition(name, once.group, once.chosen).kernel, fabric) + DETOUR;
    for (let { factor } = unrolling; factor > 1; factor--) {
      const { group, chosen } = this.candidates({ ...unrolling, factor });
      if (2 * chosen.length <= factor * each || chosen.length === 0) continue;
      const cut = partition(name, group, chosen);
      if (
        skewOf(cut.kernel, fabric) <= mostSkew &&
        this.target.firstMisfit(cut.kernel) === undefined
      )
        return { unrolling: { ...unrolling, factor }, group, cut, candidates: chosen.length };
    }
    // A plain sum has no other work than its accumulator's addition.
    return this.withFallback(each > 0 ? single : { ...single, accumulators: [] });
  }

  /** Once an operation finds no unit or no route, it and all later ones stay on the host. */
  private withFallback(unrolling: Unrolling): Fit {
    const { group, chosen } = this.candidates(unrolling);
    for (let kept = chosen.slice(0, this.target.fabric.width * this.target.fabric.height); ;) {
      const cut = partition(this.target.name, group, kept);
      const misfit = kept.length > 0 ? this.target.firstMisfit(cut.kernel) : undefined;
      if (misfit === undefined) return { unrolling, group, cut, candidates: chosen.length };
      kept = kept.slice(0, misfit);
    }
  }

  /** The type of each PE that can run an operation. */
  private unitsFor(op: string): string[] {
    const { fabric } = this.target;
    return obtain(this.types, op, () => {
      const able = Object.keys(fabric.peTypes).filter((type) => typeRuns(fabric, type, op));
      return fabric.layout.flat().filter((type) => able.includes(type));
    });
  }
}
