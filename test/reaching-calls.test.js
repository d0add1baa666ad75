import { expect, test } from 'vitest';
import { schedule, simulate } from '../dist/src/index.js';
import { scratch } from './support.js';

const LOOP = 'for (int i = 0; i < n; i++) y[i] = k * x[i] + 1;';
const mapped = (body, fabric, options = { scheduler: 'fast' }) =>
  schedule({
    kernel: scratch()(
      'f.c',
      `void f(int n, int k, int mode, float t, int *restrict y, const int *restrict x) { ${body} }`,
    ),
    fabric,
    threads: 1,
    ...options,
  });
/** No square leaves 2 when divided by 4. */
const NEVER = `if (((mode * mode) & 3) == 2) ${LOOP}`;

test.each([
  'n > 1000',
  'mode == 7 && k == -300',
  '3 * mode + 5 == 3005',
  'mode / 8 > 500 && n % 16 == 0',
  'mode & 4096',
  't > 250.5f',
  'x[0] == 12345 && x[1] < -999',
  '!mode',
])('a call is found that passes %s', async (condition) => {
  const { simulation } = await mapped(`if (${condition}) ${LOOP}`, 'torus4x4');
  expect(simulation).toMatchObject({ passed: true, ran: 'mapped' });
  expect(simulation.iterations).toBeGreaterThan(1);
  expect(simulation.fabricCycles).toBeGreaterThan(0);
});

test('a loop that seeded data leave at once is given data that keep it going', async () => {
  const body = 'int i = 0; do { y[i] = i + k; i++; } while (x[i] == 4242);';
  expect((await mapped(body, 'garp')).simulation.iterations).toBeGreaterThan(1);
});

test('a loop that only a long call enters is simulated alone', async () => {
  const { simulation } = await mapped(`if (n > 1000000) ${LOOP}`, 'torus4x4');
  expect(simulation).toMatchObject({ ran: 'kernel', iterations: 32 });
});

test.each(['torus4x4', 'garp'])(
  'on %s, a loop that no call enters is said to be so',
  async (fabric) => {
    const { simulation, notes } = await mapped(NEVER, fabric);
    expect(simulation).toMatchObject({ passed: true, ran: 'host', fabricCycles: 0 });
    expect(notes.join()).toMatch(/No call was found that reaches.*alone, for 32 iterations/);
  },
);

test('REDEFINE runs the HyperOps that its timed call skips, or names them', async () => {
  const guarded = await mapped(`if (mode == 7) ${LOOP}`, 'redefine');
  expect(guarded.simulation.ran).toBe('mapped');
  expect(guarded.notes.join()).toMatch(/timed call skips HyperOp \d.*further call/);
  expect((await simulate(guarded, { iterations: 0 })).ran).toBe('part');
  const never = await mapped(NEVER, 'redefine');
  expect(never.simulation.ran).toBe('part');
  expect(never.notes.join()).toMatch(/Not simulated.*HyperOp \d/);
});

test("DORA's guards are met without the profile, and inputs that fail them are told", async () => {
  const profile = { n: 400, k: 77, mode: -9, t: 0, y: { length: 400 }, x: { length: 400 } };
  const body = 'for (int i = 0; i < n; i++) y[i] = k * x[i] + mode;';
  const result = await mapped(body, 'dyser8x8', { scheduler: 'dora', profile });
  expect(result.kernel.offload.guards).toHaveLength(2);
  const stored = JSON.parse(JSON.stringify(result));
  expect((await simulate(stored)).measured.firings).toBeGreaterThan(0);
  const inputs = { n: 4, k: 5, mode: 1, t: 0, y: [0, 0, 0, 0], x: [1, 2, 3, 4] };
  const report = await simulate(stored, { inputs });
  expect(report).toMatchObject({ passed: true, ran: 'host', outputs: { y: [6, 11, 16, 21] } });
  expect(report.notes.join()).toMatch(/Only the host ran.*value of k/);
});

test('a run of no iterations says that nothing ran', async () => {
  const plain = await schedule({ kernel: 'axpy', scheduler: 'fast', threads: 1 });
  expect(await simulate(plain, { iterations: 0 })).toMatchObject({
    ran: 'nothing',
    notes: [expect.stringContaining('No iteration ran')],
  });
  expect((await simulate(await mapped(LOOP, 'torus4x4'), { iterations: 0 })).ran).toBe('host');
});
