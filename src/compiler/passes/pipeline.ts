// Which passes run, and which of their changes are kept on a given machine.
import { obtain } from '../../base/lists.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { PassReport } from '../../kernel/program/offload.js';
import { LOOP_LIMITS } from '../loops/choice.js';
import { reuse, storeToLoad } from './carry.js';
import { fullUnroll } from './full-unroll.js';
import { lower } from './lower.js';
import type { PassName } from './names.js';
import { noAlias } from './no-alias.js';
import { partialUnroll } from './partial-unroll.js';
import { promote } from './promote.js';
import { mappedLoop, type Outcome, type Unit } from './unit.js';

interface ProgramPass {
  readonly name: PassName;
  run(unit: Unit): Outcome | undefined;
  /** Set if it keeps the number of iterations, so that it can be held to lowering their cost. */
  readonly mustPay?: boolean;
}

const PROGRAM_PASSES: readonly ProgramPass[] = [
  { name: 'no-alias', run: noAlias },
  { name: 'full-unroll', run: fullUnroll },
  { name: 'promote', run: promote, mustPay: true },
  { name: 'store-to-load', run: storeToLoad, mustPay: true },
  { name: 'reuse', run: reuse, mustPay: true },
  { name: 'partial-unroll', run: partialUnroll },
];

/** These work on the loop's graph, as `lower` makes it. */
const GRAPH_PASSES: readonly PassName[] = ['reassociate', 'bounds', 'ivdep'];

/** Finding the recurrences among more ordering edges takes seconds, so such a loop ranks last. */
const MOST_ORDERS = 1500;

/** Unasked unrolling stops here. It would gain little, and leave a scheduler few contexts to spare. */
const MOST_UNASKED_II = 24;

/** Figures of which none may rise. The first is Infinity where nothing can fit. */
type Cost = readonly number[];

type Verdict = 'better' | 'even' | 'worse';

const exceeds = (one: Cost, other: Cost): boolean =>
  other[0] < Infinity && one.some((figure, index) => figure > other[index]);

/** What the passes know of the machine. */
export interface Target {
  readonly name: string;
  /** False if it works from the program, so that the loop's graph and its edges play no part. */
  readonly runsGraph: boolean;
  /** The least II if it runs the graph, and otherwise estimates of time. */
  costOf(kernel: Kernel): Cost | Promise<Cost>;
}

export interface Version {
  readonly unit: Unit;
  readonly kernel: Kernel;
  readonly reports: readonly PassReport[];
}

export class Pipeline {
  private readonly costs = new Map<string, Cost | Promise<Cost>>();

  constructor(
    private readonly given: Kernel,
    private readonly target: Target,
  ) {}

  /**
   * A change that leaves the cost as it is may still clear the way for another, so it is first
   * kept, and taken back if the end is as good without it.
   */
  async improve(start: Unit): Promise<Version> {
    let [best, withheld] = [await this.run(start, []), [] as string[]];
    for (const name of best.doubtful) {
      const without = await this.run(start, [...withheld, name]);
      if (exceeds(await this.costOf(without), await this.costOf(best))) continue;
      [best, withheld] = [without, [...withheld, name]];
    }
    const unpaid = withheld.map((pass) => ({ pass, result: this.unpaid }));
    return { ...best, reports: [...best.reports, ...unpaid] };
  }

  async costOf({ unit, kernel }: Version): Promise<Cost> {
    const { operations, blocks } = mappedLoop(unit);
    const { nodes, orders, program, loop } = kernel;
    const tooLarge = operations > LOOP_LIMITS.operations || blocks.length > LOOP_LIMITS.blocks;
    if (tooLarge || this.isTangled(kernel) || !(loop!.trips ?? loop!.exit)) return [Infinity];
    const promises = program!.arrays.map(({ restrict }) => restrict);
    const key = JSON.stringify([nodes, orders, program!.blocks, promises]);
    return obtain(this.costs, key, () => this.target.costOf(kernel));
  }

  private get unpaid(): string {
    return `not done, since it would not pay on ${this.target.name}`;
  }

  /** Where the iterations are no longer the same, all that can be compared is whether they fit. */
  private async weigh(now: Version, next: Version, mustPay?: boolean): Promise<Verdict> {
    if (!mustPay && (await this.costOf(next))[0] < Infinity) return 'better';
    if (mustPay && this.isTangled(next.kernel)) return 'worse';
    const [before, after] = [await this.costOf(now), await this.costOf(next)];
    return exceeds(after, before) ? 'worse' : exceeds(before, after) ? 'better' : 'even';
  }

  private isTangled({ orders = [] }: Kernel): boolean {
    return this.target.runsGraph && orders.length > MOST_ORDERS;
  }

  private async isLong(version: Version): Promise<boolean> {
    return this.target.runsGraph && (await this.costOf(version))[0] > MOST_UNASKED_II;
  }

  private versionOf(unit: Unit): Version {
    const off = this.target.runsGraph ? unit.off : [...unit.off, ...GRAPH_PASSES];
    return { unit, ...lower(this.given, { ...unit, off }) };
  }

  private async run(
    start: Unit,
    withheld: readonly string[],
  ): Promise<Version & { doubtful: string[] }> {
    // The pragma is about overlapping iterations, which only the graph lets a machine do.
    const off = [...start.off, ...withheld, ...(this.target.runsGraph ? [] : ['ivdep'])];
    const [reports, doubtful] = [[] as PassReport[], [] as string[]];
    let now = this.versionOf({ ...start, off });
    for (const { name, run, mustPay } of PROGRAM_PASSES.filter(
      (pass) => !off.includes(pass.name),
    )) {
      const outcome = run(now.unit);
      if (!outcome) continue;
      const next = outcome.unit ? this.versionOf(outcome.unit) : now;
      const weighed = next !== now && !outcome.forced;
      const tooLong = outcome.unasked === true && (await this.isLong(next));
      const verdict = tooLong ? 'worse' : weighed ? await this.weigh(now, next, mustPay) : 'better';
      const objection =
        mustPay || tooLong
          ? this.unpaid
          : `not done, since the loop would not fit ${this.target.name}`;
      reports.push({ pass: name, result: verdict === 'worse' ? objection : outcome.result });
      if (verdict !== 'worse') now = next;
      if (mustPay && verdict === 'even') doubtful.unshift(name);
    }
    if (now.reports.some(({ pass }) => pass === 'reassociate')) doubtful.push('reassociate');
    return { ...now, reports: [...reports, ...now.reports], doubtful };
  }
}
