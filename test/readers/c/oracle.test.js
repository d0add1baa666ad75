import { expect } from 'vitest';
import { C_KERNELS, callOf } from '../../../benchmarks/c-calls.js';
import { range } from '../../../dist/src/base/lists.js';
import { randomLoop } from '../../random-c.js';
import { testWith } from '../../support.js';
import { bundledText, expectLikeGcc, runUnmapped, withOracle } from './support.js';

const gccTest = testWith('gcc');

function randomLoops(count) {
  return withOracle(
    range(count).map((seed) => {
      const { text, call } = randomLoop(seed);
      return { text, calls: [call(0), call(1), call(2, true), call(19), call(21, true)] };
    }),
  );
}

gccTest('the bundled kernels compute what gcc does on a time-shared fabric', async () => {
  const sources = C_KERNELS.map((name) => ({
    text: bundledText(name),
    calls: [0, 1, 2, 11].map((trips) => callOf(name, trips)),
  }));
  expect(sources.length).toBeGreaterThanOrEqual(12);
  for (const subject of await withOracle(sources))
    await expectLikeGcc(subject, { scheduler: 'negotiate' });
});

gccTest('random loops, if-converted, compute what gcc does', async () => {
  for (const { text, kernel, calls, expected } of await randomLoops(50))
    expect(
      calls.map((inputs) => runUnmapped(kernel, inputs)),
      text,
    ).toEqual(expected);
});

gccTest('random loops compute what gcc does on a time-shared fabric', async () => {
  const small = (await randomLoops(24)).filter(({ kernel }) => kernel.nodes.length <= 20);
  expect(small.length).toBeGreaterThan(8);
  for (const subject of small) await expectLikeGcc(subject, { scheduler: 'negotiate' });
});

gccTest('overlapping arrays keep their dependences in a pipelined loop', async () => {
  const x = range(20).map((value) => value / 2);
  const calls = [0, 1, 3].flatMap((offset) => [
    { n: 16, a: 1.5, x, y: { overlaps: 'x', offset } },
    { n: 16, a: 1.5, y: x, x: { overlaps: 'y', offset } },
  ]);
  const [subject] = await withOracle([{ text: bundledText('saxpy'), calls }]);
  await expectLikeGcc(subject, { fabric: 'mesh4x4', scheduler: 'negotiate' });
});

const LANGUAGE = {
  conversions: `int conversions(int n, int *a) {
    unsigned char byte = 250; signed char tiny = 120; unsigned short half = 65530; bool flag = 0;
    for (int i = 0; i < n; i++) {
      byte += 3; tiny += 5; half *= half; flag = a[i] & 6;
      a[i] = byte + tiny + half + flag + (a[i] < 3u) + (-7 / 2) * (a[i] % 3) + (a[i] >> 1) + ((unsigned)a[i] >> 30);
    }
    return (byte - 300) / 7u;
  }`,
  reals: `double reals(int n, int *a) {
    float third = 1.0f / 3; double total = 0;
    for (int i = 0; i < n; i++) {
      total = total * 0.9 + sqrtf(fabsf(a[i] * third)) + fmax(a[i], sqrt(a[i])) + fminf(a[i], 2) + 4000000000u * 1e-9;
      a[i] = total ? -total : 1;
    }
    return total;
  }`,
  pointers: `int pointers(int n, int a[]) {
    int (*rows)[2] = 0 ? &GRID[0] : GRID, *end = a + n, steps = 0;
    for (int *low = a, *high = end - 1; low < high; low++, high--, steps++) {
      int kept = *low; *low = *high + rows[steps % 2][1]; high[0] = kept;
    }
    return steps + (end - &a[0]) + sizeof GRID / sizeof(GRID[0]);
  }`,
  locals: `int locals(int n, int *a) {
    int counts[12] = {1, n}, few[2][2] = {{1}, {n, 3}}, i = 0;
    do { counts[(a[i] & 3) + LAST]++; few[i & 1][1] += '\\n'; } while (++i < n);
    return counts[0] + 2 * counts[1] + 3 * counts[LAST + 1] + few[0][1] * few[1][0] + counts[11];
  }`,
  guarded: `int guarded(int n, int *a) {
    int i = 0;
    while (i < n && a[i] != 4) { if (!(a[i] > 0 || bump(a, i))) { i += 2; continue; } i++; }
    return i;
  }`,
  counters: `word counters(int n, int *a) {
    word total = 0;
    for (size_t i = n; i > 0; i--) for (word j = 10; j > 2 && j < 11; j -= 3) total += j * a[i - 1];
    return total;
  }`,
  cell: `void cell(int n, int *restrict a) { for (int i = 0; i < n && a[0] < TWICE; i++) a[0] += i; }`,
};

const PRELUDE = `#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#ifndef PRELUDE
#define PRELUDE
#define SIZE 2 // rows
#define TWICE \\
  (SIZE * 2)
typedef unsigned int word;
enum { FIRST = TWICE, LAST };
static int GRID[SIZE][2] = {1, 0x2, {03, -4}};
static int bump(int *a, int at) { if (a[at] & 1) return 0; a[at]++; return 1; }
#endif
`;

gccTest('conversions, pointers, local arrays, macros and inlining follow C', async () => {
  const a = [-9, 7, -2, 100, 0, 4, -1, 3];
  const sources = Object.entries(LANGUAGE).map(([name, text]) => ({
    text: PRELUDE + text,
    name,
    calls: [0, 1, 5, 8].map((n) => ({ n, a })),
  }));
  for (const { name, kernel, calls, expected } of await withOracle(sources))
    expect(
      calls.map((inputs) => runUnmapped(kernel, inputs)),
      name,
    ).toEqual(expected);
});
