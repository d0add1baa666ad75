// From a plan for each HyperOp to a whole mapping, with its simulated time.
import { transitOn, type Transit } from '../../../formulations/redefine/variables.js';
import { feedersOf, type HyperOp, type Code } from '../../machines/redefine/hyperop.js';
import { elementName, type RedefineFabric } from '../../machines/redefine/fabric.js';
import type { Plan, StoredMapping } from '../../machines/redefine/mapping.js';
import { measure } from '../../machines/redefine/measure.js';
import { storeCode } from '../../machines/redefine/stored-code.js';
import { timersFor, type Timer } from '../../machines/redefine/trial.js';
import type { Job } from '../scheduler.js';
import type { Search } from '../search.js';

/** A HyperOp takes over the context of one that must have started before anything reaches it. */
function colourContexts(hyperOps: readonly HyperOp[]): number[] {
  /** By HyperOp: a bit for each that has started by the time it has. */
  const started: bigint[] = [];
  let holders: number[] = [];
  return hyperOps.map((hyperOp, index) => {
    if (hyperOp.region !== hyperOps[index - 1]?.region) holders = [];
    const feeders = feedersOf(hyperOp).map((feeder) => started[feeder]);
    started[index] = feeders.reduce((all, bits) => all | bits, 1n << BigInt(index));
    const early = feeders.length === 0 || hyperOp.inputs.some((input) => 'variable' in input);
    const free = early
      ? -1
      : holders.findIndex((holder) => feeders.every((bits) => (bits >> BigInt(holder)) & 1n));
    const context = free < 0 ? holders.length : free;
    holders[context] = index;
    return context;
  });
}

export class Assembler {
  readonly timers: Timer[];
  readonly transit: Transit;
  private readonly contexts: number[] | undefined;
  private offered: readonly Plan[] = [];

  constructor(
    readonly job: Job<RedefineFabric>,
    readonly code: Code,
    readonly search: Search<StoredMapping>,
  ) {
    this.timers = timersFor(code, job.fabric);
    this.transit = transitOn(job.fabric);
    this.contexts =
      job.fabric.orchestrator.managedBy === 'compiler' ? colourContexts(code.hyperOps) : undefined;
  }

  offer(plans: readonly Plan[]): void {
    const { code, search, contexts } = this;
    const { kernel, fabric } = this.job;
    if (search.best && plans.every((plan, index) => plan === this.offered[index])) return;
    this.offered = plans;
    const needed = Math.max(-1, ...(contexts ?? [])) + 1;
    if (needed > fabric.orchestrator.contexts)
      return void search.notes.add(
        `The HyperOps need ${needed} contexts, and ${fabric.name} has ${fabric.orchestrator.contexts}`,
      );
    const { cycles, fault } = measure(kernel, code, fabric, plans, contexts);
    if (fault) return void search.notes.add(`The simulation stopped: ${fault.message}`);
    if (search.best && cycles >= search.best.metrics.cycles) return;
    const placement = plans.flatMap((plan, hyperOp) => {
      const { issues } = this.timers[hyperOp](plan);
      return plan.sequence.map((task, order) => ({
        kind: 'op' as const,
        name: code.hyperOps[hyperOp].tasks[task].name,
        resource: elementName(fabric, plan.places[task]),
        time: issues[task],
        hyperOp,
        order,
        sends: [...plan.sendOrders[task]],
      }));
    });
    search.offer({
      mapping: { placement, contexts, ...storeCode(code, fabric) },
      metrics: { cycles },
    });
  }
}

/**
 * Whether the verifier accepts no other code than this HyperOp, MOV trees apart. A function can be
 * compiled in any way, and a large graph cut in any way, so the model bounds neither.
 */
export function isOneShot({ kernel }: Job<RedefineFabric>, { hyperOps }: Code): boolean {
  return !kernel.program && hyperOps.length === 1;
}
