// --check-with: the mapped simulation against the user's own file, as gcc builds it.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { prepareJudge } from '../../../dist/src/cli/judge/index.js';
import { loadKernel, loadResult, schedule } from '../../../dist/src/index.js';
import { cgra, scratch, testWith } from '../../support.js';

const gccTest = testWith('gcc');

/** `built` is what the file holds by the time the compiler reads it. */
async function judged(text, { name = 'k.c', built = text, inputs, ...options } = {}) {
  const path = scratch();
  const file = path(name, text);
  const result = await schedule({ kernel: file, scheduler: 'fast', threads: 1, ...options });
  writeFileSync(file, built);
  const given = inputs && path('inputs.json', JSON.stringify(inputs));
  return prepareJudge('gcc', file, result.kernel, given)(result);
}

gccTest(
  'structs, rows, globals and 64 bits, in a file that could not be linked alone',
  async () => {
    const text = `#include <absent/header.h>
    #include <stdio.h>
    typedef struct { short tag[2]; long long sum; } cell;
    typedef int grid[4][3];
    extern int weights[8];
    int bias = BIAS, calls, *target;
    inline int twice(int x) { return 2 * x; }
    static cell kernel(const int n, cell *cells, int **rows, grid g, cell first, _Bool *on) {
      static int seen = 5;
      printf("%d\\n", ++calls + ++seen);
      for (int i = 0; i < n; i++) {
        cells[i].sum += (long long)rows[i][i & 1] << 40;
        target[i] = twice(cells[i].tag[1]) + weights[i & 7] + g[i & 3][2] + bias + *on;
      }
      first.sum += seen;
      return first;
    }
    int main(void) { return elsewhere(); }`;
    const judgement = await judged(text, { define: ['BIAS=7'], fabric: 'torus:8x8' });
    expect(judgement).toMatchObject({ passed: true });
    expect(judgement.iterations).toBeGreaterThan(2);
  },
);

gccTest('an old-style main, with an unused load, on calls that divide by no zero', async () => {
  const text = `int a[9], b[9], *port;
    main(n) register n; { int i, unused = *port; for (i = 0; i < 9; i++) a[i] = n / b[b[i] % 9]; return 3; }`;
  expect(await judged(text)).toMatchObject({ passed: true });
});

testWith('gcc', 'g++')('C++, with floats that may differ in their last bits', async () => {
  const text = `#include <cmath>
    void kernel(float x[][2], int n = 4) { for (int i = 0; i < n; i++) x[i][1] = std::exp(x[i][0]); }`;
  expect(await judged(text, { name: 'k.cpp' })).toMatchObject({ passed: true, tolerance: 1e-4 });
});

const SUM = 'typedef int T; T f(int n, T *a) { T s = 0; while (n--) a[n] = s += a[n]; return s; }';

gccTest.each([
  ['s = 0', 's = 1', "gcc's build gives a[0] = 301, and the simulation 300"],
  ['int T', 'unsigned char T', "gcc's build gives a[0] = 44, and the simulation 300"],
  ['return s', 'return s / (n + 1)', "gcc's build ends with SIG"],
])('a file that means something else is found out: %s', async (from, to, reason) => {
  const built = SUM.replace(from, to);
  const judgement = await judged(SUM, { built, inputs: { n: 2, a: [100, 200] } });
  expect(judgement).toMatchObject({ passed: false, reason: expect.stringContaining(reason) });
});

const ONLY_GCC_HAS_V_1 = '#ifdef __INT_WIDTH__\n#define V 1\n#else\n#define V 2\n#endif';

gccTest('a difference exits with 1, and the result keeps the verdict', async () => {
  const path = scratch();
  const text = `${ONLY_GCC_HAS_V_1}
    void f(int *a) { for (int i = 0; i < 40; i++) a[i] = V; }`;
  const flags = ['--scheduler', 'fast', '--check-with', 'gcc', '-o', path('r.json')];
  const { code, stdout } = await cgra('schedule', path('k.c', text), ...flags);
  expect([code, stdout]).toEqual([1, expect.stringContaining('a[0] = 1, and the simulation 2')]);
  expect(stdout).toContain('__INT_WIDTH__ (k.c:1) was taken as undefined');
  expect((await loadResult(path('r.json'))).check.passed).toBe(false);
});

gccTest('a call that is too long is compared with its loops cut short', async () => {
  const text = `${ONLY_GCC_HAS_V_1}
    void f(int *a) { for (int i = 0; i < 1 << 28; i++) a[i] = i < 11 ? 0 : V; }`;
  const judgement = await judged(text);
  expect(judgement).toMatchObject({ passed: false, cutAfter: 12 });
  expect(judgement.reason).toContain('gives a[11] = 1, and the simulation 2');
});

gccTest('what C leaves undefined is named by line, and is no difference', async () => {
  const text = `struct key { int p[4], s[4]; };
    int f(struct key *k, int on) { int t = 0;
      if (on) for (int i = 0; i < 6; i++) t += k->p[i];
      return t; }`;
  const fault = 'the code from line 3 reads k.p[4], but k.p has 4 elements';
  await expect(judged(text)).rejects.toThrow(fault);
  const k = [1, 2].map((value) => ({ p: Array(4).fill(value), s: [7, 7, 7, 7] }));
  await expect(judged(text, { inputs: { k, on: 1 } })).rejects.toThrow(fault);
});

gccTest(
  'a pointer into the middle of an array may index backwards, as far as its start',
  async () => {
    const text =
      'void f(int n, int *a, int *mid) { for (int i = 0; i < n; i++) mid[i] += mid[-1 - i] * a[0]; }';
    const inputs = { a: [1, 2, 3, 4, 5, 6, 7], mid: { overlaps: 'a', offset: 3 } };
    expect(await judged(text, { inputs: { ...inputs, n: 3 } })).toMatchObject({
      passed: true,
      iterations: 3,
    });
    await expect(judged(text, { inputs: { ...inputs, n: 4 } })).rejects.toThrow('reads mid[-4]');
  },
);

test('an output does not replace a header that was read', async () => {
  const path = scratch();
  const header = path('n.h', '#define N 40');
  const file = path(
    'k.c',
    '#include "n.h"\nvoid f(int *a) { for (int i = 0; i < N; i++) a[i] = i; }',
  );
  const { code, stderr } = await cgra('schedule', file, '-o', header);
  expect([code, stderr]).toEqual([2, expect.stringContaining('would be overwritten')]);
  expect(readFileSync(header, 'utf8')).toBe('#define N 40');
});

test('what cannot be judged is refused before the search', async () => {
  const refusal = async (compiler, name) => prepareJudge(compiler, name, await loadKernel(name));
  await expect(refusal('gcc', 'laplace5')).rejects.toThrow('--check-with does not apply');
  await expect(refusal('no such cc', 'dot.c')).rejects.toThrow('cannot run the compiler');
});
