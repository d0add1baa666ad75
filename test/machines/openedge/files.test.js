// The files for the board: headers are compiled and run beside the functions that they stand for.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { headerText } from '../../../dist/src/render/openedge/header.js';
import { imageOf } from '../../../dist/src/workbench/board.js';
import { ROOT, cgra, run, scratch, testWith } from '../../support.js';
import { DOT, compiled } from './support.js';

const FUNCTIONS = {
  whole:
    'static const short T[] = {3, -4, 5, 9}; for (int i = 0; i < n; i++) if (a[i] & 1) b[i] = T[a[i] & 3]; return -5000000000L * (n > 1);',
  nest: 'long s = 1L << 40; for (int r = 0; r < n; r++) for (int i = 0; i <= r; i++) { if (a[i] == r) break; s += a[i]; } return s;',
  real: 'int i = 0; for (; i < n; i++) { if (a[i] > 40) return -i; b[i] = a[i] + 100000; } return (long)(sqrtf(i + 0.5f) * 1e3 / 7) % (n + 1) + (signed char)(n * 99);',
};

testWith('gcc')(
  'a header computes what its function does, with or without a part for the host',
  async () => {
    const path = scratch();
    const [sources, checks] = [['#include <math.h>', '#include <stdio.h>'], []];
    for (const [name, body] of Object.entries(FUNCTIONS)) {
      const text = `long ${name}(int *a, int *b, int n) { ${body} }`;
      const result = await compiled(`#include <math.h>\n${text}`);
      expect(result.host).toBe(name !== 'whole');
      path(`${name}.h`, headerText(result.kernel, result));
      sources.push(`#include "${name}.h"`, text);
      checks.push(`${name}_cgra_load(); for (int n = 0; n < 9; n++) {
      memset(b, 0, sizeof b); memset(c, 0, sizeof c);
      same += ${name}_cgra(&array, a, b, n) == ${name}(a, c, n) && !memcmp(b, c, sizeof b); }`);
    }
    const main = `static int a[32] = {7, -2, 3, 2, -9, 1, 77, 4}, b[32], c[32];
    int main(void) { cgra_t array; int same = 0; ${checks.join('\n')} printf("%d %d", same, cgra_cycles > 0); }`;
    const flags = [
      '-O1',
      '-no-pie',
      '-Wall',
      '-I',
      join(ROOT, 'test/fixtures/openedge'),
      '-o',
      path('main'),
    ];
    const built = await run('gcc', [
      path('main.c', [...sources, main].join('\n')),
      ...flags,
      '-lm',
    ]);
    expect(built).toMatchObject({ code: 0, stderr: '' });
    expect((await run(path('main'), [])).stdout).toBe('27 1');
  },
);

test('the commands write the files, and the image runs the assembly to the same result', async () => {
  const path = scratch();
  const files = ['-o', path('dot.json'), '--assembly', path('dot.csv'), '--header', path('dot.h')];
  await cgra(
    'schedule',
    path('dot.c', DOT),
    '--fabric',
    'openedge4x4',
    '--scheduler',
    'fast',
    ...files,
  );
  expect(readFileSync(path('dot.h'), 'utf8')).toContain(
    'dot_cgra(const cgra_t *cgra, const int32_t *a,',
  );
  const inputs = path('in.json', '{"a": [1, 2, 3], "b": [4, 5, -6], "n": 3}');
  const ours = await cgra(
    'simulate',
    path('dot.json'),
    '--inputs',
    inputs,
    '--image',
    path('image.json'),
    '--json',
  );
  const { symbols, memory, host } = JSON.parse(readFileSync(path('image.json'), 'utf8'));
  expect([symbols.b.length, memory[symbols.b.address + 8], host]).toEqual([3, -6, undefined]);
  await cgra('schedule', path('dot.csv'), '-o', path('again.json'));
  const again = JSON.parse(
    (await cgra('simulate', path('again.json'), '--inputs', path('image.json'), '--json')).stdout,
  );
  expect([again.outputs.memory[symbols.return.address], again.cycles]).toEqual([
    -4,
    JSON.parse(ours.stdout).cycles,
  ]);
});

test('an image says if the host has a part, and a model has no image', async () => {
  const result = await compiled(DOT.replace('return s', 'return s / n'));
  expect((await imageOf(result, {})).host).toBe(true);
  await expect(imageOf(await compiled(DOT, { fabric: 'torus4x4' }), {})).rejects.toThrow(
    /is a model/,
  );
});
