// Every timing rule reads "if these hold, this instant is at least so many cycles after that one".
// The rules are collected first, and then written over integers or over 0/1 variables.
import { append, obtain, range } from '../../src/base/lists.js';
import type { Literal, ModelBuilder, Rules, Term, Values } from '../../src/solvers/model.js';

export type Instant = number;
/** Cycle 0, the start of the transfer. */
export const START: Instant = 0;

/** `order` has an integer per instant; `timed` has a 0/1 variable per instant and cycle. */
export type Encoding = 'timed' | 'order';

interface Lag {
  readonly rules: Rules;
  readonly subject: string;
  readonly later: Instant;
  readonly earlier: Instant;
  readonly gap: number;
  readonly when: readonly Literal[];
}

/** One packet's use of a resource: at one of these instants, if that one's literal holds. */
export type Claim = readonly (readonly [Instant, Literal])[];

interface Exclusion {
  readonly rules: Rules;
  readonly subject: string;
  readonly claims: readonly Claim[];
}

export class Clock {
  private readonly names = ['start'];
  private readonly lags: Lag[] = [];
  private readonly exclusions: Exclusion[] = [];
  private earliest: number[] = [];
  /** By instant: its integer, or "it is at least c" for each cycle c after its earliest. */
  private variables: number[][] = [];

  instant(name: string): Instant {
    return this.names.push(name) - 1;
  }

  after(
    rules: Rules,
    subject: string,
    later: Instant,
    earlier: Instant,
    gap: number,
    when: readonly Literal[] = [],
  ): void {
    this.lags.push({ rules, subject, later, earlier, gap, when });
  }

  /** No two of the claims fall in one cycle. */
  exclusive(rules: Rules, subject: string, claims: readonly Claim[]): void {
    this.exclusions.push({ rules, subject, claims });
  }

  /** Longest paths from the start, or to the horizon, over the rules that always apply. */
  private slack(from: 'earlier' | 'later'): number[] {
    const to = from === 'earlier' ? 'later' : 'earlier';
    const always = this.lags.filter(({ when }) => when.length === 0);
    const lengths = this.names.map(() => 0);
    for (let changed = true; changed;) {
      changed = false;
      for (const lag of always) {
        if (lengths[lag[to]] >= lengths[lag[from]] + lag.gap) continue;
        lengths[lag[to]] = lengths[lag[from]] + lag.gap;
        changed = true;
      }
    }
    return lengths;
  }

  lowerBound(instant: Instant): number {
    return this.slack('earlier')[instant];
  }

  /** Writes the rules for runs in which `end`, the last instant, comes by the horizon. */
  encode(builder: ModelBuilder, encoding: Encoding, end: Instant, horizon: number): void {
    const soonest = this.slack('earlier');
    const latest = this.slack('later').map((tail, instant) =>
      instant === START ? 0 : Math.max(soonest[instant], horizon - tail),
    );
    // Windows usually keep the horizon. Where they would be empty, the solver is left to see why.
    const overruns = soonest[end] > horizon;
    this.earliest = overruns ? soonest.map(() => 0) : soonest;
    if (encoding === 'timed') this.encodeByCycle(builder, latest);
    else this.encodeByOrder(builder, latest);
    if (!overruns) return;
    const rules = builder.family({
      name: 'horizon',
      formula: String.raw`T \le H`,
      explanation: 'The last result arrives by the horizon.',
    });
    if (encoding === 'timed') rules.clause('T', [-this.variables[end][horizon]]);
    else rules.linear('T', this.terms(end), '<=', horizon);
  }

  private encodeByOrder(builder: ModelBuilder, latest: readonly number[]): void {
    const { earliest } = this;
    for (const { rules, subject, claims } of this.exclusions) {
      const uses = claims.flatMap((claim, packet) =>
        claim.map(([instant, literal]) => ({ packet, instant, literal })),
      );
      for (const one of uses) {
        for (const other of uses.filter(({ packet }) => packet < one.packet)) {
          if (
            latest[one.instant] < earliest[other.instant] ||
            latest[other.instant] < earliest[one.instant]
          )
            continue;
          const sooner = builder.binary(`sooner_${subject}_${one.instant}_${other.instant}`);
          this.after(rules, subject, other.instant, one.instant, 1, [
            one.literal,
            other.literal,
            sooner,
          ]);
          this.after(rules, subject, one.instant, other.instant, 1, [
            one.literal,
            other.literal,
            -sooner,
          ]);
        }
      }
    }
    this.variables = this.names.map((name, instant) => [
      builder.integer(name, earliest[instant], latest[instant]),
    ]);
    for (const { rules, subject, later, earlier, gap, when } of this.lags) {
      if (earliest[later] >= latest[earlier] + gap) continue;
      rules.linear(
        subject,
        [
          [1, this.variables[later][0]],
          [-1, this.variables[earlier][0]],
        ],
        '>=',
        gap,
        when,
      );
    }
  }

  /** Grows with the instant, by one a cycle. */
  terms(instant: Instant): Term[] {
    return this.variables[instant].map((variable) => [1, variable]);
  }

  read(instant: Instant, values: Values, encoding: Encoding): number {
    return this.variables[instant].reduce(
      (total, variable) => total + values[variable],
      encoding === 'timed' ? this.earliest[instant] : 0,
    );
  }

  private encodeByCycle(builder: ModelBuilder, latest: readonly number[]): void {
    const { earliest } = this;
    const steps = builder.family({
      name: 'unary',
      formula: String.raw`[t \ge c+1] \Rightarrow [t \ge c]`,
      explanation: 'An instant is written as one 0/1 variable for each cycle that it may reach.',
    });
    this.variables = this.names.map((name, instant) => {
      const reached = range(latest[instant] - earliest[instant]).map((step) =>
        builder.binary(`${name}_ge${earliest[instant] + step + 1}`),
      );
      reached.slice(1).forEach((literal, step) => steps.implies(name, literal, [reached[step]]));
      return reached;
    });
    const atLeast = (instant: Instant, cycle: number): Literal =>
      this.variables[instant][cycle - earliest[instant] - 1];
    for (const { rules, subject, later, earlier, gap, when } of this.lags) {
      for (
        let cycle = Math.max(earliest[earlier], earliest[later] - gap + 1);
        cycle <= latest[earlier];
        cycle++
      ) {
        const clause = when.map((literal) => -literal);
        if (cycle > earliest[earlier]) clause.push(-atLeast(earlier, cycle));
        const possible = cycle + gap <= latest[later];
        rules.clause(subject, possible ? [...clause, atLeast(later, cycle + gap)] : clause);
        if (!possible) break;
      }
    }
    for (const { rules, subject, claims } of this.exclusions) {
      const users = new Map<number, Literal[]>();
      claims.forEach((claim, packet) => {
        const cycles = new Map<number, Literal>();
        for (const [instant, literal] of claim) {
          for (let cycle = earliest[instant]; cycle <= latest[instant]; cycle++) {
            const uses = obtain(cycles, cycle, () =>
              builder.binary(`uses_${subject}_${packet}_${cycle}`),
            );
            const elsewhen = [-atLeast(instant, cycle), atLeast(instant, cycle + 1)].filter(
              Boolean,
            );
            rules.clause(subject, [-literal, ...elsewhen, uses]);
          }
        }
        for (const [cycle, literal] of cycles) append(users, cycle, literal);
      });
      for (const literals of users.values()) rules.atMost(subject, 1, literals);
    }
  }
}
