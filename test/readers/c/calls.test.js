import { expect, test } from 'vitest';
import { schedule, simulate } from '../../../dist/src/index.js';
import { cgra, scratch } from '../../support.js';
import { bundledText, readC } from './support.js';

const scheduled = async (text) =>
  schedule({ kernel: await readC(text), scheduler: 'negotiate', threads: 1 });

test('a C file goes through schedule and simulate, with JSON or CSV inputs', async () => {
  const path = scratch();
  const flags = ['--fabric', 'mesh4x4', '--scheduler', 'negotiate', '-o', path('dot.json')];
  expect((await cgra('schedule', path('dot.c', bundledText('dot')), ...flags)).code).toBe(0);
  for (const inputs of [
    path('in.json', '{"n": 3, "a": [1, 2, 3], "b": [4, 5, -6]}'),
    path('in.csv', 'n,a,b\n3,1,4\n,2,5\n,3,-6\n'),
  ]) {
    const { stdout } = await cgra('simulate', path('dot.json'), '--inputs', inputs, '--json');
    expect(JSON.parse(stdout).outputs).toEqual({ a: [1, 2, 3], b: [4, 5, -6], return: -4 });
  }
});

test('bad arguments are refused with their name and cause', async () => {
  const result = await scheduled(bundledText('fir'));
  const good = { n: 1, x: [1, 2, 3, 4], y: { length: 1 } };
  expect((await simulate(result, { inputs: good })).outputs.y).toEqual([42]);
  for (const [change, message] of [
    [{ n: 2 }, 'reads x[4], but x has 4 elements'],
    [{ y: [] }, 'writes y[0], but y has 0 elements'],
    [{ n: 1.5 }, 'n: 1.5 is not a whole number'],
    [{ x: [1, 2, 70000, 4] }, 'x[2]: 70000 does not fit in 16 bits'],
    [{ x: [[1, 2], [3]] }, 'x[1]: the rows of an array must be equally long'],
    [{ x: 4 }, 'x: expected a list'],
    [{ z: 1 }, 'the kernel has no such input'],
    [{ y: { overlaps: 'x' } }, 'of another type'],
    [{ y: { overlaps: 'y' } }, 'must name an array that is given as a list'],
  ])
    await expect(simulate(result, { inputs: { ...good, ...change } })).rejects.toThrow(message);
  await expect(simulate(result, { inputs: { n: 1 } })).rejects.toThrow(
    'the parameter "x" is missing',
  );
});

test('restrict arrays may not overlap', async () => {
  const inputs = { n: 1, bias: 0, x: [1], y: { overlaps: 'x' } };
  await expect(simulate(await scheduled(bundledText('relu')), { inputs })).rejects.toThrow(
    'restrict promises',
  );
});

test('a kernel that drops a dependence fails against the program', async () => {
  const { orders, ...kernel } = await readC(bundledText('prefix'));
  expect(orders).toHaveLength(2);
  await expect(schedule({ kernel, scheduler: 'negotiate' })).rejects.toThrow(
    'produced a wrong schedule',
  );
});

test('a function too long to run unasked has its kernel simulated alone', async () => {
  const { simulation, notes } = await scheduled(
    'void f(int *a) { for (int i = 0; i < 5000000; i++) a[i] *= 3; }',
  );
  expect(simulation).toMatchObject({ passed: true, iterations: 32 });
  expect(notes.join()).toContain('only the kernel was simulated');
});

test('a result whose program is malformed is refused', async () => {
  const result = JSON.parse(JSON.stringify(await scheduled(bundledText('dot'))));
  result.kernel.loop.header = 99;
  const { code, stderr } = await cgra('simulate', scratch()('bad.json', JSON.stringify(result)));
  expect([code, stderr]).toEqual([
    2,
    expect.stringContaining('names a block that it does not have'),
  ]);
});
