import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../dist/src/index.js';
import { verifyGarp } from '../dist/src/machines/garp/verify.js';
import { admit, execute, hyperOp } from '../dist/src/manycore.js';
import { machineNamed } from '../dist/src/registry/index.js';
import { ROOT, scratch } from './support.js';

const { InputError, loadResult, picture, schedule, simulate, verify, writeComparison } = library;
const stored = (name) => loadResult(join(ROOT, `test/fixtures/results/${name}.json`));
const good = await stored('time-shared');
const { kernel, fabric } = good;
const stray = { kind: 'op', name: 'stray', op: 'move', operands: [{ node: 999 }] };

async function expectRefusal(call, message) {
  const error = await Promise.resolve()
    .then(call)
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
}

test.each([
  [{ fabric: { ...fabric, timings: {} } }, /fabric: unknown field "timings"; did you mean/],
  [{ kernel: { ...kernel, order: [] } }, /kernel: unknown field "order"; did you mean/],
  [{ fabric: { ...fabric, timing: { mul: { latency: 0 } } } }, /fabric.timing.mul.latency/],
  [{ fabric: { ...fabric, width: fabric.width + 1 } }, /fabric.layout\[0\]/],
  [{ kernel: { ...kernel, nodes: [...kernel.nodes, stray] } }, /operands\[0\]: there is no node/],
])('every function refuses bad object %#', async (changes, message) => {
  const [request, result] = [{ kernel, fabric }, good].map((each) => ({ ...each, ...changes }));
  for (const call of [
    () => schedule(request),
    () => library.exportModel(request, 'lp'),
    () => library.openLab(request),
    ...[verify, simulate, picture].map((each) => () => each(result)),
    () => writeComparison(scratch()('out'), [result]),
  ])
    await expectRefusal(call, message);
});

test("a program's own fields are named in a note, and do no harm", async () => {
  const nodes = kernel.nodes.map((node) => ({
    ...node,
    note: 'mine',
    line: 3,
    operands: node.operands.map((operand) => ({ ...operand, colour: 'red' })),
  }));
  nodes[0].parent = nodes;
  const request = { kernel: { ...kernel, nodes, notes: [] }, fabric: { ...fabric, author: 'me' } };
  const result = await schedule({ ...request, scheduler: 'fast', threads: 1 });
  expect(result.kernel.nodes[0].note).toBe('mine');
  expect(result.notes.join()).toMatch(/of the kernel are ignored: .*"colour"/);
  expect(result.notes.join()).toMatch(/of the fabric are ignored: "author"/);
  expect((await verify({ ...result, ...request })).violations).toEqual([]);
  expect((await simulate(result)).passed).toBe(true);
  expect(await picture(result)).toMatch(/<svg/);
});

test('a malformed schedule is a violation, and cannot be drawn', async () => {
  const bad = { ...good, placement: undefined };
  expect((await verify(bad)).violations).toMatchObject([{ rule: 'format' }]);
  expect((await simulate(bad)).passed).toBe(false);
  await expectRefusal(() => picture(bad), /placement: this field is missing/);
});

test("negative times break Garp's own rules too", async () => {
  const result = await stored('garp');
  const placement = result.placement.map((each) => ({ ...each, time: each.time - 50 }));
  const early = { ...result, placement };
  expect((await verify(early)).violations[0].message).toMatch(/placement\[0\].time/);
  expect(verifyGarp(early.kernel, early.fabric, early).violations[0].message).toMatch(/negative/);
});

test.each(['garp', 'streaming', 'time-shared'])(
  "%s's own rules refuse an II of 0",
  async (name) => {
    const result = { ...(await stored(name)), ii: 0 };
    const { violations } = (await machineNamed(name)).verify(result, result);
    expect(violations[0].message).toBe('the II must be at least 1');
  },
);

test("an object needs neither a file's header nor its history", async () => {
  const bare = { ...fabric, format: undefined, version: undefined };
  const result = { ...good, fabric: bare, history: undefined, notes: undefined };
  expect((await verify(result)).metrics).toEqual(good.metrics);
});

test('the many-core model checks its arguments', async () => {
  const start = hyperOp('main', 0, () => 1, 'end');
  await expectRefusal(() => execute({ name: 'main', operands: 0 }), /start.body/);
  await expectRefusal(() => execute(start, { inputs: 3 }), /options.inputs/);
  await expectRefusal(() => admit([{ start, at: NaN }], { columns: 1, rows: 1 }), /\[0\].at/);
  await expectRefusal(() => admit([{ start }], { colums: 1, rows: 1 }), /did you mean "columns"/);
});
