import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { range } from '../../../dist/src/base/lists.js';
import { loadKernel, schedule, simulate } from '../../../dist/src/index.js';
import { interpretProgram } from '../../../dist/src/kernel/program/host.js';
import { callFrom } from '../../../dist/src/readers/inputs/call.js';
import { CONSTRUCT_NAMES, randomProgram } from '../../random-c.js';
import { ROOT, kernelFrom, testWith } from '../../support.js';
import { readC, runUnmapped, withOracle } from './support.js';

const CASES = join(ROOT, 'test/fixtures/c-language');
const INPUTS = JSON.parse(readFileSync(join(CASES, 'inputs.json'), 'utf8'));
const run = async (text, inputs) => runUnmapped(await readC(text), inputs);
const looping = (statement, parameters = 'int *a', before = '') =>
  `${before}\nvoid f(int n, ${parameters}) {\n  for (int i = 0; i < n; i++)\n    ${statement}\n}`;

async function expectAllLikeGcc(sources) {
  const compared = ({ return: result, a, b }) => ({ result, a, b });
  for (const { text, kernel, calls, expected } of await withOracle(sources))
    expect(
      calls.map((inputs) => compared(runUnmapped(kernel, inputs))),
      text,
    ).toEqual(expected.map(compared));
}

test.each(readdirSync(CASES).filter((name) => name !== 'inputs.json'))(
  '%s returns what its first line says',
  async (name) => {
    const [, answer] = /Returns (-?\d+)/.exec(readFileSync(join(CASES, name), 'utf8'));
    const kernel = await loadKernel(join(CASES, name), { function: 'kernel' });
    expect(runUnmapped(kernel, INPUTS).return).toBe(Number(answer));
  },
);

testWith('gcc')('random programs with every construct compute what gcc does', () =>
  expectAllLikeGcc(
    range(CONSTRUCT_NAMES.length).map((seed) => {
      const { text, call } = randomProgram(seed);
      return { text, calls: [0, 1, 7].map(call) };
    }),
  ),
);

const PROGRAMS = [
  `static int twice(int x) { if (x < 0) goto out; x *= 2; out: return x; }
  enum { LEVEL = 4 }; int shade = 3; typedef short cell;
  static int shaded(int LEVEL) { return LEVEL + shade; }
  int scopes(int n, int *a) {
    int shade = 100, total = sizeof(cell);
    for (int i = 0; i < n; i++) {
      int cell = a[i], sqrt = 2; enum { LEVEL = LEVEL + 1 };
      { extern int shade; total += shade; }
      if (sizeof(enum { twice = 1 })) total += twice;
      total += twice(cell) * (cell) - LEVEL + shaded(i) + twice(-i) + (sqrt) * shade;
      if (total > 900) goto out;
    }
    out: return total + (cell)70000 + LEVEL;
  }`,
  `enum colour { RED, GREEN }; enum turn { LEFT = -1, RIGHT };
  int ranks(int n, int *a) {
    enum colour c = RED; enum turn t = RIGHT; int total = 0;
    for (int i = 0; i < n; i++)
      total += (c - 1 < 0) + 2 * (t - 1 < 0) + 4 * (a[i] < sizeof(int)) + 8 * (-1L < 1u) + 16 * (-2147483648 < 0)
        + ((1UL << 40) + a[i] >> 38) + (int)(0x8000008000000001u * 1.0f / 0x1p40) + '\\377';
    return total;
  }`,
  `static void add(int n, int *to, const int *from, const int *bias) {
    for (int i = 0; i < n; i++) to[i] = from[i] * 2 + (bias != NULL ? bias[i] : 1);
  }
  int buffers(int n, int *a) {
    int spare[8], *now = a, *next = spare;
    for (int step = 0; step < 3; step++) { add(n, next, now, NULL); int *was = now; now = next; next = was; }
    if (now != a) memcpy(a, now, n * sizeof(int));
    return now == spare;
  }`,
  `int ragged(int n, int *a) {
    int **rows = malloc(n * sizeof *rows), total = 0;
    for (int i = 0; i < n; i++) { rows[i] = (int *)calloc(i + 1, sizeof(int)); rows[i][i] = a[i]; }
    for (int i = 0; i < n; i++) for (int j = 0; j <= i; j++) total = total * 3 + rows[i][j];
    return total;
  }`,
  `static const char *const NAMES[] = {"one", "th" "ree", 0};
  static const struct step { char key[4]; double by; short at[2][2]; } STEPS[] = {
    {"ab", 1.5, 1, 2, 3}, [2].at[1] = {7, 8}, {.by = -2, {{4}, {5}}}, [0].key = {'z'}};
  int tables(int n, int *a) {
    int total = sizeof STEPS + strcmp(NAMES[0], NAMES[1]) / 2;
    for (int i = 0; NAMES[i]; i++) total += strlen(NAMES[i]);
    for (int i = 0; i < n; i++) {
      struct step s = STEPS[i & 3];
      a[i] += s.key[0] + s.key[1] + s.by * 2 + s.at[1][0] * s.at[1][1] + s.at[0][0] + isalpha(s.key[0]) + __builtin_clz(a[i] | 1);
    }
    return total < 0 ? total : 0;
  }`,
  `int grid(int n, int *a) {
    int width = n / 2 + 1, total = 0; typedef int row[width]; width = 99;
    row cells[2]; int (*pairs)[2] = (int (*)[2])a;
    for (int i = 0; i < n / 2; i++) { cells[0][i] = pairs[i][0]; cells[1][i] = pairs[i][1]; }
    int i = 0;
    again: if (i < n / 2) { total += ({ int d = cells[1][i] - cells[0][i]; d * d; }); i++; goto again; }
    return total + sizeof cells;
  }`,
  `typedef struct { int re; struct { unsigned im[2]; } more; } triple;
  int overlaid(int n, int *a) {
    triple *t = (triple *)a, kept = t[1]; int *none = 0, **seen = calloc(8, sizeof *seen), total = sizeof(*none + 1L);
    for (int i = 0; i < n / 3; i++) { t[i].more.im[1] += t[i].re; if (i) seen[i] = a; }
    t[0] = kept;
    memset((char *)&a[7], 1, sizeof *a);
    for (int i = 0; i < n; i++) total += seen[i] ? &t[1] - t : 5;
    return total;
  }`,
  `int rounded(int n, int *a) {
    double total = 0;
    for (int i = 0; i < n; i++)
      total += round(a[i] * 0.5) + 3 * rint(a[i] * 0.5) + ceilf(a[i] / 3.0f) + copysign(2, a[i]) + fdim(a[i], 2)
        + erf(a[i] * 0.3) + tanh(a[i]) + atan2(a[i], 2) + log2(i + 1) + hypot(i, 3) + pow(a[i], 2) + isnan(sqrt(a[i]));
    return total * 1000;
  }`,
];

testWith('gcc')('scopes, ranks, pointers, tables and the library follow gcc', () => {
  const headers = ['ctype', 'math', 'stdlib', 'string'].map((name) => `#include <${name}.h>\n`);
  const calls = [0, 3, 8].map((n) => ({ n, a: [-9, 7, -2, 100, 0, 5, -1, 3] }));
  return expectAllLikeGcc(PROGRAMS.map((text) => ({ text: headers.join('') + text, calls })));
});

test('what the function does not reach need not be understood', async () => {
  const text = `typedef int item; template <class T, int N> T first(T x) { return x; }
    class Log { public: Log(); void add(int); }; void Log::add(int x) { cout << x; }
    std::map<item, int> seen; __attribute__((noinline)) main() { FILE *f = fopen("x", "r"); }
    bool operator<(Log a, Log b) { return 0; }
    using namespace std;
    namespace { int least(int a, int b) { return min(a, b); } int least(int a, int b, int c) { return least(least(a, b), c); } }
    static void bump(int &x) { x += 10; }
    extern "C" { float f(int n, item *a, FILE *log) {
      for (auto i = 0; i < n; i++) { bump(a[i]); a[i] = least(a[i], 12, static_cast<int>(n * 9.5)); }
      std::swap(a[0], a[1]); cout << a[0] << endl;
      return abs(-1.5f) + int(2.7);
    } }`;
  const kernel = await loadKernel({ file: 'test.cpp', text }, { function: 'f' });
  expect(runUnmapped(kernel, { n: 2, a: [1, 5] })).toEqual({ a: [12, 11], return: 3.5 });
  await expect(
    kernelFrom(
      looping('a[i] = sqrt(i);', 'int *a', 'template <class T> T sqrt(T x) { return x; }'),
      'test.cpp',
    ),
  ).rejects.toThrow('test.cpp:1:');
});

describe('globals', () => {
  test('one that other code writes is an input', async () => {
    const kernel = await loadKernel(join(CASES, 'changed-global.c'), { function: 'kernel' });
    expect(runUnmapped(kernel, { ...INPUTS, gain: [1, 1, 50, 1] }).return).toBe(-197);
  });

  test('those written are outputs, under names of their own', async () => {
    const before = `int n = 5, grid[2][2] = {1}; static int tick(void) { static int calls; return ++calls + n; }`;
    const text = looping('grid[1][i] = tick() + a[i];', 'int *a', before);
    expect(await run(text, { n: 2, a: [0, 1], calls: 10 })).toEqual({
      a: [0, 1],
      calls: 12,
      grid: [
        [1, 0],
        [16, 18],
      ],
    });
    expect((await run(text, { n: 1, a: [0], 'n.global': 0, grid: [[7]] })).grid).toEqual([
      [7, 0],
      [1, 0],
    ]);
  });

  test('what is defined or aimed elsewhere must be given', async () => {
    const before =
      'extern const int bias[]; int zero[2], *from = zero; void aim(int *p) { from = p; }';
    const kernel = await readC(looping('a[i] = from[i] + bias[i];', 'int *a', before));
    const inputs = { n: 1, a: [0], bias: [3] };
    expect(() => runUnmapped(kernel, inputs)).toThrow('the global "from" is missing');
    expect(runUnmapped(kernel, { ...inputs, from: [4] }).a).toEqual([7]);
  });

  test('a pointer to a fixed address is an array of its name', async () => {
    const before = 'static int *x = (int *)0xa00; volatile int *count = (int *)0xf00;';
    const text = looping(
      '{ int *y = (int *)2560; a[i] = x[i] + *count; y[i] = 9; }',
      'int *a',
      before,
    );
    const outputs = await run(text, { n: 1, a: [0], y: [4], count: [3] });
    expect(outputs).toEqual({ a: [7], y: [9], count: [3] });
  });

  test('a parameter may point into one whose address is taken', async () => {
    const text = (more) => looping('a[0] += sum;', 'int *a', `int sum = 1; ${more}`);
    const inputs = { n: 3, a: { overlaps: 'sum' } };
    expect((await run(text('int *p = &sum;'), inputs)).a).toEqual([8]);
    await expect(run(text(''), inputs)).rejects.toThrow('the file never takes its address');
  });
});

describe('structs and rows', () => {
  const text = `struct list { long count; float *values; struct { char tag[2]; } about; struct list *next; };
    typedef struct { int low, high; } range;
    range f(int n, struct list *list, double **rows, range limits) {
      double *first = rows[0]; rows[0] = rows[1]; rows[1] = first;
      for (int i = 0; i < n; i++) { rows[0][i] += list->values[i]; list->count *= 1000003; }
      limits.high++;
      return limits;
    }`;
  const list = { count: -9007199, values: [0.5, 1] };
  const inputs = { n: 2, list, rows: [[1], [2, 3]], limits: { low: 1, high: 2 } };

  test.each(['torus4x4', 'dyser8x8', 'garp', 'redefine'])(
    'keep their shape on %s',
    async (fabric) => {
      const result = await schedule({
        kernel: await readC(text),
        fabric,
        scheduler: 'fast',
        threads: 1,
      });
      const { reason, outputs } = await simulate(JSON.parse(JSON.stringify(result)), { inputs });
      expect(reason).toBeUndefined();
      expect(outputs).toEqual({
        list: { ...list, count: String(-9007199n * 1000003n ** 2n), about: { tag: [0, 0] } },
        rows: [[2.5, 4], [1]],
        return: { low: 1, high: 3 },
      });
    },
  );

  test.each([
    [{ rows: [[1], [2]] }, 'reads past the end of a row of rows'],
    [{ list: { values: [1, 2] } }, 'the member "count" is missing'],
    [{ limits: { low: 1, hihg: 2 } }, 'did you mean "high"?'],
    [{ list: { ...list, about: { tag: [1, 2, 3] } } }, 'it has 2 elements, not 3'],
  ])('refuse %j', async (change, message) => {
    const { program } = await readC(text);
    const values = { ...inputs, ...change };
    expect(() => interpretProgram(program, callFrom(program, { values }))).toThrow(message);
  });

  test('links are refused', () =>
    expect(readC(text.replace('limits.high++', 'list = list->next'))).rejects.toThrow(
      'a linked structure is not supported: list.next is a link',
    ));
});

test.each([
  'for (size_t i = 0; i < n; i++) a[i + 3] = a[i] / 7;',
  'for (int i = 0; i < n; i++) a[i + 3] = a[i] / 7;',
  'for (long i = 0; i < (long)n; i += 2) a[i + 6] = a[i] / 7;',
  'while (n--) a[n] = a[n + 3] / 7;',
])('64 bits leave the loop affine: %s', async (loop) => {
  const kernel = await readC(`void f(size_t n, int *a) { ${loop} }`);
  expect(kernel.nodes.filter(({ op }) => op.includes('64'))).toEqual([]);
  expect(kernel.loop.exit).toBeUndefined();
  expect(kernel.orders.map(({ distance }) => distance)).toEqual([3]);
});

test('a long chain of enumerators is read', async () => {
  const chain = `enum { E0, ${range(999).map((at) => `E${at + 1} = E${at} + 2`)} };`;
  expect((await run(looping('a[i] = E999;', 'int *a', chain), { n: 1, a: [0] })).a).toEqual([1998]);
});

test('a bound beyond 32 bits is not cut short', async () => {
  const text =
    'int f(size_t n, int *a) { size_t i; for (i = 0; i < n; i++) if (a[i]) break; return i; }';
  for (const n of [2 ** 32 + 1, '18446744073709551615'])
    expect((await run(text, { n, a: [0, 0, 0, 1] })).return).toBe(3);
});

test('a pointer that is aimed anew costs no branch', async () => {
  const text =
    'void f(int n, int *a, int *b) { int *p = a; if (n) *p = 1; p = b; while (n--) *p++ = n; }';
  expect((await readC(text)).nodes.flatMap(({ array }) => array ?? [])).toEqual(['b']);
});

test('a failed assertion is reported, and printing is left to the host', async () => {
  await expect(run(looping('assert(a[i] > 0);'), { n: 2, a: [1, 0] })).rejects.toThrow(
    'with these inputs, the assertion on line 4 fails',
  );
  await expect(readC(looping('printf("%d", a[i]++);'))).rejects.toThrow(
    /test.c:4: printf is not supported inside the mapped loop/,
  );
  const { assumptions } = await loadKernel(join(CASES, 'printf-assert.c'));
  expect(assumptions).toEqual(['printf on line 8 prints nothing in a simulation']);
});

test('every read of a volatile cell stays in the loop', async () => {
  const { nodes } = await readC(
    looping('a[i] = *port - *port;', 'int *restrict a, volatile int *port'),
  );
  expect(nodes.filter(({ array }) => array === 'port')).toHaveLength(2);
});
