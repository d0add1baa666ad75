import { mkdirSync, readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../dist/src/index.js';
import * as manycore from '../dist/src/manycore.js';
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
    'toGraph',
    'verify',
    'writeComparison',
  ]);
  for (const name of names) expect(guide).toContain(`\`${name}`);
});

test('so are those of the many-core model', () => {
  expect(Object.keys(manycore).sort()).toEqual([
    'SYNC_SLOT',
    'admit',
    'decodeXr',
    'encodeXr',
    'execute',
    'hyperOp',
  ]);
  const page = readFileSync(join(ROOT, 'docs/redefine.md'), 'utf8');
  for (const name of Object.keys(manycore)) expect(page).toContain(name);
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

test.each([
  [() => library.schedule(), /an object of options/],
  [() => library.schedule({ kernel: 'axpy', timelimit: 1 }), /did you mean "timeLimit"/],
  [
    () => library.schedule({ kernel: 'axpy', pins: ['ax=pe:0,0'] }),
    /pins: expected resources by node/,
  ],
  [() => library.schedule({ kernel: { text: '' } }), /kernel: expected a path/],
  [() => library.loadKernel({ text: '' }), /\{ file, text \}/],
  [() => library.verify('result.json'), /expected a result/],
  [() => library.picture(null), /expected a result/],
  [
    async () => library.simulate(await library.loadResult(stored[0]), { iteration: 2 }),
    /"iterations"/,
  ],
  [() => library.exportModel({ kernel: 'axpy', limits: { latency: -1 } }, 'lp'), /whole number/],
])('misuse %# is an InputError', async (call, message) => {
  const error = await call().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(library.InputError);
  expect(error.message).toMatch(message);
});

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
