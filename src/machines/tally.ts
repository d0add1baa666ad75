import { listed, obtain } from '../base/lists.js';
import type { Violation } from './machine.js';

/** A verifier's count of the distinct users of each place, such as "pe:3 in cycle 2". */
export class Tally {
  private readonly users = new Map<string, Set<string>>();

  constructor(
    private readonly rule: string,
    private readonly what: string,
    private readonly limit: number,
  ) {}

  add(place: string, user: string): void {
    obtain(this.users, place, () => new Set()).add(user);
  }

  get peak(): number {
    return [...this.users.values()].reduce((most, users) => Math.max(most, users.size), 0);
  }

  get total(): number {
    return [...this.users.values()].reduce((count, users) => count + users.size, 0);
  }

  violations(): Violation[] {
    return [...this.users]
      .filter(([, users]) => users.size > this.limit)
      .map(([place, users]) => ({
        rule: this.rule,
        message: `${place} has ${users.size} ${this.what} (${listed([...users])}); the limit is ${this.limit}`,
      }));
  }
}
