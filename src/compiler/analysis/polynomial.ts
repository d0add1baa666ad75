// Polynomials with integer coefficients, over named symbols.

/** Coefficients, none of them zero, by monomial: its symbols in order, joined by `*`. */
export type Polynomial = ReadonlyMap<string, bigint>;

export const symbolsOf = (monomial: string): string[] => (monomial ? monomial.split('*') : []);

export function fromTerms(terms: Iterable<readonly [string, bigint]>): Polynomial {
  const result = new Map<string, bigint>();
  for (const [monomial, factor] of terms) {
    const total = (result.get(monomial) ?? 0n) + factor;
    if (total === 0n) result.delete(monomial);
    else result.set(monomial, total);
  }
  return result;
}

export const whole = (value: number | bigint): Polynomial => fromTerms([['', BigInt(value)]]);
export const symbol = (name: string): Polynomial => new Map([[name, 1n]]);
export const plus = (...addends: Polynomial[]): Polynomial =>
  fromTerms(addends.flatMap((addend) => [...addend]));

export function scaled(given: Polynomial, scale: bigint): Polynomial {
  return fromTerms([...given].map(([monomial, factor]) => [monomial, factor * scale]));
}

export function minus(left: Polynomial, ...others: Polynomial[]): Polynomial {
  return plus(left, scaled(plus(...others), -1n));
}

export function times(left: Polynomial, right: Polynomial): Polynomial {
  return fromTerms(
    [...left].flatMap(([one, factor]) =>
      [...right].map(([other, scale]) => {
        const monomial = [...symbolsOf(one), ...symbolsOf(other)].sort().join('*');
        return [monomial, factor * scale] as const;
      }),
    ),
  );
}

export function symbolsIn(given: Polynomial): string[] {
  return [...given.keys()].flatMap(symbolsOf);
}

/** Replaces each symbol for which `valueOf` gives something. */
export function substitute(
  given: Polynomial,
  valueOf: (name: string) => Polynomial | undefined,
): Polynomial {
  const terms = [...given].map(([monomial, factor]) =>
    symbolsOf(monomial).reduce(
      (product, name) => times(product, valueOf(name) ?? symbol(name)),
      whole(factor),
    ),
  );
  return plus(...terms);
}

/** The value of a polynomial without symbols. */
export function wholeOf(given: Polynomial): bigint | undefined {
  return given.size === Number(given.has('')) ? (given.get('') ?? 0n) : undefined;
}

/** Equal for equal polynomials. */
export function textOf(given: Polynomial): string {
  return [...given]
    .map(([monomial, factor]) => `${factor} ${monomial}`)
    .sort()
    .join();
}

export const equal = (left: Polynomial, right: Polynomial): boolean =>
  left.size === right.size &&
  [...left].every(([monomial, factor]) => right.get(monomial) === factor);
