// Seeded random C loops without undefined behaviour (given -fwrapv), and arguments for them.
import { range } from '../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../dist/src/base/random.js';

const INTEGERS = ['int', 'int', 'unsigned', 'int8_t', 'uint8_t', 'short', 'uint16_t'];
const LOOPS = [
  'for (i = 0; i < n; i++)',
  'for (i = 0; i < n; i++)',
  'for (i = 1; i <= n; ++i)',
  'for (i = n - 1; i >= 0; i--)',
  'for (i = 0; i < n; i += 3)',
  'for (i = 0; i != n; i++)',
  'for (i = n; i-- > 0;)',
  'for (unsigned char i = 0; i < n; i++)',
];

function generator(random, reals) {
  const choose = (...makers) => pick(random, makers)();
  const small = () => below(random, 4);
  const index = () =>
    choose(
      () => 'i',
      () => `i + ${small()}`,
      () => `i + ${small()}`,
      () => `2 * i + ${small()}`,
      () => `n - i + ${small()}`,
      small,
      () => `(${whole(0)}) & 7`,
    );
  const cell = () => `${pick(random, ['a', 'b'])}[${index()}]`;
  const name = () => pick(random, ['s', 't', 'u']);
  const leaf = () =>
    choose(cell, cell, name, name, () => pick(random, ['i', 'k', '1', '3', '200', '77u', '(-5)']));
  const test = (depth) =>
    choose(
      () => `${whole(depth)} ${pick(random, ['<', '<=', '>', '>=', '==', '!='])} ${whole(0)}`,
      () => `${whole(depth)} & 1`,
      () => (reals ? `${real(0)} < ${real(0)}` : `!${leaf()}`),
      () => `(${test(0)}) ${pick(random, ['&&', '||'])} (${leaf()} > ${leaf()})`,
    );
  const whole = (depth) => {
    if (depth === 0) return leaf();
    const next = () => whole(below(random, depth));
    const arithmetic = () => `(${next()} ${pick(random, [...'++--*&|^'])} ${next()})`;
    return choose(
      arithmetic,
      arithmetic,
      arithmetic,
      () => `(${next()} ${pick(random, ['<<', '>>'])} (${leaf()} & 7))`,
      () => `(${next()} ${pick(random, ['/', '%'])} (1 + (${leaf()} & 15)))`,
      () => `(${test(0)} ? ${next()} : ${next()})`,
      () => `(${pick(random, [...INTEGERS.map((type) => `(${type})`), '-', '~'])}${next()})`,
      () => `TABLE[${next()} & 3]`,
      () => (reals ? `((int)(x[i] * 2.5))` : `clip(${next()})`),
    );
  };
  const real = (depth) =>
    depth === 0
      ? choose(
          () => `x[${index()}]`,
          () => pick(random, ['f', '0.3f', '1.7']),
        )
      : `(${real(depth - 1)} ${pick(random, [...'+-*'])} ${choose(
          () => real(0),
          () => `(${leaf()} | 1)`,
        )})`;
  const statement = (depth) =>
    choose(
      () => `${name()} ${pick(random, ['=', '^=', '-='])} ${whole(2)};`,
      () => `total += ${whole(1)};`,
      () => `${cell()} ${pick(random, ['=', '=', '+='])} ${whole(2)};`,
      () => `${cell()} = ${whole(1)};`,
      () => (reals ? `${pick(random, ['f', 'x[i + 1]'])} = ${real(1)} * 0.5f;` : 't = s; s = u;'),
      () => (depth > 0 ? `if (${test(1)}) { ${statement(depth - 1)} }` : 'u++;'),
      () =>
        depth > 0
          ? `if (${test(0)}) { ${statement(depth - 1)} } else { ${statement(0)} }`
          : 'total--;',
    );
  const exit = () =>
    `if (${leaf()} % 7 == 3) ${pick(random, ['break;', 'continue;', 'return i + s;', '{ t = 1; break; }'])}`;
  return { statement, exit, whole };
}

/** The text of function `f<seed>`, and its arguments for a given `n`, with `a` and `b` apart or not. */
export function randomLoop(seed) {
  const random = seededRandom(seed);
  const [reals, restrict, nested] = [0.3, 0.3, 0.2].map((chance) => random() < chance);
  const { statement, exit } = generator(random, reals);
  const body = range(1 + below(random, 3)).map(() => statement(1));
  while (random() < 0.3) body.splice(below(random, body.length + 1), 0, exit());
  const [element, ...locals] = range(4).map(() => pick(random, INTEGERS));
  const text = `#include <stdint.h>
static const short TABLE[] = {4, -300, 17, 9};
static int clip(int v) { if (v > 50) return 50; return v < -50 ? -50 : v; }
int f(int n, int k, ${element} *${restrict ? 'restrict ' : ''}a, ${element} *b, ${pick(random, ['float', 'double'])} *x) {
  ${locals[0]} s = k; ${locals[1]} t = 2; ${locals[2]} u = a[0];
  int i = 0, total = 0; float f = 1;
  ${nested ? 'for (int pass = 0; pass < 2; pass++, k += 3)' : ''}
  ${pick(random, LOOPS)} {
    ${body.join('\n    ')}
  }
  x[0] = f;
  return total + s + ${pick(random, ['t', 'u', 'i', '0'])};
}
`.replace(/\b(TABLE|clip|f(?=\())/g, `$1${seed}`);
  const call = (n, overlaps = false) => {
    const cells = () => range(2 * n + 12).map(() => below(random, 128));
    const b = overlaps && !restrict ? { overlaps: 'a', offset: below(random, 4) } : cells();
    return {
      n,
      k: below(random, 9) - 2,
      a: cells(),
      b,
      x: cells().map((value) => value / 8 - 7.9),
    };
  };
  return { text, call };
}

const TYPES = [...INTEGERS, 'long', 'long', 'uint64_t', 'size_t', 'long long'];
const WIDE_LOOPS = [
  'for (size_t i = 0; i < (size_t)n; i++)',
  'for (long i = n - 1; i >= 0; i--)',
  'for (size_t i = n; i-- > 0;)',
  'for (uint64_t i = 1; i <= n; i += 3)',
  'for (int i = 0; i < (size_t)n; i++)',
  'for (unsigned i = 0; i != (long)n; ++i)',
  'for (long i = 0; n - 1L > i; i += 2)',
];

/** By construct, a statement that uses it. `x` makes an expression, and `type` names a type. */
const CONSTRUCTS = {
  switch: (x) =>
    `switch (${x()} & 7) { case 1: s++; case 2: t ^= ${x()}; break; default: u--; case 5 ... 6: if (s & 1) continue; total++; }`,
  goto: (x, type, id) => `if (${x()} & 1) goto over${id}; s += ${x()}; over${id}: t++;`,
  exit: (x) => `if (${x()} % 11 == 3) goto done;`,
  volatile: (x, type) =>
    `{ volatile int *port = a; volatile ${type()} v = ${x()}; port[i] = v + port[1]; }`,
  global: (x) => `Count += ${x()}; History[i & 3] ^= Count;`,
  'global pointer': (x) => `Source = a + 1; total += Source[i] + ${x()};`,
  static: (x) => `total += Tally(${x()}, 0);`,
  'old style': (x) => `total ^= Older(a, ${x()});`,
  struct: (x) => `pairs[${x()} & 1].inner.parts[i & 1] += ${x()}; own.tag = pairs[i & 1].tag + 1;`,
  'struct pointer': (x) => `Widen(&pairs[i & 1], ${x()}); Widen(&own, s);`,
  'struct value': (x) => `own = Mixed(pairs[${x()} & 1], own); pairs[i & 1] = own;`,
  'compound literal': (x) => `pairs[1] = (Pair){.inner.parts[1] = ${x()}, .tag = k};`,
  union: (x) =>
    `{ union { float real; unsigned bits; } v = {(short)${x()}}; total += v.bits >> 20; }`,
  rows: (x) =>
    `rows[${x()} & 1][i] += rows[2][1]; { int *kept = rows[0]; rows[0] = rows[2]; rows[2] = kept; }`,
  'two arrays': (x) => `{ int *p = ${x()} & 1 ? a : b; p[i] -= ${x()}; }`,
  null: (x) => `{ int *p = 0; if (${x()} & 2) p = b + i; if (p) total += *p; }`,
  address: (x) => `{ int v = ${x()}, *p = &v, **q = &p; **q += 2; total += v; }`,
  cast: (x) => `((unsigned *)(void *)b)[i] = ((const unsigned *)a)[i] >> (${x()} & 7);`,
  'wide product': (x) => `total += (long)${x()} * 3000000007 * ${x()} >> (i & 31) + 9;`,
  'wide quotient': (x) =>
    `total ^= (uint64_t)${x()} / (1 + (${x()} & 1023)) % 1000003 + (${x()} < -1L);`,
  'wide to real': (x) => `total += (long)((float)((long)${x()} * 0x123456789) / 0x1p20);`,
  math: (x) =>
    `total += lround(floor(exp((${x()} & 7) * 0.37) * 9) + fmod(s & 63, 2.5) + 99 * sinf(i) + pow(i, 1.5));`,
  'no cast': (x) =>
    `{ int Pair = ${x()}; total += (Pair) - s * 2 + (Pair) * (t) + ((Pair) & u); Pair * s; }`,
  scopes: (x, type) =>
    `{ typedef ${type()} Word; enum { Bias = 9 }; struct Inner { char c; } v = {${x()}}; total += (Word)${x()} + Bias + v.c + sizeof v; } total += (Word)${x()} + Bias + sizeof(struct Inner);`,
  memory: (x) =>
    `memset(scratch, ${x()}, 3 * sizeof(int)); memmove(scratch + 1, scratch, 8); memcpy(b + i, scratch + (i & 1), 2 * sizeof *b);`,
  allocation: (x) => `heap[i] = ${x()}; sized[i] = heap[i / 2]; total += sized[i];`,
  library: (x) =>
    `total += __builtin_popcount(${x()}) + toupper(${x()} & 127) + labs((int)${x()}) + "text"[i & 3];`,
};

export const CONSTRUCT_NAMES = Object.keys(CONSTRUCTS);

/**
 * Like `randomLoop`, with the rest of the language. Any run of seeds as long as the list of
 * constructs uses them all. Each call sets its globals first, so calls do not affect each other.
 */
export function randomProgram(seed) {
  const random = seededRandom(seed);
  const type = () => pick(random, TYPES);
  const { statement, whole } = generator(random, false);
  const used = [
    CONSTRUCT_NAMES[seed % CONSTRUCT_NAMES.length],
    ...range(2).map(() => pick(random, CONSTRUCT_NAMES)),
  ];
  const body = used.map((name, id) => CONSTRUCTS[name](() => `(${whole(1)})`, type, id));
  body.splice(below(random, 3), 0, statement(1));
  const text = `#include <assert.h>
#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
typedef ${type()} Word;
enum { Bias = 3 };
struct Inner { ${type()} low; ${type()} parts[2]; };
typedef struct { ${type()} tag; struct Inner inner; } Pair;
static const short TABLE[] = {4, -300, 17, 9};
${type()} Count, History[4];
int *Source;
static int clip(int v) { return v > 50 ? 50 : v; }
static int Tally(int by, int reset) { static int sum; return sum = reset ? 0 : sum + by; }
static Older(p, by) int *p; short by; { return p[2] + by; }
static void Widen(Pair *p, int v) { if (v < p->inner.low) p->inner.low = v; p->tag++; }
static Pair Mixed(Pair one, Pair other) { one.inner.parts[0] += other.tag; return one; }
int f(int n, int k, int *a, int *b) {
  ${type()} s = k; ${type()} t = 2; ${type()} u = a[0];
  long total = Tally(0, 1);
  Pair pairs[2] = {{1, {k}}, 2, 3, {4, n}}, own = {.inner = {.low = 7}};
  int *rows[] = {a, a + 2, ${pick(random, ['a + 1', 'b'])}}, scratch[3], sized[n + 1];
  int *heap = calloc(n + 1, sizeof *heap);
  assert(n >= 0);
  Count = k;
  memset(History, 0, sizeof History);
  work: ${pick(random, WIDE_LOOPS)} {
    ${body.join('\n    ')}
    a[i] += k;
  }
done:
  free(heap);
  if (n < 0) printf("%ld\\n", total);
  total += s + 3 * t + 5 * u + Count + History[1] + own.tag + own.inner.low + own.inner.parts[0];
  total += pairs[0].inner.parts[1] + pairs[1].inner.parts[1] + pairs[1].inner.low + pairs[1].tag;
  return total ^ total >> 32;
}
`.replace(/\b(TABLE|clip|f(?=\()|[A-Z][a-z]+)\b/g, `$1${seed}`);
  const cells = (n) => range(2 * n + 12).map(() => below(random, 200) - 70);
  return { text, call: (n) => ({ n, k: below(random, 9) - 2, a: cells(n), b: cells(n) }) };
}
