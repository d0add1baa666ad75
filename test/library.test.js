import { mkdirSync, readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../dist/src/index.js';
import { MACHINES } from '../dist/src/registry/index.js';
import { schemaFiles } from '../scripts/write-schemas.js';
import { ROOT, run, scratch } from './support.js';

const guide = readFileSync(join(ROOT, 'docs/library.md'), 'utf8');

test('the exports are these, and each is documented', () => {
  const names = Object.keys(library).sort();
  expect(names).toEqual([
    'InputError',
    'exportModel',
    'loadFabric',
    'loadKernel',
    'loadResult',
    'openLab',
    'picture',
    'schedule',
    'simulate',
    'verify',
    'writeComparison',
  ]);
  for (const name of names) expect(guide).toContain(`\`${name}`);
});

test.each([...guide.matchAll(/```js\n([^]*?)```/g)].map(([, code]) => code))(
  'example %# of docs/library.md prints what it says',
  async (code) => {
    const path = scratch();
    mkdirSync(path('node_modules'));
    symlinkSync(ROOT, path('node_modules/cgra-workbench'), 'junction');
    const { stdout, stderr } = await run(process.execPath, [path('example.mjs', code)], {
      cwd: path(),
      env: { ...process.env, FORCE_COLOR: '0' },
    });
    expect(stdout.trim(), stderr).toBe(/console\.log.*\/\/ (.*)/.exec(code)[1]);
  },
);

test('the published schemas are current (node scripts/write-schemas.js)', async () => {
  for (const [file, text] of await schemaFiles())
    expect(readFileSync(file, 'utf8'), file).toBe(text);
});

// These files stand for what users have stored. Add to them; never change one.
const stored = readdirSync(join(ROOT, 'test/fixtures/results')).map((file) =>
  join(ROOT, 'test/fixtures/results', file),
);

test.each(stored.map((file) => [file.split(/[\\/]/).at(-1), file]))(
  'the stored result %s opens, verifies, simulates and draws',
  async (_, file) => {
    const result = await library.loadResult(file);
    expect((await library.verify(result)).metrics).toMatchObject(result.metrics);
    expect((await library.simulate(result)).passed).toBe(true);
    expect(await library.picture(result)).toMatch(/^<svg/);
  },
);

test('every machine has a stored result', () => {
  const machines = new Set(
    stored.map((file) => JSON.parse(readFileSync(file, 'utf8')).fabric.machine),
  );
  expect([...machines].sort()).toEqual(MACHINES.map(({ name }) => name).sort());
});
