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
    choose(() => 'i', () => `i + ${small()}`, () => `i + ${small()}`, () => `2 * i + ${small()}`, () => `n - i + ${small()}`, small, () => `(${whole(0)}) & 7`);
  const cell = () => `${pick(random, ['a', 'b'])}[${index()}]`;
  const name = () => pick(random, ['s', 't', 'u']);
  const leaf = () => choose(cell, cell, name, name, () => pick(random, ['i', 'k', '1', '3', '200', '77u', '(-5)']));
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
      arithmetic, arithmetic, arithmetic,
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
      ? choose(() => `x[${index()}]`, () => pick(random, ['f', '0.3f', '1.7']))
      : `(${real(depth - 1)} ${pick(random, [...'+-*'])} ${choose(() => real(0), () => `(${leaf()} | 1)`)})`;
  const statement = (depth) =>
    choose(
      () => `${name()} ${pick(random, ['=', '^=', '-='])} ${whole(2)};`,
      () => `total += ${whole(1)};`,
      () => `${cell()} ${pick(random, ['=', '=', '+='])} ${whole(2)};`,
      () => `${cell()} = ${whole(1)};`,
      () => (reals ? `${pick(random, ['f', 'x[i + 1]'])} = ${real(1)} * 0.5f;` : 't = s; s = u;'),
      () => (depth > 0 ? `if (${test(1)}) { ${statement(depth - 1)} }` : 'u++;'),
      () => (depth > 0 ? `if (${test(0)}) { ${statement(depth - 1)} } else { ${statement(0)} }` : 'total--;'),
    );
  const exit = () => `if (${leaf()} % 7 == 3) ${pick(random, ['break;', 'continue;', 'return i + s;', '{ t = 1; break; }'])}`;
  return { statement, exit };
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
    return { n, k: below(random, 9) - 2, a: cells(), b, x: cells().map((value) => value / 8 - 7.9) };
  };
  return { text, call };
}
