// --check-with: the mapped simulation against the user's own file, as gcc builds it.
import { writeFileSync } from 'node:fs';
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

gccTest('an old-style function that is main, and seeded calls that divide by no zero', async () => {
  const text = `int a[9], b[9];
    main(n) register n; { int i; for (i = 0; i < 9; i++) a[i] = n / b[b[i] % 9]; return 3; }`;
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

gccTest('a difference exits with 1, and the result keeps the verdict', async () => {
  const path = scratch();
  // Only the compiler defines this.
  const text = `#ifdef __INT_WIDTH__\n#define V 1\n#else\n#define V 2\n#endif
    void f(int *a) { for (int i = 0; i < 40; i++) a[i] = V; }`;
  const flags = ['--scheduler', 'fast', '--check-with', 'gcc', '-o', path('r.json')];
  const { code, stdout } = await cgra('schedule', path('k.c', text), ...flags);
  expect([code, stdout]).toEqual([1, expect.stringContaining('a[0] = 1, and the simulation 2')]);
  expect(stdout).toContain('__INT_WIDTH__ (k.c:1) was taken as undefined');
  expect((await loadResult(path('r.json'))).check.passed).toBe(false);
});

test('what cannot be judged is refused before the search', async () => {
  const refusal = async (compiler, name) => prepareJudge(compiler, name, await loadKernel(name));
  await expect(refusal('gcc', 'laplace5')).rejects.toThrow('--check-with does not apply');
  await expect(refusal('no such cc', 'dot.c')).rejects.toThrow('cannot run the compiler');
});
