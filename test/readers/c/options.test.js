// The options of reading and the markers of loops, from the library to sweeps.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { planRuns } from '../../../dist/src/experiments/plan.js';
import { readSuite } from '../../../dist/src/experiments/suite.js';
import { loadKernel, loadResult, schedule } from '../../../dist/src/index.js';
import { requestOf } from '../../../dist/src/web/requests.js';
import { cgra, scratch } from '../../support.js';

const read = (text, options) => loadKernel({ file: 'test.c', text }, options);
const lineOf = ({ program, loop }) => program.blocks[loop.header].line;

/** Loops on lines 2, 3 and 4, if nothing that is put in has a line break. */
const loops = ({ before = '', inside = '', name = 'f' } = {}) => `void ${name}(int n, int *a) {
  ${before} first: for (int i = 0; i < n; i++) { ${inside} a[i] = 1; }
  for (int i = 0; i < n; i++)
    inner: for (int j = 0; j < n; j++) a[j] += i;
}`;

describe('the loop', () => {
  test.each([
    [{}, 4],
    [{ inside: 'please_map_me();' }, 2],
    [{ inside: '\n#ifdef CGRA_COMPILER\nplease_map_me();\n#endif\n' }, 2],
    [{ inside: '\n#if 0\nplease_map_me();\n#endif\n' }, 8],
    [{ inside: '//DFGLoop: loop\n' }, 2],
    [{ before: '//DFGLoop: loop\n' }, 3],
    [{ before: '_Pragma("cgra acc")' }, 2],
    [{ before: '\n#pragma cgra acc\n#pragma scop\n' }, 5],
  ])('is chosen by a marker: %j', async (marks, line) => {
    expect(lineOf(await read(loops(marks)))).toBe(line);
  });

  test('is chosen by line or label, whatever is marked', async () => {
    const text = loops({ inside: 'please_map_me();' });
    for (const loop of [4, '4', 'inner']) expect(lineOf(await read(text, { loop }))).toBe(4);
    await expect(read(text, { loop: 9 })).rejects.toThrow('it has 2, 3, 4, first and inner');
  });

  test('chooses the function', async () => {
    const marked = (name) => loops({ name, inside: 'please_map_me();' });
    const nameOf = async (...given) => (await read(...given)).program.name;
    expect(await nameOf(`${loops()}\n${marked('g')}`)).toBe('g');
    expect(await nameOf(`${loops()}\n${marked('main')}`)).toBe('main');
    expect(await nameOf(`${loops()}\n${marked('g')}`, { loop: 2 })).toBe('f');
    await expect(read(`${marked('f')}\n${marked('g')}`)).rejects.toThrow('marks loops in f and g');
  });

  test('is named in the result with the others, each call of a function apart', async () => {
    const text = `${loops()}\nvoid g(int n, int *a) { f(n, a); f(n, a + 1); }`;
    const kernel = await read(text, { loop: '2.2' });
    const result = await schedule({ kernel, scheduler: 'fast', threads: 1 });
    const stored = await loadResult({ file: 'r.json', text: JSON.stringify(result) });
    expect(stored.loops.map(({ name }) => name).join()).toBe('2.1,2.2,3.1,3.2,4.1,4.2');
    expect(stored.loops.filter(({ mapped }) => mapped)).toMatchObject([{ name: '2.2', depth: 1 }]);
    expect(stored.kernel.readWith).toEqual({ loop: '2.2' });
  });
});

test.each([
  ['GCC ivdep', { ivdep: true }],
  ['GCC unroll 4', { unroll: 4 }],
  ['unroll(0x10)', { unroll: 16 }],
  ['unroll', { unroll: 'full' }],
  ['nounroll', { unroll: 1 }],
  ['clang loop unroll_count(2) vectorize(assume_safety)', { unroll: 2, ivdep: true }],
])('#pragma %s goes to its loop', async (pragma, request) => {
  const { directives, loop } = await read(loops({ before: `_Pragma("${pragma}")` }), { loop: 2 });
  expect(directives.pragmas).toEqual([{ header: loop.header, ...request }]);
});

test.each([
  ['_Pragma("GCC ivdep") n++;', 'stands at no loop'],
  ['_Pragma("GCC ivdep") while (0) n++;', 'shares a line'],
  ['_Pragma("GCC unroll n")', 'no plain number'],
])('%s reaches no other loop, and a note says so', async (before, why) => {
  const { directives, assumptions } = await read(loops({ before }));
  expect([directives, assumptions]).toEqual([undefined, [expect.stringContaining(why)]]);
});

test('options that cannot apply are refused', async () => {
  const kernel = await loadKernel('dot.c');
  for (const [attempt, message] of [
    [() => loadKernel('laplace5', { define: ['N'] }), 'no C file, so -D N does not apply'],
    [() => loadKernel('dot.c', { defines: ['N'] }), 'did you mean "define"'],
    [() => loadKernel('dot.c', { includeDirs: ['absent'] }), 'absent: -I names this'],
    [() => schedule({ kernel: 'dot.c', unroll: 0 }), 'unroll: expected a whole number from 1'],
    [() => schedule({ kernel, noAlias: true }), 'give --no-alias to loadKernel'],
    [() => schedule({ kernel, checkWith: 'gcc' }), 'unknown option "checkWith"'],
    [() => planRuns([{ kernels: ['laplace5'], noAlias: true }]), '--no-alias does not apply'],
    [() => requestOf({ kernel: { file: 'k.c', text: '' }, includeDirs: ['.'] }), 'reads no files'],
  ])
    await expect(attempt()).rejects.toThrow(message);
});

describe('a sweep', () => {
  test('tells the readings of one file apart, but not the places of its headers', async () => {
    const planIn = async (path) => {
      path('k.h', '#define STEP (N + 1)');
      path('k.c', `#include <k.h>\n${loops({ inside: 'i += STEP;' })}`);
      path('bench.cpp', 'int main() { return 0; }');
      const sweeps = [{ define: ['N=1'] }, { define: ['N=2'], unroll: [1, 2] }];
      const suite = {
        format: 'cgra-suite',
        version: 1,
        kernels: ['.'],
        includeDirs: ['.'],
        sweeps,
      };
      return planRuns(readSuite(path('suite.json', JSON.stringify(suite))));
    };
    const [here, there] = [await planIn(scratch()), await planIn(scratch())];
    expect(here.runs.map(({ kernel }) => kernel.name)).toEqual([
      'k -D N=1',
      'k -D N=2 --unroll 1',
      'k -D N=2 --unroll 2',
    ]);
    expect(here.runs.map(({ id }) => id)).toEqual(there.runs.map(({ id }) => id));
    expect(here.skipped).toEqual([expect.stringContaining('main has no loop')]);
  });

  test('runs every innermost loop, and prints JSON', async () => {
    const path = scratch();
    const file = path('k.c', `${loops({ inside: 'i += N;' })}\n${loops({ name: 'g' })}`);
    const flags = '--function f -U N -DN=2 --loop all --scheduler fast --workers 1 --json';
    const { stdout } = await cgra('compare', file, ...flags.split(' '), '-o', path('out'));
    expect(JSON.parse(stdout).runs).toMatchObject([
      { kernel: 'k --loop 2', loop: '2', flags: '--function f -D N=2 --loop 2' },
      { kernel: 'k --loop 4', loop: '4' },
    ]);
    expect(readFileSync(path('out/results.csv'), 'utf8')).toMatch(/^kernel,.*,loop,flags\n/);
  });
});
