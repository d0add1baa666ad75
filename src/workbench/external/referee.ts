// Judges an outside mapper's answers one by one, and keeps the account of them.
import { messageOf } from '../../base/errors.js';
import type { Fabric, Violation } from '../../machines/machine.js';
import { metricLabel, type Metrics } from '../../machines/metrics.js';
import type { Printed } from '../../schedulers/external/program.js';
import type { Completer, Draft, Taker } from '../../schedulers/outside.js';
import { Search } from '../../schedulers/search.js';
import { attemptOf } from '../attempt.js';
import type { PreparedJob } from '../job.js';
import type { ExternalFault } from '../result.js';
import { readAnswer } from './answer.js';

const MOST_FAULTS_KEPT = 10;
const LONGEST_MESSAGE = 500;
/** In seconds. */
const LEAST_PATIENCE = 2;

/** A search whose clock can be held at the moment when an answer came, since checking is on us. */
export class HeldSearch extends Search<object> {
  heldAt?: number;

  override get seconds(): number {
    return this.heldAt ?? this.elapsed;
  }

  get elapsed(): number {
    return super.seconds;
  }
}

export interface Completing {
  readonly posed: object;
  readonly completer: Completer<Fabric, object, object>;
}

/** What a completion may spend. */
export interface Allowance {
  readonly seconds: number;
  readonly hurry: AbortSignal;
}

export class Referee {
  readonly faults: ExternalFault[] = [];
  wrong = 0;
  /** What was added to the best answer, if it was a draft. */
  completed?: string;
  /** Why the last answer that was not wrong gave no schedule. */
  setback?: string;
  /** Where the best answer's own metrics were untrue. */
  untrue?: string;
  /** When the last completion ended. */
  busyUntil = 0;
  /** The longest that a placement has taken to get its first routes. */
  private slowest = 0;

  constructor(
    private readonly prepared: PreparedJob,
    private readonly search: HeldSearch,
    private readonly taker: Taker<object>,
    private readonly completing?: Completing,
  ) {}

  async judge({ number, text, seconds }: Printed, allowance: Allowance): Promise<void> {
    let violation: Violation | undefined;
    try {
      const answer = readAnswer(this.prepared, text, this.completing?.completer.isDraft);
      if ('violation' in answer) violation = answer.violation;
      else if ('draft' in answer) violation = await this.complete(answer.draft, number, allowance);
      else if ('mapping' in answer)
        violation = await this.accept(answer.mapping, seconds, { claimed: answer.claimed });
      else this.setback = `it reported "${answer.verdict}", which proves nothing`;
    } catch (error) {
      violation = { rule: 'format', message: `it could not be checked: ${messageOf(error)}` };
    }
    if (violation && ++this.wrong <= MOST_FAULTS_KEPT) {
      const message = violation.message.slice(0, LONGEST_MESSAGE);
      this.faults.push({ answer: number, rule: violation.rule, message });
    }
  }

  private async accept(
    mapping: object,
    seconds: number,
    { claimed, completed }: { claimed?: unknown; completed?: string },
  ): Promise<Violation | undefined> {
    const { search } = this;
    const { result, violations } = await attemptOf(this.prepared, mapping);
    if (!result) return violations[0];
    const before = search.best;
    search.heldAt = Math.max(seconds, search.history.at(-1)?.seconds ?? 0);
    this.taker.offer({ mapping, metrics: result.metrics });
    // An optimum ends the run at the moment when it came.
    if (search.status !== 'optimal') search.heldAt = undefined;
    if (search.best !== before)
      [this.completed, this.untrue] = [completed, this.untruth(claimed, result.metrics)];
    return undefined;
  }

  private untruth(claimed: unknown, metrics: Metrics): string | undefined {
    const said = (name: string): unknown => (claimed as Record<string, unknown> | null)?.[name];
    const name = this.prepared.machine.objectives.find(
      (each) => typeof said(each) === 'number' && said(each) !== metrics[each],
    );
    return name && `the ${metricLabel(name)} is ${metrics[name]}, not ${said(name)}`;
  }

  private async complete(
    draft: Draft,
    number: number,
    { seconds, hurry }: Allowance,
  ): Promise<Violation | undefined> {
    const { posed, completer } = this.completing!;
    const { job } = this.prepared;
    const fault = completer.fault(posed, draft, job);
    if (fault) return fault;
    const { search } = this;
    let [best, foundAt] = [undefined as unknown, 0];
    // Past the limit, the first completion has to do.
    const settle = (): void => {
      if (inner.best !== best) [best, foundAt] = [inner.best, search.elapsed];
      if (best && search.over) inner.stop();
    };
    // Once there is a schedule, a placement without routes must not use up the time.
    const patience = search.best ? Math.max(LEAST_PATIENCE, 3 * this.slowest) : Infinity;
    const inner: Search<object> = new Search({
      ...search.settings,
      seconds: Math.min(seconds, patience),
      onProgress: settle,
    });
    const timer = setInterval(settle, 20);
    const completed = await completer
      .complete(posed, draft, inner, job, hurry)
      .finally(() => clearInterval(timer));
    this.busyUntil = search.elapsed;
    if (inner.best)
      this.slowest = Math.max(this.slowest, inner.history.find((event) => event.best)!.seconds);
    if (inner.best) return this.accept(inner.best.mapping, foundAt, { completed });
    const how = inner.infeasible === undefined ? 'no routes were found for it' : 'it has no routes';
    this.setback = `the placement of answer ${number} could not be completed: ${how}, which proves nothing about other placements`;
    return undefined;
  }
}
