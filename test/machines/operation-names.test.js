import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadFabric, loadResult, picture, schedule, verify } from '../../dist/src/index.js';
import * as dedicated from '../../dist/src/machines/dedicated/operations.js';
import { bestMatch, keyedEntries, rankOf } from '../../dist/src/machines/operation-names.js';
import { unitFor } from '../../dist/src/machines/redefine/fabric.js';
import { ROOT, kernelFrom } from '../support.js';

/** s = op(s, x), so the II is the latency of op. */
const loop = (op) =>
  kernelFrom(
    `digraph { x [opcode=input]; s [opcode="${op}"]; y [opcode=output];
      s -> s [operand=0, distance=1, init=9]; x -> s -> y }`,
    'loop.dot',
  );
const run = async (op, base, changes) =>
  schedule({
    kernel: await loop(op),
    fabric: { ...(await loadFabric(base)), ...changes },
    scheduler: 'fast',
    threads: 1,
  });
const offering = (...operations) => ({ peTypes: { full: { operations } } });

test.each([
  ['div', 'i32.div_s i32.div_u f64.div UDiv Div16x4', 'i32.rem_s'],
  ['mul', 'i32.mul f32.mul Mul64 FxMul16x4', 'ClMul'],
  ['mult', 'i32.mul Mul64', 'i32.add'],
  ['lt', 'i32.lt_u f32.lt ICmpULT', 'i32.le_s'],
  ['udiv', 'i32.div_u UDiv', 'i32.div_s'],
  ['sdiv', 'i32.div_s SDiv', 'i32.div_u'],
  ['fmul', 'f32.mul f64.mul FMul64', 'i32.mul'],
  ['lshr', 'i32.shr_u RShf64', 'i32.shr_s'],
  ['Mul64', 'Mul64', 'i32.mul Mul32'],
  ['i32.mul', 'i32.mul', 'f32.mul Mul64'],
])('%s covers %s, and not %s', (name, covered, others) => {
  const ops = `${covered} ${others}`.split(' ');
  expect(ops.filter((op) => rankOf(name, op) !== undefined).join(' ')).toBe(covered);
});

test('the more specific name wins, in either order', () => {
  const names = ['i32.lt_u', 'ult', 'lt', 'cmp', 'ALU', 'ALL'];
  for (const [index, name] of names.entries())
    for (const order of [names.slice(index), names.slice(index).reverse()]) {
      const entries = keyedEntries(Object.fromEntries(order.map((each) => [each, each])), []);
      expect(bestMatch({ entries }, 'i32.lt_u').value).toBe(name);
    }
});

describe.each(['torus:2x2', 'garp'])('timing on %s', (base) => {
  const [fast, slow] = [{ latency: 1 }, { latency: 3 }];
  test.each([
    ['udiv', { div: slow }],
    ['mul', { ALU: fast, mul: slow }],
    ['mul', { mul: slow, ALU: fast }],
    ['mull', { mull: slow }],
  ])('%s with %j has II 3', async (op, timing) => {
    expect((await run(op, base, { timing })).metrics.ii).toBe(3);
  });

  test('slips and ties are refused, and a stranger is named', async () => {
    await expect(run('mul', base, { timing: { mull: slow } })).rejects.toThrow(
      'fabric.timing.mull: unknown operation "mull"; did you mean "mul"?',
    );
    await expect(run('mul', base, { timing: { mul: slow, mult: fast } })).rejects.toThrow(
      /disagree on i32.mul/,
    );
    const { notes } = await run('mul', base, { timing: { butterfly: slow } });
    expect(notes.join()).toMatch(/"butterfly"/);
  });
});

test('a removal takes the family away, but for a more specific offer', async () => {
  expect((await run('udiv', 'torus:2x2', offering('ALL', '-div'))).status).toBe('infeasible');
  expect((await run('udiv', 'torus:2x2', offering('ALL', '-div', 'udiv'))).metrics.ii).toBe(1);
});

test.each([
  [{ ALU: { latency: 1 } }, 3],
  [{ mul: { latency: 2 } }, 2],
])("a PE type's timing %j against the fabric's for mul gives II %i", async (timing, ii) => {
  const peTypes = { full: { operations: ['ALL'], timing } };
  const { metrics } = await run('mul', 'torus:2x2', { peTypes, timing: { mul: { latency: 3 } } });
  expect(metrics.ii).toBe(ii);
});

test.each(['mlu', 'multiply', 'MULL'])('%s is a slip for mul', async (name) => {
  await expect(run('mul', 'torus:2x2', offering('ALL', `-${name}`))).rejects.toThrow('"mul"?');
});

test('a slip in a file has its line', async () => {
  const json = readFileSync(join(ROOT, 'models/teaching2x2.json'), 'utf8');
  const model = 'width: 1\nheight: 1\nFU_TYPE A: Mull64:1\nSB_LAYOUT: FULL\nA\n';
  for (const [file, text, place] of [
    ['f.json', json.replace('Mul64', 'Mull64'), 'f.json:10:'],
    ['f.sbmodel', model, 'f.sbmodel:3:'],
  ])
    await expect(
      schedule({ kernel: 'axpy', fabric: await loadFabric({ file, text }) }),
    ).rejects.toThrow(new RegExp(`^${place}.*did you mean "Mul64"`));
});

test('a dedicated PE takes families and removals, and Mul stays one unit', () => {
  const fabric = {
    peTypes: { most: ['ALL', '-mul'], family: ['mul'], unit: ['Mul'] },
    timing: { mul: { latency: 4 }, Mul32: { latency: 2 } },
  };
  const able = (op) =>
    Object.keys(fabric.peTypes).filter((type) => dedicated.typeRuns(fabric, type, op));
  expect(['Mul64', 'i32.mul', 'Add64'].map(able)).toEqual([
    ['family'],
    ['family', 'unit'],
    ['most'],
  ]);
  expect(['Mul64', 'Mul32'].map((op) => dedicated.timingOf(fabric, op).latency)).toEqual([4, 2]);
});

test("REDEFINE's narrower pattern wins, and a name wins over both", () => {
  const units = ['*', 'i32.*', 'i32.s*', 'sub'].map((name) => ({ name, operations: [name] }));
  const found = ['f32.add', 'i32.add', 'i32.shl', 'i32.sub'].map((op) => unitFor({ units }, op));
  expect(found).toEqual(units);
});

test.each([
  ['removed-family', /"div" covers its variant i32.div_u/],
  ['family-timing', /timing.div: "div" covers its variant i32.div_u/],
  ['dedicated-timing', /"div" covers its variant i32.div_u/],
  ['class-first', /"mul" wins over the less specific "ALU"/],
  ['misspelt', /unknown operation "mull"; did you mean "mul"/],
])('the stored result %s opens, and is told what is wrong', async (name, why) => {
  const result = await loadResult(join(ROOT, `test/fixtures/misread/${name}.json`));
  expect(await picture(result)).toContain('<svg');
  const { violations, metrics } = await verify(result);
  expect(metrics).toBeUndefined();
  expect(violations.at(-1)).toEqual({ rule: 'fabric', message: expect.stringMatching(why) });
});
