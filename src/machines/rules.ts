// What every verifier is made of: named rules, checked in stages.
import { obtain, sum } from '../base/lists.js';
import { listed } from '../base/wording.js';
import type { Verdict } from './machine.js';
import type { Metrics } from './metrics.js';

/** Far longer than any schedule of a kernel that loads; it keeps a damaged file from hanging us. */
export const LAST_CYCLE = 2 ** 20;

/** Gives a message for each way in which the subject breaks it. */
export type Rule<Subject> = (subject: Subject) => Iterable<string>;

/** Checks rules by name, stage by stage: a stage makes sense only once the earlier ones hold. */
export function judge<Subject>(
  subject: Subject,
  stages: readonly Record<string, Rule<Subject>>[],
  metricsOf: (subject: Subject) => Metrics,
): Verdict {
  for (const rules of stages) {
    const violations = Object.entries(rules).flatMap(([rule, check]) =>
      [...check(subject)].map((message) => ({ rule, message })),
    );
    if (violations.length > 0) return { violations };
  }
  return { violations: [], metrics: metricsOf(subject) };
}

/** The opening stages: the machine has hardware for the kernel, and each node is placed once. */
export function preliminaries(
  unsupported: string | undefined,
  unmatched: readonly string[],
): Record<string, Rule<unknown>>[] {
  return [{ kernel: () => (unsupported ? [unsupported] : []) }, { placement: () => unmatched }];
}

/** Counts the distinct users of each place, such as "pe:3 in cycle 2". */
export class Tally {
  private readonly users = new Map<string, Set<string>>();

  constructor(
    private readonly what: string,
    private readonly limit = Infinity,
  ) {}

  add(place: string, user: string): void {
    obtain(this.users, place, () => new Set()).add(user);
  }

  get peak(): number {
    return [...this.users.values()].reduce((most, users) => Math.max(most, users.size), 0);
  }

  get total(): number {
    return sum([...this.users.values()].map((users) => users.size));
  }

  *excesses(): Iterable<string> {
    for (const [place, users] of this.users)
      if (users.size > this.limit)
        yield `${place} has ${users.size} ${this.what} (${listed([...users])}); the limit is ${this.limit}`;
  }
}
