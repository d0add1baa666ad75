// What follows from facts about integers. A fact is a polynomial that is not negative.
import {
  fromTerms,
  minus,
  plus,
  scaled,
  symbol,
  symbolsIn,
  symbolsOf,
  textOf,
  whole,
  wholeOf,
  type Polynomial,
} from './polynomial.js';

/** Elimination gives up, proving nothing, when it holds more facts than this. */
const MOST_FACTS = 60;
const MOST_DIMENSIONS = 3;

const [UNIT, NOTHING] = [whole(1), whole(0)];
const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);
const divisorOf = (one: bigint, other: bigint): bigint =>
  other === 0n ? magnitude(one) : divisorOf(other, one % other);
const floorOf = (value: bigint, divisor: bigint): bigint =>
  (value - (((value % divisor) + divisor) % divisor)) / divisor;
const factorsIn = (given: Polynomial): bigint[] =>
  [...given].flatMap(([monomial, factor]) => (monomial ? [magnitude(factor)] : []));

/** Over the integers, 2x - 1 >= 0 means x - 1 >= 0. */
function tightened(fact: Polynomial): Polynomial {
  const divisor = factorsIn(fact).reduce(divisorOf, 0n);
  if (divisor <= 1n) return fact;
  return fromTerms([...fact].map(([monomial, factor]) => [monomial, floorOf(factor, divisor)]));
}

/** The claims, and the facts that are linked to them by shared symbols. */
function relevant(facts: readonly Polynomial[], claims: readonly Polynomial[]): Polynomial[] {
  const chosen = new Set(claims);
  for (const each of chosen) {
    const names = symbolsIn(each);
    for (const fact of facts)
      if (!chosen.has(fact) && symbolsIn(fact).some((name) => names.includes(name)))
        chosen.add(fact);
  }
  return [...chosen];
}

/** Whether the claims cannot all hold: Fourier-Motzkin elimination, with monomials as unknowns. */
function refutes(facts: readonly Polynomial[], ...claims: Polynomial[]): boolean {
  for (let rows = relevant(facts, claims); ;) {
    rows = [...new Map(rows.map(tightened).map((row) => [textOf(row), row])).values()];
    if (rows.some((row) => (wholeOf(row) ?? 0n) < 0n)) return true;
    const unknowns = new Set(rows.flatMap((row) => [...row.keys()]).filter(Boolean));
    if (unknowns.size === 0 || rows.length > MOST_FACTS) return false;
    const [{ unknown, below, above }] = [...unknowns]
      .map((name) => ({
        unknown: name,
        below: rows.filter((row) => (row.get(name) ?? 0n) > 0n),
        above: rows.filter((row) => (row.get(name) ?? 0n) < 0n),
      }))
      .sort(
        (one, other) =>
          one.below.length * one.above.length - other.below.length * other.above.length,
      );
    const combined = below.flatMap((low) =>
      above.map((high) => plus(scaled(low, -high.get(unknown)!), scaled(high, low.get(unknown)!))),
    );
    rows = [...rows.filter((row) => !row.has(unknown)), ...combined];
  }
}

export function implies(facts: readonly Polynomial[], claim: Polynomial): boolean {
  return refutes(facts, minus(NOTHING, claim, UNIT));
}

/** `value = rows * width + rest`, where the width is not negative. */
interface Split {
  readonly width: Polynomial;
  readonly rows: Polynomial;
  readonly rest: Polynomial;
}

/** The ways to read a flat subscript as a row and a column: by a symbol, or by its largest factor. */
function* splitsOf(value: Polynomial, facts: readonly Polynomial[]): Generator<Split> {
  const split = (width: Polynomial, rows: [string, bigint][], taken: Polynomial): Split => ({
    width,
    rows: fromTerms(rows),
    rest: minus(value, taken),
  });
  const products = [...value.keys()].map(symbolsOf).filter(({ length }) => length > 1);
  for (const name of new Set(products.flat())) {
    if (!implies(facts, symbol(name))) continue;
    const terms = [...value].filter(([monomial]) => symbolsOf(monomial).includes(name));
    const rows = terms.map(([monomial, factor]): [string, bigint] => {
      const names = symbolsOf(monomial);
      return [names.toSpliced(names.indexOf(name), 1).join('*'), factor];
    });
    yield split(symbol(name), rows, fromTerms(terms));
  }
  const width = factorsIn(value).reduce((most, factor) => (factor > most ? factor : most), 1n);
  if (width === 1n) return;
  const rows = [...value].map(([monomial, factor]): [string, bigint] => [
    monomial,
    monomial ? factor / width : floorOf(factor + width / 2n, width),
  ]);
  yield split(whole(width), rows, scaled(fromTerms(rows), width));
}

/** False only if the facts rule it out. */
export function mayBeZero(value: Polynomial, facts: readonly Polynomial[], depth = 1): boolean {
  const zero = (each: Polynomial): Polynomial[] => [each, minus(NOTHING, each)];
  if (refutes(facts, ...zero(value))) return false;
  if (depth === MOST_DIMENSIONS) return true;
  for (const { width, rows, rest } of splitsOf(value, facts)) {
    // In another row, the rest would have to make up for a whole width.
    const inOneRow =
      refutes(facts, minus(rows, UNIT), minus(NOTHING, rest, width)) &&
      refutes(facts, minus(NOTHING, rows, UNIT), minus(rest, width));
    if (!inOneRow) continue;
    const both = [...facts, ...zero(rows), ...zero(rest)];
    if (!mayBeZero(rest, both, depth + 1) || !mayBeZero(rows, both, depth + 1)) return false;
  }
  return true;
}
