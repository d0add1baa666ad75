// Seeded arguments for the bundled C kernels, for any number of iterations of their inner loops.
import { range } from '../dist/src/base/lists.js';
import { below, seededRandom } from '../dist/src/base/random.js';

function callsWith(random) {
  const whole = (count, least = -99, span = 199) =>
    range(count).map(() => least + below(random, span));
  // Sums of these are exact in any order, so regrouped sums compare exactly too.
  const real = (count) => whole(count, -32, 65).map((value) => value / 4);
  const rows = (count, make) => range(count).map(make);
  return {
    butterfly: (half) => ({ blocks: 3, half, scale: 0.7, in: real(6 * half), out: real(6 * half) }),
    crc32: (n) => ({ n, data: whole(n, 0, 256) }),
    dot: (n) => ({ n, a: whole(n), b: whole(n) }),
    fir: (n) => ({ n, x: whole(n + 3, -32768, 65536), y: whole(n) }),
    gemm: (n) => ({ n, alpha: 1.1, beta: 0.3, A: real(n * n), B: real(n * n), C: real(n * n) }),
    histogram: (n) => ({ n, pixels: whole(n, 0, 256), bins: { length: 16 } }),
    kmeans: (n) => ({ n, point: real(n), centre: real(n) }),
    needle: (n) => ({
      n: n + 1,
      penalty: 10,
      score: whole(n + 1),
      above: whole(n + 1),
      row: whole(n + 1),
    }),
    prefix: (n) => ({ n: n + 1, a: whole(n + 1) }),
    relu: (n) => ({ n, bias: 0.1, x: real(n), y: real(n) }),
    saxpy: (n) => ({ n, a: 1.7, x: real(n), y: real(n) }),
    search: (n) => ({ n: n + (n % 2), a: [...whole(n), 501], key: 500, tolerance: 2 }),
    sobel: (n) => ({
      h: 4,
      w: n + 2,
      in: rows(4, () => whole(n + 2, 90, 90)),
      out: rows(4, () => whole(n + 2, 0, 1)),
    }),
    spmv: (n) => ({
      rows: 3,
      start: [0, n, n, 2 * n],
      column: whole(2 * n, 0, 8),
      value: real(2 * n),
      x: real(8),
      y: real(3),
    }),
    stencil: (n) => ({
      h: 4,
      w: n + 2,
      centre: 0.4,
      side: 0.15,
      in: rows(4, () => real(n + 2)),
      out: rows(4, () => real(n + 2)),
    }),
    upcase: (n) => ({ text: [...whole(n, 60, 67), 0, 97] }),
  };
}

export const C_KERNELS = Object.keys(callsWith());

/** Inputs with which the inner loop of a bundled C kernel runs about `trips` iterations. */
export function callOf(name, trips, seed = 1) {
  return callsWith(seededRandom(seed + trips))[name](trips);
}
