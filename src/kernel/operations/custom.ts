// Custom units: binary-field arithmetic on 32-bit words, and fused dot products of doubles.
import { range } from '../../base/lists.js';
import { fromFloat64, toFloat64, wrap, type Word } from '../words.js';
import { binary, unary, type Operation, type OperationTable } from './operation.js';

/** The product over GF(2) of a polynomial and one of degree below 32. */
function carryless(value: Word, factor: Word): bigint {
  let product = 0n;
  for (let bits = wrap(factor, 32), term = value; bits > 0n; bits >>= 1n, term <<= 1n)
    if (bits & 1n) product ^= term;
  return product;
}

/** a0*b0 + a1*b1 + ..., with operands in that order, summed as (0 + 1) + (2 + 3). */
function dot(terms: number): Operation {
  return {
    operands: range(2 * terms).map(() => 'f64'),
    required: 2 * terms,
    apply(words) {
      const [first, second, ...rest] = range(terms).map(
        (term) => toFloat64(words[2 * term]) * toFloat64(words[2 * term + 1]),
      );
      return fromFloat64(
        rest.length > 0
          ? first + second + rest.reduce((left, right) => left + right)
          : first + second,
      );
    },
  };
}

export const CUSTOM_OPERATIONS: OperationTable = {
  ClMul: binary('integer', (left, right) => carryless(wrap(left, 32), right)),
  ClSquare: unary('integer', (word) => carryless(wrap(word, 32), word)),
  /** One word of a long product: the part of (high:low) * factor that lines up with `high`. */
  Migf: {
    operands: ['integer', 'integer', 'integer'],
    required: 3,
    apply: ([high, low, factor]) =>
      wrap(carryless((wrap(high, 32) << 32n) | wrap(low, 32), factor) >> 32n, 32),
  },
  Dot2: dot(2),
  Dot3: dot(3),
  Dot4: dot(4),
};
