// Lowers a 0/1 model to clauses.
import { isBinary, type Constraint, type Linear, type Literal, type Model } from './model.js';

export interface Cnf {
  /** The model's variables keep their numbers; counters follow them. */
  readonly variableCount: number;
  readonly clauses: readonly (readonly Literal[])[];
}

/** A weight is encoded by repeating its literal, so it must be small. */
const HEAVIEST = 16;
const PAIRWISE_UP_TO = 5;

/** Why the model cannot be written as clauses, if it cannot. */
export function obstacleToCnf(model: Model): string | undefined {
  const integer = model.variables.find((domain) => !isBinary(domain));
  if (integer) return `it has variables that are not 0/1, such as ${integer.name}`;
  const weights = model.constraints.flatMap((constraint) =>
    constraint.kind === 'linear' ? constraint.terms : [],
  );
  const heavy = [...weights, ...(model.objective ?? [])].some(
    ([weight]) => !Number.isInteger(weight) || Math.abs(weight) > HEAVIEST,
  );
  return heavy ? `it has coefficients that are not whole numbers up to ${HEAVIEST}` : undefined;
}

export class CnfEncoder implements Cnf {
  readonly clauses: (readonly Literal[])[] = [];
  variableCount: number;

  constructor(model: Model) {
    this.variableCount = model.variables.length;
    model.variables.forEach(({ lower, upper }, index) => {
      if (lower > 0) this.clauses.push([index + 1]);
      if (upper < 1) this.clauses.push([-index - 1]);
    });
    for (const constraint of model.constraints) this.add(constraint);
  }

  add(constraint: Constraint): void {
    if (constraint.kind === 'linear') return this.linear(constraint);
    const { kind, literals, count } = constraint;
    if (kind !== 'atMost') this.atLeast(count, literals, []);
    if (kind !== 'clause') this.atMost(count, literals, []);
  }

  private linear({ terms, sense, bound, when = [] }: Linear): void {
    const literals = terms.flatMap(([weight, variable]) =>
      Array<Literal>(Math.abs(weight)).fill(Math.sign(weight) * variable),
    );
    const count = bound + literals.filter((literal) => literal < 0).length;
    const unless = when.map((literal) => -literal);
    if (sense !== '>=') this.atMost(Math.floor(count), literals, unless);
    if (sense !== '<=') this.atLeast(Math.ceil(count), literals, unless);
  }

  private atLeast(count: number, literals: readonly Literal[], unless: readonly Literal[]): void {
    this.atMost(
      literals.length - count,
      literals.map((literal) => -literal),
      unless,
    );
  }

  private atMost(count: number, literals: readonly Literal[], unless: readonly Literal[]): void {
    const forbid = (...together: Literal[]): void =>
      void this.clauses.push([...together.map((literal) => -literal), ...unless]);
    if (count >= literals.length) return;
    if (count < 0) forbid();
    else if (count === 0) literals.forEach((literal) => forbid(literal));
    else if (count === literals.length - 1)
      this.clauses.push([...literals.map((literal) => -literal), ...unless]);
    else if (count > 1) this.counter(count, literals, forbid);
    else if (literals.length <= PAIRWISE_UP_TO) {
      literals.forEach((literal, index) =>
        literals.slice(0, index).forEach((other) => forbid(literal, other)),
      );
    } else {
      // Commander encoding: at most one in each small group, and at most one group in use.
      const commanders: Literal[] = [];
      for (let start = 0; start < literals.length; start += PAIRWISE_UP_TO - 1) {
        const group = literals.slice(start, start + PAIRWISE_UP_TO - 1);
        const commander = ++this.variableCount;
        this.atMost(1, group, unless);
        for (const literal of group) this.clauses.push([-literal, commander]);
        this.clauses.push([-commander, ...group]);
        commanders.push(commander);
      }
      this.atMost(1, commanders, unless);
    }
  }

  /** A sequential counter: reached[j] says that more than j of the literals so far hold. */
  private counter(
    count: number,
    literals: readonly Literal[],
    forbid: (...together: Literal[]) => void,
  ): void {
    let reached: Literal[] = [];
    for (const literal of literals) {
      if (reached.length === count) forbid(literal, reached[count - 1]);
      const before = reached;
      reached = Array.from(
        { length: Math.min(count, before.length + 1) },
        () => ++this.variableCount,
      );
      reached.forEach((now, index) => {
        if (index < before.length) this.clauses.push([-before[index], now]);
        this.clauses.push(index === 0 ? [-literal, now] : [-literal, -before[index - 1], now]);
      });
    }
  }
}
