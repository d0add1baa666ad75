import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { range } from '../../dist/src/base/lists.js';
import { PASSES } from '../../dist/src/compiler/passes/names.js';
import { loadKernel, loadResult, schedule, simulate } from '../../dist/src/index.js';
import { CATALOG } from '../../dist/src/workbench/catalog.js';
import { prepareJob } from '../../dist/src/workbench/job.js';
import { ROOT } from '../support.js';
import { eagerly, onHost, passesThatRan, withKernel } from './support.js';

const FAST = { scheduler: 'fast', threads: 1 };
const slow = (name) => join(ROOT, 'test/fixtures/slow-loops', name);
const inputs = JSON.parse(readFileSync(slow('inputs.json'), 'utf8'));

const read = (body, options, pointers = 'int *restrict a, int *restrict b') =>
  loadKernel({ file: 'f.c', text: `int f(int n, ${pointers}) {\n${body}\n}` }, options);
const mayAlias = (body, options) => read(body, options, 'int *a, int *b');
const reportOf = ({ passes = [] }, name) => passes.find(({ pass }) => pass === name)?.result;

async function prepared(kernel, request) {
  const { machine, job, notes } = await prepareJob({ kernel, fabric: 'torus4x4', ...request });
  return { ...job.kernel, notes, bound: machine.leastInterval?.(machine.pose(job)) };
}

describe('loops that are slow as written', () => {
  test.each([
    ['bounds', 1, 4, 'bounds'],
    ['forwarding', 1, 3, 'store-to-load'],
    ['ivdep', 1, 4, 'ivdep'],
    ['reduction', 2, 4, 'reassociate'],
  ])('%s runs at II %i, not %i', async (name, ii, without, pass) => {
    const [kernel, fabric] = [await loadKernel(slow(`${name}.c`)), 'mesh4x4'];
    const result = await schedule({ kernel, fabric, ...FAST });
    expect(result.metrics.ii).toBeLessThanOrEqual(ii);
    expect(passesThatRan(result.kernel)).toContain(pass);
    expect((await simulate(result, { inputs })).outputs).toEqual(
      onHost(kernel.program, inputs).outputs,
    );
    const plain = await prepared(kernel, { fabric, off: [pass] });
    expect([plain.bound, reportOf(plain, pass)]).toEqual([without, 'off']);
  });

  test('three taps are written out, and the call takes 46 cycles', async () => {
    const result = await schedule({ kernel: slow('taps.c'), fabric: 'mesh4x4', ...FAST });
    const { cycles, outputs } = await simulate(result, { inputs });
    expect(cycles).toBeLessThanOrEqual(46);
    expect(outputs.return).toBe(3 * -9 - 2 * 5 + 5 * -4);
    expect(result.loops.map(({ mapped }) => mapped)).toEqual([true, false]);
  });
});

describe('loop bounds', () => {
  const ordersIn = async (loops, statement, size = 'n') => {
    const nest = `for (int i = 0; i < n; i++) ${loops} ${statement} return 0;`;
    const kernel = await read(nest, {}, `int A[n][${size}]`);
    return (await eagerly(kernel, ['promote', 'store-to-load', 'reuse'])).orders?.length ?? 0;
  };
  const LU = 'A[i][j] -= A[i][k] * A[k][j];';
  test.each([
    ['for (int j = 0; j < i; j++) for (int k = 0; k < j; k++)', LU],
    ['for (int j = i; j < n; j++) for (int k = 0; k < i; k++)', LU],
    ['for (int j = 0; j < i; j++) for (int k = 0; k < j; k++)', 'A[i][j] -= A[i][k] * A[j][k];'],
    ['for (int k = 0; k < i; k++) for (int j = 0; j < n && j < 40; j++)', 'A[i][j] = A[k][0];'],
    ['for (int j = 0; j != i; j++)', 'A[0][i] += A[0][j];'],
  ])('keep apart %s %s', async (loops, statement) => {
    for (const size of ['n', '40']) expect(await ordersIn(loops, statement, size)).toBe(0);
  });

  test.each([
    ['for (int j = 0; j <= i; j++) for (int k = 0; k <= j; k++)', LU],
    ['for (int j = 0; j <= i; j++)', 'A[0][i] += A[0][j];'],
    ['for (int j = 0; j <= n; j++)', 'A[i + 1][j] = A[i][j];'],
  ])('leave ordered %s %s', async (loops, statement) => {
    expect(await ordersIn(loops, statement)).toBeGreaterThan(0);
  });
});

test('values carried over several iterations need no cell that the source leaves alone', async () => {
  const kernel = await read(
    'for (int i = 0; i < n; i++) a[2 * i + 6] = a[2 * i] + b[i] * b[i + 3]; return 0;',
  );
  const compiled = await eagerly(kernel);
  expect(compiled.nodes.filter(({ op }) => op === 'load')).toHaveLength(1);
  for (const n of range(6)) {
    const values = { n, a: range(20), b: range(20) };
    const { outputs, cells } = onHost(kernel.program, values);
    expect(onHost(compiled.program, values)).toEqual({ outputs, cells });
  }
});

describe('aliasing', () => {
  const COPY = 'for (int i = 0; i < n; i++) b[i] = a[i] * 3 + 1; return 0;';
  const shifted = (offset) => ({ inputs: { n: 6, a: range(20), b: { overlaps: 'a', offset } } });

  test('is named when it bounds the II, and only then', async () => {
    expect((await prepared(await mayAlias(COPY))).notes.join()).toMatch(
      /aliasing of b and a bounds the II at 4\..*--no-alias.*restrict: the bound is then 1/,
    );
    const slower = 'for (int i = 0; i < n; i++) { b[i] = a[i]; n = (n * n + 1) * n; } return 0;';
    for (const kernel of [await mayAlias(slower), await mayAlias(COPY, { noAlias: true })])
      expect((await prepared(kernel)).notes).toEqual([]);
  });

  test.each([
    [COPY, { noAlias: true }, /break the promise of --no-alias: b\[0\] and a\[1\] are one cell/],
    [`#pragma GCC ivdep\n${COPY}`, {}, /ivdep pragma on the loop at line 3: iteration 0 writes b/],
  ])('that a promise denies is refused', async (body, options, message) => {
    const result = await schedule({ kernel: await mayAlias(body, options), ...FAST });
    expect(result.metrics.ii).toBe(1);
    await expect(simulate(result, shifted(1))).rejects.toThrow(message);
    expect((await simulate(result, shifted(6))).passed).toBe(true);
  });

  test('ivdep keeps an evident dependence, and reading ahead when unrolled', async () => {
    const evident = await read(
      '#pragma GCC ivdep\nfor (int i = 1; i < n; i++) a[i] += a[i - 1]; return 0;',
    );
    expect((await prepared(evident, { off: ['store-to-load'] })).bound).toBe(3);
    const ahead = await read(
      '#pragma GCC ivdep\nfor (int i = 0, k = b[0]; i < n; i++) a[i] = a[i + k] * 3; return 0;',
      { unroll: 2 },
    );
    const compiled = await eagerly(ahead);
    expect(passesThatRan(compiled)).toContain('ivdep');
    expect(withKernel(compiled, { n: 9, a: range(12), b: [1] }).unordered).toBeUndefined();
  });

  test('under ivdep, seeded indices do not repeat, and given ones must not', async () => {
    const kernel = await read(
      '#pragma GCC ivdep\nfor (int i = 0; i < n; i++) a[b[i]] += 3; return 0;',
    );
    const result = await schedule({ kernel, ...FAST });
    expect([result.metrics.ii, result.simulation.ran]).toEqual([1, 'mapped']);
    const repeats = { inputs: { n: 3, a: [0, 0], b: [1, 1, 1] } };
    await expect(simulate(result, repeats)).rejects.toThrow('break the promise of the ivdep');
  });
});

describe('unrolling', () => {
  const SUM = 'int s = 0;\nPRAGMA\nfor (int i = 0; i < n; i++) { EXIT s += a[i]; } return s;';
  const sum = (pragma, exit = '') => SUM.replace('PRAGMA', pragma).replace('EXIT', exit);
  const TAPS =
    'for (int i = 0; i < n; i++)\nPRAGMA\nfor (int k = 0; k < COUNT; k++) b[i] += a[i + k]; return 0;';
  const taps = (pragma, count) => TAPS.replace('PRAGMA', pragma).replace('COUNT', count);
  const loadsOf = ({ nodes }) =>
    nodes.filter(({ array, op }) => op === 'load' && array === 'a').length;

  test.each([
    [sum(''), { unroll: 3 }, 3],
    [sum('#pragma GCC unroll 4', 'if (a[i] == 5) return -s;'), {}, 4],
    [sum('#pragma clang loop unroll_count(2)'), { unroll: 3 }, 2],
    [sum('#pragma nounroll'), { unroll: 3 }, 1],
    [taps('', 12), {}, 1],
    [taps('#pragma unroll', 12), {}, 12],
    [taps('#pragma nounroll', 3), {}, 1],
    [taps('', 3), { loop: 4 }, 1],
    [taps('', 12), { loop: 2 }, 12],
  ])('%j with %j has %i loads, whatever is left over', async (body, options, loads) => {
    const kernel = await read(body, options);
    const compiled = await eagerly(kernel, ['reuse']);
    expect(loadsOf(compiled)).toBe(loads);
    for (const n of range(9)) {
      const values = { n, a: range(24), b: range(9) };
      expect(withKernel(compiled, values).outputs).toEqual(onHost(kernel.program, values).outputs);
    }
  });

  test('unasked stops short of a long II', async () => {
    const compiled = await prepared(await mayAlias(taps('', 8).replace('b[i] +=', 'b[k] += n *')));
    expect([compiled.bound, reportOf(compiled, 'full-unroll')]).toEqual([
      4,
      expect.stringMatching(/^not done/),
    ]);
  });

  test('past the limits is refused, and a pragma that does not fit is reported', async () => {
    const long = sum('', 's ^= a[i] * s; '.repeat(12));
    await expect(prepared(await read(long, { unroll: 64 }))).rejects.toThrow(
      /at most \d+ times, not 64/,
    );
    const compiled = await prepared(await read(sum('#pragma unroll 40')), { fabric: 'garp' });
    expect(reportOf(compiled, 'partial-unroll')).toBe(
      'not done, since the loop would not fit garp',
    );
  });
});

test('floats keep their order unless the user allows another', async () => {
  const body = 'float s = 0; for (int i = 0; i < n; i++) s = s + a[i] + b[i]; b[0] = s; return 0;';
  const [strict, free] = await Promise.all(
    [{}, { reorderFloats: true }].map((options) => read(body, options, 'float *a, float *b')),
  );
  expect((await prepared(strict)).bound).toBe(2);
  const result = await schedule({ kernel: free, ...FAST });
  expect([result.metrics.ii, reportOf(result.kernel, 'reassociate')]).toEqual([
    1,
    expect.stringContaining('rounds differently'),
  ]);
  const broken = structuredClone(result);
  broken.kernel.nodes.find(({ op }) => op === 'f32.add').op = 'f32.sub';
  expect((await simulate(broken)).reason).toMatch(/^the sum s is/);
});

describe('a wrong pass cannot hide itself', () => {
  /** Stores the result with the first value of its carried variable loaded from the wrong cell. */
  async function spoiled(kernel) {
    const result = structuredClone(await schedule({ kernel, ...FAST }));
    const { blocks } = result.kernel.program;
    blocks.flatMap(({ nodes }) => nodes).find(({ op }) => op === 'load').operands = [
      { constant: '1' },
    ];
    return loadResult({ file: 'result.json', text: JSON.stringify(result) });
  }

  test('in a stored result', async () => {
    const { reason } = await simulate(await spoiled(slow('forwarding.c')), { inputs });
    expect(reason).toMatch(/^the return value is/);
  });

  test('in a call too long to simulate whole', async () => {
    const long = await read('for (int i = 1; i < 9000; i++) a[i] = a[i - 1] + b[i]; return 0;');
    expect((await simulate(await spoiled(long))).reason).toMatch(
      /^the program as it was read never/,
    );
  });
});

test('every machine that takes a program gets the passes, and they start afresh', async () => {
  const names = (await CATALOG.techniques()).filter(({ kind }) => kind === 'any');
  expect(names.map(({ name }) => name)).toEqual(Object.keys(PASSES));
  const kernel = await loadKernel(slow('taps.c'));
  for (const fabric of ['garp', 'redefine', 'dedicated:4x4']) {
    const { job } = await prepareJob({ kernel, fabric, off: ['reuse'] });
    expect(passesThatRan(job.kernel), fabric).toEqual(['full-unroll']);
    expect(job.kernel.original.program).toEqual(kernel.program);
  }
  const { job } = await prepareJob({ kernel });
  expect((await prepared(job.kernel, { off: ['full-unroll'] })).nodes).toEqual(kernel.nodes);
});

test('a pass keeps a node that is pinned', async () => {
  const compiled = await prepared(slow('forwarding.c'), { pins: { load_a: 'pe:0,0' } });
  expect(compiled.nodes.map(({ name }) => name)).toContain('load_a');
});
