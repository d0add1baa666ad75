// Arguments for the C functions that the REDEFINE benchmarks and tests run.
import { range } from '../dist/src/base/lists.js';
import { callOf } from './c-calls.js';

const pattern = (count, span) => range(count).map((at) => (at * 37 + 11) % span);

export function fftCall(re, im) {
  const n = re.length;
  const angles = range(n / 2).map((k) => (-2 * Math.PI * k) / n);
  return { n, re, im, wre: angles.map(Math.cos), wim: angles.map(Math.sin) };
}

export const REDEFINE_CALLS = {
  crc32: callOf('crc32', 256),
  'aes-round': { in: pattern(16, 256), key: pattern(16, 251), out: { length: 16 } },
  sha1: { block: pattern(16, 999), hash: pattern(5, 999) },
  idct: { in: pattern(64, 200), out: { length: 64 } },
  sobel: callOf('sobel', 62),
  gemm: callOf('gemm', 12),
  'fft-radix2': fftCall(pattern(64, 9), pattern(64, 7)),
};
