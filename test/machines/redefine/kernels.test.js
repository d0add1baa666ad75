import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { FIELDS, VARIANTS, fieldKernel } from '../../../scripts/field-kernels.js';
import { fftCall } from '../../../benchmarks/redefine-calls.js';
import { range, sum } from '../../../dist/src/base/lists.js';
import { seededRandom } from '../../../dist/src/base/random.js';
import { loadKernel, simulate } from '../../../dist/src/index.js';
import { findOperation } from '../../../dist/src/kernel/operations/index.js';
import { fromFloat64, toFloat64 } from '../../../dist/src/kernel/words.js';
import { listed } from './support.js';

async function outputsOf(kernel, inputs, fabric) {
  const { passed, reason, outputs } = await simulate(await listed(kernel, fabric), { inputs });
  expect(passed, reason).toBe(true);
  return outputs;
}

const polynomial = (exponents) =>
  exponents.reduce((bits, power) => bits | (1n << BigInt(power)), 0n);

describe('binary fields', () => {
  function longDivision(value, m) {
    for (let bit = 2 * m; bit >= m; bit--)
      if ((value >> BigInt(bit)) & 1n) value ^= polynomial([m, ...FIELDS[m]]) << BigInt(bit - m);
    return value;
  }

  // Shifts and XORs, multiplications and XORs, and MIGF operations, each for rounds 1 and 2.
  // The paper prints 6 for the 7 of m = 233, against its own formula.
  test.each([
    [163, [36, 36, 6, 6], [6, 5, 1, 0], [7, 2], [161, 12, 10, 5, 1]],
    [233, [16, 7, 6, 2], [16, 14, 6, 4], [18, 8], [231, 146, 72]],
    [283, [54, 54, 6, 6], [9, 8, 1, 0], [10, 2], [281, 22, 12, 10, 8, 5, 3]],
    [409, [26, 12, 6, 2], [26, 24, 6, 4], [28, 8], [407, 172, 85]],
    [571, [108, 108, 6, 6], [18, 17, 1, 0], [19, 2], [569, 18, 3, 2, 0]],
  ])(
    'm = %i has the published operation counts, and reduces like long division',
    async (m, software, clmul, migf, top) => {
      const random = seededRandom(m);
      const values = [
        1n << BigInt(2 * m - 2),
        ...[0.5, 1].map((density) => polynomial(range(2 * m - 1).filter(() => random() < density))),
      ];
      expect(longDivision(values[0], m)).toBe(polynomial(top));
      const c = values.map((value) =>
        range(Math.ceil((2 * m - 1) / 32)).map((at) =>
          Number(BigInt.asUintN(32, value >> BigInt(32 * at))),
        ),
      );
      for (const variant of Object.keys(VARIANTS)) {
        const file = new URL(
          `../../../benchmarks/kernels/redefine/field/gf${m}-${variant}.dfg`,
          import.meta.url,
        );
        expect(readFileSync(file, 'utf8')).toBe(fieldKernel(m, variant));
        const kernel = await loadKernel(`gf${m}-${variant}`);
        const counts = ['round1', 'round2'].flatMap((round) => {
          const ops = kernel.nodes.filter(({ name }) => name.startsWith(round));
          const xors = ops.filter(({ op }) => op === 'Xor').length;
          return variant === 'migf' ? [ops.length] : [ops.length - xors, xors];
        });
        expect(counts, variant).toEqual({ software, clmul, migf }[variant]);
        const { r } = await outputsOf(kernel, { c }, 'redefine-crypto');
        expect(
          r.map((words) => words.reduceRight((all, word) => (all << 32n) | BigInt(word), 0n)),
        ).toEqual(values.map((value) => longDivision(value, m)));
      }
    },
  );

  test('squaring spreads the bits', () =>
    expect(findOperation('ClSquare').apply([0x8000000bn])).toBe(0x4000000000000045n));

  test('MIGF', () =>
    expect(findOperation('Migf').apply([0x12345678n, 0x9abcdef0n, 0xc9n])).toBe(0x14a847d7n));
});

describe.each([
  ['', 'redefine'],
  ['-fused', 'redefine-kalman'],
])('Kalman filtering%s', (suffix, fabric) => {
  async function check(kernel, inputs, expected) {
    const words = (value) => (Array.isArray(value) ? value.map(words) : String(fromFloat64(value)));
    const outputs = await outputsOf(
      kernel + suffix,
      Object.fromEntries(Object.entries(inputs).map(([name, value]) => [name, words(value)])),
      fabric,
    );
    const found = Object.values(outputs)
      .flat(2)
      .map((word) => toFloat64(BigInt(word)));
    expect(found).toEqual(expected.map((value) => expect.closeTo(value, 10)));
  }

  test('two steps', () =>
    check(
      'kalman',
      {
        x: [
          [0, 1],
          [1.75, 1.25],
        ],
        p: [
          [1, 0, 1],
          [0.75, 0.25, 1.75],
        ],
        q: [
          [1, 1],
          [1, 1],
        ],
        r: [1, 1],
        z: [2, 3],
      },
      [1.75, 1.25, 3, 1.25, 0.75, 0.25, 1.75, 0.8, 0.4, 1.95],
    ));

  test('Faddeeva', () =>
    check(
      'faddeeva',
      { A: [[3, 1, 4, 3]], B: [[5, 10, 15, 20]], C: [[1, 2, 3, 4]], D: [[1, 0, 0, 1]] },
      [11, 10, 20, 23],
    ));
});

test('a dot product of 4 is 7 operations, which at 700 MHz is the published 4.9 Gflops', async () => {
  const nodes = (await loadKernel('kalman-fused')).nodes.filter(({ op }) => op === 'Dot4');
  const multiplications = nodes[0].operands.length / 2;
  expect((2 * multiplications - 1) * 700).toBe(4900);
  expect(toFloat64(findOperation('Dot4').apply([1, 2, 3, 4, 5, 6, 7, 8].map(fromFloat64)))).toBe(
    100,
  );
});

describe('known answers', () => {
  const bytes = (hex) => [...Buffer.from(hex, 'hex')];

  test('an AES round: round 1 of the example in FIPS 197', async () => {
    const inputs = {
      in: bytes('193de3bea0f4e22b9ac68d2ae9f84808'),
      key: bytes('a0fafe1788542cb123a339392a6c7605'),
      out: { length: 16 },
    };
    expect((await outputsOf('aes-round', inputs)).out).toEqual(
      bytes('a49c7ff2689f352b6b5bea43026a5049'),
    );
  });

  test('SHA-1', async () => {
    const { hash } = await outputsOf('sha1', {
      block: [0x61626380, ...Array(14).fill(0), 24],
      hash: [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0],
    });
    expect(hash.map((word) => word.toString(16).padStart(8, '0')).join('')).toBe(
      createHash('sha1').update('abc').digest('hex'),
    );
  });

  test('the IDCT is within one of its definition', async () => {
    const spectrum = range(64).map((at) => ((at * 37) % 101) - 50);
    const weight = (x, u) =>
      (u === 0 ? Math.SQRT1_2 : 1) * 0.5 * Math.cos(((2 * x + 1) * u * Math.PI) / 16);
    const { out } = await outputsOf('idct', { in: spectrum, out: { length: 64 } });
    for (const at of range(64)) {
      const exact = sum(
        spectrum.map((value, k) => value * weight(at % 8, k % 8) * weight(at >> 3, k >> 3)),
      );
      expect(Math.abs(out[at] - exact)).toBeLessThan(1);
    }
  });

  test('a matrix product', async () => {
    const { C } = await outputsOf('gemm', {
      n: 2,
      alpha: 1,
      beta: 0,
      A: [1, 2, 3, 4],
      B: [5, 6, 7, 8],
      C: [9, 9, 9, 9],
    });
    expect(C).toEqual([19, 22, 43, 50]);
  });

  test('the FFT is the discrete Fourier transform', async () => {
    const samples = range(16).map((at) => (at * 7) % 5);
    const { re, im } = await outputsOf(
      'fft-radix2',
      fftCall(
        samples,
        samples.map(() => 0),
      ),
    );
    const transform = (wave) =>
      range(16).map((k) =>
        expect.closeTo(sum(samples.map((value, at) => value * wave((-Math.PI * k * at) / 8))), 9),
      );
    expect([re, im]).toEqual([transform(Math.cos), transform(Math.sin)]);
  });
});
