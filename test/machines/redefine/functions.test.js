// Whole C functions on every configuration, against gcc.
import { expect, test } from 'vitest';
import { C_KERNELS, callOf } from '../../../benchmarks/c-calls.js';
import { range } from '../../../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../../../dist/src/base/random.js';
import { loadKernel, schedule, simulate } from '../../../dist/src/index.js';
import { kernelSource } from '../../../dist/src/workbench/load.js';
import { gccOutputs } from '../../gcc.js';
import { testWith } from '../../support.js';
import { fabricWith, listed } from './support.js';

const FABRICS = [
  ...['base', 'i', 'ii', 'iii', 'iv', 'v', 'vi'].map((name) => [`redefine-${name}`]),
  ['redefine', { window: 2, element: { slots: 4 }, launch: { prefetch: true } }],
];

/** Nested loops and branches, with early exits and accesses that alias. */
function randomFunction(seed) {
  const random = seededRandom(seed);
  const value = (depth = 2) =>
    depth === 0
      ? pick(random, ['s', 't', 'n', String(below(random, 9))])
      : pick(random, [
          () => `a[${value(depth - 1)} & 7]`,
          () => `b[${below(random, 4)}]`,
          () =>
            `(${value(depth - 1)} ${pick(random, ['+', '-', '^', '*', '<', '&&', '||'])} ${value(depth - 1)})`,
          () => value(0),
        ])();
  const statements = (depth) =>
    range(1 + below(random, 3))
      .map(() => statement(depth))
      .join(' ');
  const statement = (depth) =>
    pick(random, [
      () => `${pick(random, ['s', 't'])} += ${value()};`,
      () => `${pick(random, ['a[t & 7]', 'a[2]', 'b[s & 3]'])} = ${value()};`,
      () => `if ((${value()} & 7) == 3) ${pick(random, ['break', 'continue', 'return s - t'])};`,
      ...(depth > 0
        ? [
            () =>
              `if (${value()} & 1) { ${statements(depth - 1)} } else { ${statements(depth - 1)} }`,
            () => `if (${value()} > 2) { ${statements(depth - 1)} }`,
            () =>
              `for (int j = 0; j < (t & 3); j++) { ${statements(depth - 1)} if (j > 2) break; }`,
          ]
        : []),
    ])();
  const text = `int random${seed}(int n, int *a, int *b) {
    int s = 1, t = n;
    for (int i = 0; i < n; i++) s += a[i];
    for (int i = 0; i < n; i++) { ${statements(3)} ${statements(2)} t += i; }
    return s ^ t;
  }\n`;
  const numbers = () => range(8).map(() => below(random, 40) - 9);
  return {
    text,
    file: `random${seed}.c`,
    calls: [0, 3, 7].map((n) => ({ n, a: numbers(), b: numbers() })),
  };
}

async function expectGccResults(sources, fabrics = FABRICS) {
  const subjects = await Promise.all(
    sources.map(async (source) => ({ ...source, kernel: await loadKernel(source) })),
  );
  const expected = gccOutputs(subjects);
  for (const [name, changes] of fabrics) {
    const fabric = await fabricWith(name, changes);
    for (const [index, { kernel, calls }] of subjects.entries()) {
      const result = await schedule({ kernel, fabric, scheduler: index % 2 ? 'list' : 'baseline' });
      for (const [call, inputs] of calls.entries())
        expect((await simulate(result, { inputs })).outputs, `${kernel.name} on ${name}`).toEqual(
          expected[index][call],
        );
    }
  }
}

const bundled = (name) => ({ ...kernelSource(name), calls: [callOf(name, 5)] });
const NESTED = ['sobel', 'spmv'];

testWith('gcc')('nested loops on every configuration', () => expectGccResults(NESTED.map(bundled)));

testWith('gcc')('the other bundled functions', () =>
  expectGccResults(C_KERNELS.filter((name) => !NESTED.includes(name)).map(bundled), [['redefine']]),
);

testWith('gcc')('random functions', () =>
  expectGccResults(
    range(Number(process.env.CGRA_RANDOM_FUNCTIONS ?? 2)).map(randomFunction),
    FABRICS.filter((_, at) => at % 3 === 0 || at === FABRICS.length - 1),
  ),
);

test('a resident loop is launched once, and a prefetch hides instructions', async () => {
  const inputs = callOf('crc32', 20);
  const run = async (...fabric) =>
    simulate(await listed('crc32', await fabricWith(...fabric)), { inputs });
  const [plain, resident] = [await run('redefine-iii'), await run('redefine-iv')];
  expect([plain.measured.restarts, resident.measured.restarts]).toEqual([undefined, 19]);
  expect(resident.measured.packets).toBeLessThan(plain.measured.packets);
  expect(resident.cycles).toBeLessThan(plain.cycles);
  const ahead = await run('redefine-ii', { launch: { prefetch: true } });
  expect([ahead.passed, ahead.measured.prefetched > 0]).toEqual([true, true]);
  expect(ahead.cycles).toBeLessThan((await run('redefine-ii')).cycles);
});
