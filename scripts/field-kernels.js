// Writes the bundled binary-field reduction kernels: three variants for each NIST field.
// A statement named `glue` splits the input, adds the low half or sums across words; the published
// operation counts leave those out. The others are named for their round.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** x^m plus these powers of x is the field's polynomial. */
export const FIELDS = {
  163: [7, 6, 3, 0],
  233: [74, 0],
  283: [12, 7, 5, 0],
  409: [87, 0],
  571: [10, 5, 2, 0],
};

const upTo = (count) => [...Array(count).keys()];
const wordsFor = (bits) => Math.ceil(bits / 32);
const mask = (bits) => `0x${(2 ** bits - 1).toString(16)}`;

/** Each gives, for one word of the polynomial, the words of its product with `high`. */
export const VARIANTS = {
  software: {
    summary: 'shifts and XORs',
    multiply(high, shifts, op, shifted) {
      // As in the published count, the top word's unshifted term is XORed in though it is zero.
      return upTo(high.length + 1).map((at) =>
        shifts
          .map((by) => (by === 0 ? (high[at] ?? 0) : shifted(at, by)))
          .reduce((left, right) => op('Xor', left, right)),
      );
    },
  },
  clmul: {
    summary: 'a carry-less multiplier',
    multiply(high, shifts, op, _, glue) {
      const products = high.map((word) => op('ClMul', word, factorOf(shifts)));
      const carries = products.map((product) => glue('LShr', product, 32));
      return [
        products[0],
        ...products.slice(1).map((product, at) => op('Xor', product, carries[at])),
        carries.at(-1),
      ];
    },
  },
  migf: {
    summary: 'the MIGF multiplier',
    multiply: (high, shifts, op) =>
      upTo(high.length + 1).map((at) =>
        op('Migf', high[at] ?? 0, high[at - 1] ?? 0, factorOf(shifts)),
      ),
  },
};

function factorOf(shifts) {
  return `0x${shifts.reduce((total, by) => total + 2 ** by, 0).toString(16)}`;
}

export function fieldKernel(m, variant) {
  const { summary, multiply } = VARIANTS[variant];
  const [exponents, size, spare] = [FIELDS[m], wordsFor(m), m % 32];
  const lines = [];
  const emitter =
    (stem) =>
    (op, ...operands) => {
      lines.push(`${stem}_${lines.length} = ${op}(${operands.join(', ')})`);
      return `${stem}_${lines.length - 1}`;
    };
  const glue = emitter('glue');
  let words = upTo(wordsFor(2 * m - 1)).map((at) => `c${at}`);
  for (const [round, count] of [size, wordsFor(exponents[0])].entries()) {
    const op = emitter(`round${round + 1}`);
    // Registers are 64 bits wide, and left shifts leave bits above the word that must not come down.
    const clean = upTo(count + 1)
      .map((at) => words[size - 1 + at])
      .map((word) => (word && round > 0 ? glue('And', word, mask(32)) : word));
    const high = upTo(count).map((at) => {
      const low = glue('LShr', clean[at], spare);
      return clean[at + 1]
        ? glue('Or', low, glue('And', glue('Shl', clean[at + 1], 32 - spare), mask(32)))
        : low;
    });
    words = [...words.slice(0, size - 1), glue('And', words[size - 1], mask(spare))];
    const known = new Map();
    const shifted = (at, by) => {
      if (!known.has(`${at} ${by}`)) {
        const parts = [
          high[at] && op('Shl', high[at], by),
          high[at - 1] && op('LShr', high[at - 1], 32 - by),
        ].filter(Boolean);
        known.set(`${at} ${by}`, parts.length > 1 ? op('Xor', ...parts) : parts[0]);
      }
      return known.get(`${at} ${by}`);
    };
    for (const word of upTo(wordsFor(exponents[0] + 1))) {
      const shifts = exponents.filter((power) => power >> 5 === word).map((power) => power % 32);
      if (shifts.length === 0) continue;
      multiply(high, shifts, op, shifted, glue).forEach((term, at) => {
        if (term) words[at + word] = words[at + word] ? glue('Xor', words[at + word], term) : term;
      });
    }
  }
  const outputs = upTo(size).map(
    (at) => `r${at} = ${variant === 'migf' ? words[at] : glue('And', words[at], mask(32))}`,
  );
  return [
    `# Reduction in GF(2^${m}) with ${summary}; 32-bit words, lowest first.`,
    '# Written by scripts/field-kernels.js.',
    `Input: c[${wordsFor(2 * m - 1)}]`,
    ...lines,
    ...outputs,
    `Output: r[${size}]\n`,
  ].join('\n');
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const m of Object.keys(FIELDS))
    for (const variant of Object.keys(VARIANTS))
      writeFileSync(
        new URL(`../benchmarks/kernels/redefine/field/gf${m}-${variant}.dfg`, import.meta.url),
        fieldKernel(Number(m), variant),
      );
}
