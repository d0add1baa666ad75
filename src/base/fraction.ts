/** A positive ratio of whole numbers, in lowest terms. */
export type Fraction = readonly [numerator: number, denominator: number];

/** The greatest common divisor. That of 0 and n is n. */
export function gcd(one: number, other: number): number {
  return other === 0 ? Math.abs(one) : gcd(other, one % other);
}

export function fraction(numerator: number, denominator = 1): Fraction {
  const divisor = gcd(numerator, denominator);
  return [numerator / divisor, denominator / divisor];
}

/** Negative when `left` is the smaller. */
export function compareFractions(left: Fraction, right: Fraction): number {
  return left[0] * right[1] - right[0] * left[1];
}

/** "16/3", or "3" for a whole number. */
export function fractionText([numerator, denominator]: Fraction): string {
  return denominator === 1 ? String(numerator) : `${numerator}/${denominator}`;
}
