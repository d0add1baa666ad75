// These results were written by the first release. Neither they nor their digests may be renewed.
import { createHash } from 'node:crypto';
import { readFileSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadResult, picture, simulate, verify } from '../../dist/src/index.js';
import { firstReleaseCode } from '../../dist/src/readers/redefine-v1/index.js';
import { redefine } from '../../dist/src/registry/redefine.js';

/** Of the migrated HyperOps, and of the configuration that the first release itself wrote. */
const DIGESTS = {
  kalman: ['223cef534d0ddb944b702acf', 'f4977d80328e5ffa8be69adc'],
  field: ['39493b9eceb3ed3676ca9d3b', '63691b1a1b8114a0458a32a1'],
  'carried-cut': ['6f0da19e1a4aa540483569f1', 'e49c93e17c07a4bd09fb701d'],
  'carried-whole': ['59ad8ac2b9fca1e6649405d7', '3088e1e3a496b880b3bb14c7'],
  spmv: ['f7bc9e709c3723a06ea5c1f2', '0954537312574e48610ea9e4'],
  'branches-whole': ['0eaac8e0b07ff4ad0757aaa9', 'b646314257ccf040a0334c4b'],
  'branches-cut': ['d016451cffda20d1b4a03802', '85a4b1e65f59ba11bf33d11c'],
};

const digestOf = (data) =>
  createHash('sha256').update(JSON.stringify(data)).digest('hex').slice(0, 24);
const textOf = (name) =>
  readFileSync(new URL(`../fixtures/redefine-v1/${name}.json`, import.meta.url), 'utf8');

test.each(Object.entries(DIGESTS))('%s opens as a file and as an object', async (name, digests) => {
  const [text, object] = [textOf(name), JSON.parse(textOf(name))];
  expect(
    [firstReleaseCode(object.kernel, object.fabric), redefine.configuration(object, object)].map(
      digestOf,
    ),
  ).toEqual(digests);
  expect(await verify(await loadResult({ file: name, text }))).toEqual({
    violations: [],
    metrics: object.metrics,
  });
  expect((await simulate(object, { iterations: 3 })).passed).toBe(true);
  expect(await picture(object)).toMatch(/^<svg/);
});

test('an old result is told what its fabric lacks', async () => {
  const result = JSON.parse(textOf('kalman'));
  const { violations } = await verify({ ...result, fabric: { ...result.fabric, units: [] } });
  expect(violations).toEqual([{ rule: 'kernel', message: expect.stringContaining('a unit for') }]);
});

test('the migration runs no code from outside its folder but the list functions', () => {
  const folder = new URL('../../dist/src/readers/redefine-v1/', import.meta.url);
  const imports = readdirSync(folder)
    .filter((file) => file.endsWith('.js'))
    .flatMap(
      (file) =>
        readFileSync(new URL(file, folder), 'utf8').match(/(?<=from ')(?!\.\/)[^']+/g) ?? [],
    );
  expect(new Set(imports)).toEqual(new Set(['../../base/lists.js']));
});
