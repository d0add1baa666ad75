// Seeded random loop nests whose accesses and reductions give the compiler's passes work.
import { range } from '../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../dist/src/base/random.js';

const [MOST_N, WIDTH] = [7, 12];
const INNER = [
  'for (int j = 0; j < n; j++)',
  'for (int j = 1; j <= n; j++)',
  'for (int j = 0; j < i; j++)',
  'for (int j = 0; j <= i; j++)',
  'for (int j = i + 1; j < n; j++)',
  'for (int j = i; j < n; j++)',
  'for (int j = n - 1; j > i; j--)',
  'for (int j = i - 1; j >= 0; j--)',
  'for (int j = 0; j != i; j++)',
  'for (unsigned j = 0; j < i; j++)',
  'for (int j = 0; j < n; j += 2)',
  'for (int j = 0; j < n && b[j] != 7; j++)',
  'for (int j = 0; j < 5; j++)',
];
const SHORT = [
  'for (int k = 0; k < 3; k++)',
  'for (int k = 2; k >= 0; k--)',
  'for (unsigned k = 0; k <= 2; k += 2)',
  'for (int k = 0; k != 2; k++)',
];
const PRAGMAS = ['unroll 2', 'GCC unroll 3', 'unroll', 'nounroll', 'clang loop unroll_count(4)'];

function statementsOf(random) {
  const choose = (...makers) => pick(random, makers)();
  const offset = () => pick(random, [0, 0, 1, 1, 2, 3]);
  const counter = () => pick(random, ['i', 'j', 'j', 'j']);
  const arrays = pick(random, [
    ['a'],
    ['a', 'b'],
    ['a', 'b'],
    ['m'],
    ['m', 'a'],
    ['v'],
    ['v', 'b'],
  ]);
  const cell = (extra = '') => {
    const name = pick(random, arrays);
    if (name === 'm') return `m[${counter()} + ${below(random, 2)}][${counter()} + ${offset()}]`;
    if (name === 'v') return `v[${counter()} * n + ${counter()} + ${below(random, 2)}]`;
    const index = choose(counter, counter, counter, counter, counter, () =>
      pick(random, ['2 * j', 'n + 4 - j', 'i + j', '(s & 3)', 'n']),
    );
    return `${name}[${index} + ${offset()}${extra}]`;
  };
  const value = () =>
    choose(cell, cell, () => `(${cell()} ${pick(random, [...'+-*^'])} ${cell()})`);
  const test = () =>
    choose(
      () => `${cell()} & 1`,
      () => `${cell()} < ${cell()}`,
    );
  const reduction = () => {
    const op = pick(random, [...'++-^|&*']);
    return choose(
      () => `t = t ${op} ${value()} ${op} ${cell()};`,
      () => `if (${test()}) t ${op}= ${cell()};`,
      () => `t = MOST(t, ${cell()}); t = MOST(t, ${cell()});`,
    );
  };
  const exit = () =>
    `if (${cell()} % 5 == 3) ${pick(random, ['break', 'continue', 'return t + j'])};`;
  const short = () =>
    `${pick(random, SHORT)} { ${choose(
      () => `t += TAPS[k] * ${cell(' + k')};`,
      () => `if (k == 1 || ${test()}) ${cell(' + k')} += k;`,
      () => `if (${cell(' + k')} % 5 == 3) break; s += k;`,
    )} }`;
  const update = () => `${cell()} ${pick(random, ['=', '+=', '-='])} ${value()};`;
  return () =>
    choose(update, update, update, update, reduction, reduction, short, exit, () =>
      choose(
        () => `if (${test()}) ${update()}`,
        () => `if (${test()}) ${update()} else s ^= ${cell()};`,
        () => `s = s * 3 + ${value()};`,
      ),
    );
}

/** The text of function `nest<seed>`, options to read it with, and its arguments for an `n`. */
export function randomNest(seed) {
  const random = seededRandom(seed);
  const statement = statementsOf(random);
  const [noAlias, restrict, unrolled, pragma] = [0.4, 0.3, 0.2, 0.15].map(
    (odds) => random() < odds,
  );
  // With a and b apart, this body keeps the pragma's promise.
  const ivdep = !noAlias && !restrict && random() < 0.3;
  const body = ivdep
    ? [`a[j] ${pick(random, ['=', '+='])} b[j + ${below(random, 3)}] * b[j];`]
    : range(1 + below(random, 3)).map(statement);
  const text = `#define MOST(x, y) ((x) > (y) ? (x) : (y))
static const int TAPS${seed}[] = {3, -2, 1};
int nest${seed}(int n, int *${restrict ? 'restrict ' : ''}a, int *b, int m[restrict][${WIDTH}], int *restrict v) {
  int s = 1, t = n;
  for (int i = 0; i < n; i++) {
${ivdep ? '#pragma GCC ivdep' : pragma ? `#pragma ${pick(random, PRAGMAS)}` : ''}
    ${pick(random, INNER)} {
      ${body.join('\n      ').replaceAll('TAPS', `TAPS${seed}`)}
    }
  }
  return s + t + a[0];
}
`;
  const cells = (count) => range(count).map(() => below(random, 40));
  const call = (n, overlaps = false) => ({
    n,
    a: cells(2 * MOST_N + 12),
    b:
      overlaps && !restrict && !noAlias && !ivdep
        ? { overlaps: 'a', offset: below(random, 4) }
        : cells(2 * MOST_N + 12),
    m: cells(WIDTH * WIDTH),
    v: cells(WIDTH * WIDTH),
  });
  return { text, options: { noAlias, ...(unrolled && { unroll: 2 + below(random, 3) }) }, call };
}
