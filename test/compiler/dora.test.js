import { describe, expect, test } from 'vitest';
import { C_KERNELS, callOf } from '../../benchmarks/c-calls.js';
import { range } from '../../dist/src/base/lists.js';
import { loadFabric, schedule, simulate } from '../../dist/src/index.js';
import { STEPS as PASSES } from '../../dist/src/compiler/dora/steps.js';
import { bundledText, expectLikeGcc, readC, withOracle } from '../readers/c/support.js';
import { randomLoop } from '../random-c.js';
import { testWith } from '../support.js';

const gccTest = testWith('gcc');
const DYSER = { fabric: 'dyser8x8', scheduler: 'dora' };
const SMALL = { fabric: 'dedicated:4x4', scheduler: 'dora' };

const passOf = ({ kernel }, name) => kernel.offload.passes.find(({ pass }) => pass === name).result;
const countsOf = (items) =>
  Object.fromEntries(
    [...new Set(items)].map((item) => [item, items.filter((each) => each === item).length]),
  );
const offloaded = (reports) => reports.map(({ measured }) => measured.offloadedIterations);
const bundled = async (name, calls) => (await withOracle([{ text: bundledText(name), calls }]))[0];

describe("the paper's k-means loop, on 4 FP adders and 4 FP multipliers", async () => {
  const layout = [
    ['fadd', 'fmul', 'fadd', 'fmul'],
    ['fmul', 'fadd', 'fmul', 'fadd'],
  ];
  const fabric = {
    ...(await loadFabric('dyser8x8')),
    name: 'example',
    width: 4,
    height: 2,
    layout,
  };
  const result = await schedule({ kernel: 'distance.lst', fabric, scheduler: 'dora' });
  const { nodes, offload } = result.kernel;
  const [{ instructions, iterations, writes }] = offload.slices;

  test('has two adds and a multiply to map, and xmm1 as its accumulator', () => {
    expect(passOf(result, 'slice')).toContain(
      '1 f32.sub, 1 f32.mul and 1 f32.add can go on the fabric',
    );
    expect(passOf(result, 'accumulate')).toBe('xmm1');
    const { value } = writes.find(({ variable }) => variable === 'rax');
    expect(instructions.find(({ into }) => into[0] === value.invariant).op).toBe('i32.add');
  });

  test('is unrolled to two iterations', () => {
    expect(countsOf(nodes.map(({ op, kind }) => op ?? kind))).toEqual({
      input: 4,
      output: 2,
      'f32.sub': 2,
      'f32.mul': 2,
      'f32.add': 1,
    });
  });

  test('is deepened once, with two packed loads, and needs four iterations', async () => {
    expect(iterations).toBe(4);
    expect(instructions.filter(({ op }) => op === 'load').map(({ into }) => into.length)).toEqual([
      4, 4,
    ]);
    for (const n of range(10)) {
      const { passed, outputs, measured } = await simulate(result, {
        inputs: { n, a: range(n), b: { length: n } },
      });
      expect([passed, measured.offloadedIterations, measured.firings]).toEqual([
        true,
        n - (n % 4),
        2 * (n >> 2),
      ]);
      expect(outputs).toMatchObject({
        xmm0: n && (n - 1) ** 2,
        xmm1: n && ((n - 1) * n * (2 * n - 1)) / 6,
      });
    }
  });
});

test('the bundled DySER has the evaluated mix of units', async () => {
  const { layout } = await loadFabric('dyser8x8');
  expect(countsOf(layout.flat())).toEqual({
    iadd: 16,
    fadd: 16,
    imul: 12,
    fmul: 12,
    fdiv: 4,
    fsqrt: 4,
  });
});

gccTest('the bundled kernels compute what gcc does on DySER', async () => {
  const sources = C_KERNELS.map((name) => ({
    text: bundledText(name),
    calls: [0, 1, 16, 19].map((trips) => callOf(name, trips)),
  }));
  for (const subject of await withOracle(sources)) {
    const { reports } = await expectLikeGcc(subject, DYSER);
    expect(offloaded(reports)[3], subject.text).toBeGreaterThan(0);
  }
});

gccTest('random loops compute what gcc does, whichever pass is off', async () => {
  const sources = range(12)
    .map(randomLoop)
    .map(({ text, call }) => ({ text, calls: [call(0), call(1), call(19), call(21, true)] }));
  let mapped = 0;
  for (const [index, subject] of (await withOracle(sources)).entries()) {
    const off = Object.keys(PASSES).filter((pass, at) => at === index % 12 && pass !== 'place');
    await expectLikeGcc(subject, {
      ...SMALL,
      off,
      profile: index % 2 ? subject.calls[2] : undefined,
    }).then(
      () => mapped++,
      (error) => expect(error.message).toContain('has no work for'),
    );
  }
  expect(mapped).toBeGreaterThan(8);
});

gccTest(
  'overlapping arrays divert to the original loop, and neighbouring ones do not',
  async () => {
    const x = range(40).map((value) => value / 2);
    const subject = await bundled(
      'saxpy',
      [1, 15, 16].map((offset) => ({ n: 16, a: 3, x, y: { overlaps: 'x', offset } })),
    );
    const { reports } = await expectLikeGcc(subject, SMALL);
    expect(offloaded(reports).map(Math.sign)).toEqual([0, 0, 1]);
  },
);

gccTest('a steady register is embedded, and a failing guard diverts', async () => {
  const profile = callOf('needle', 48);
  const subject = await bundled('needle', [profile, { ...profile, penalty: 3 }]);
  const { result, reports } = await expectLikeGcc(subject, { ...SMALL, profile });
  expect(result.kernel.offload.guards).toEqual([
    { variable: 'penalty', value: { constant: '10' } },
  ]);
  expect(result.kernel.nodes.map(({ name }) => name)).not.toContain('penalty');
  expect(offloaded(reports)).toEqual([48, 0]);
});

test('without a profile, only sample values are embedded', async () => {
  const guardsOf = async (text) =>
    (await schedule({ kernel: await readC(text), ...SMALL })).kernel.offload.guards;
  const text = bundledText('needle');
  expect(await guardsOf(text)).toEqual([]);
  expect(await guardsOf(text.replace('  for', '#pragma cgra sample penalty = 7\n$&'))).toHaveLength(
    1,
  );
});

gccTest('small trip counts undo the unrolling, and leftovers use the fabric', async () => {
  const profile = callOf('kmeans', 5);
  const subject = await bundled('kmeans', [profile]);
  const undone = await expectLikeGcc(subject, { ...DYSER, profile });
  expect(undone.result.kernel.offload.slices.map(({ iterations }) => iterations)).toEqual([4, 1]);
  const kept = await expectLikeGcc(subject, { ...DYSER, profile, off: ['trips'] });
  expect(offloaded([...undone.reports, ...kept.reports])).toEqual([5, 0]);
});

test('forwarding lets a recurrence through memory be unrolled', async () => {
  const [on, off] = await Promise.all(
    [[], ['forward']].map((passes) => schedule({ kernel: 'prefix.c', ...SMALL, off: passes })),
  );
  expect(passOf(on, 'forward')).toMatch(/^[1-9]\d* loads replaced/);
  expect([passOf(off, 'forward'), passOf(off, 'unroll')]).toEqual([
    'off',
    expect.stringMatching(/^1 iteration /),
  ]);
});

gccTest('what finds no unit stays on the host', async () => {
  const subject = await bundled('sobel', [callOf('sobel', 17)]);
  const { result } = await expectLikeGcc(subject, { fabric: 'dedicated:2x2', scheduler: 'dora' });
  expect(passOf(result, 'place')).toMatch(/^[1-4] of 1\d operations/);
});

gccTest('other schedulers map the same slice, also onto hardware ports', async () => {
  const subject = await bundled('fir', [callOf('fir', 21)]);
  const greedy = await expectLikeGcc(subject, { fabric: 'paper5x5', scheduler: 'dora' });
  const routed = await expectLikeGcc(subject, { fabric: 'paper5x5', scheduler: 'negotiate' });
  expect(routed.result.kernel).toEqual(greedy.result.kernel);
});

test('without the greedy cut, a better router gets a fuller fabric', async () => {
  const unrolled = async (off) => {
    const request = { kernel: 'stencil.c', fabric: 'dyser8x8', scheduler: 'negotiate', off };
    return parseInt(passOf(await schedule(request), 'unroll'));
  };
  expect(await unrolled(['place'])).toBeGreaterThan(await unrolled([]));
});

test('the trace finds a hot loop that is not the deepest', async () => {
  const kernel = await readC(`void f(int n, int *a) {
    for (int i = 0; i < 2; i++) for (int j = 0; j < 2; j++) a[j] += i;
    for (int i = 0; i < n; i++) a[i] = a[i] * a[i] + 1;
  }`);
  const profile = { n: 200, a: { length: 200 } };
  expect(passOf(await schedule({ kernel, ...SMALL, profile }), 'detect')).toMatch(
    /^the loop at line 3 retires 9\d%/,
  );
});

describe('regrouped float sums', async () => {
  const result = await schedule({ kernel: 'kmeans.c', ...SMALL });
  const inputs = { n: 50, point: range(50).map(Math.sqrt), centre: range(50).map(Math.sin) };

  test('pass within rounding, and say so', async () => {
    const exact = await simulate(
      await schedule({ kernel: 'kmeans.c', ...SMALL, off: ['accumulate'] }),
      { inputs },
    );
    const grouped = await simulate(result, { inputs });
    expect([exact.passed, grouped.passed, exact.notes]).toEqual([true, true, []]);
    expect(grouped.outputs.return / exact.outputs.return).toBeCloseTo(1, 5);
    expect(grouped.notes.join()).toContain('rounds differently');
  });

  test('fail when the slice is wrong', async () => {
    const broken = structuredClone(result);
    broken.kernel.offload.slices[0].instructions.findLast(({ op }) => op === 'f32.add').op =
      'f32.sub';
    expect((await simulate(broken, { inputs })).reason).toMatch(/^the sum sum is/);
  });
});

test('a loop with nothing to compute is refused', async () => {
  const kernel = await readC('void f(int n, int *a, int *b) { while (n--) *a++ = *b++; }');
  await expect(schedule({ kernel, ...DYSER })).rejects.toThrow('has no work for dyser8x8');
});
