import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MAIN, ROOT, cgra, scratch } from './support.js';

const POLYNOMIAL = 'Input: x\nInput: C [2]\ny = Add64(Mul64(x, C1), C0)\nOutput: y\n';

async function scheduled(text = POLYNOMIAL, name = 'kernel.dfg') {
  const path = scratch();
  const { code, stdout } = await cgra(
    'schedule',
    path(name, text),
    '--scheduler',
    'negotiate',
    '--json',
    '-o',
    path('result.json'),
    '--svg',
    path('picture.svg'),
  );
  expect(code).toBe(0);
  return { path, result: JSON.parse(stdout) };
}

test('schedule writes the fixed fields, and verify and simulate need only that file', async () => {
  const { path, result } = await scheduled();
  expect(result).toMatchObject({
    format: 'cgra-schedule',
    version: 1,
    metrics: { mismatch: 0, throughput: 1 },
    bound: { mismatch: 0 },
    seconds: expect.any(Number),
    simulation: { passed: true },
    fabric: { fifo: 3 },
  });
  expect(result.placement[0]).toEqual({
    kind: 'input',
    name: 'x',
    lane: 0,
    port: expect.any(Number),
    resource: expect.stringMatching(/^in:/),
    time: 0,
  });
  expect(JSON.parse(readFileSync(path('result.json'), 'utf8'))).toEqual(result);
  expect(await cgra('verify', path('result.json'))).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^valid/),
  });

  result.routes[0].delays[1] = 1;
  path('broken.json', JSON.stringify(result));
  expect(await cgra('verify', path('broken.json'))).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('fifo: sw:'),
  });
  expect((await cgra('simulate', path('broken.json'))).code).toBe(1);
});

test('inputs as JSON or CSV: negative, hex, typed lanes, and words beyond 2^53', async () => {
  const { path, result } = await scheduled();
  const outputs = { y: [7, '18446744073709551615', '9007199254740993'] };
  for (const file of [
    path(
      'in.json',
      '\ufeff{ "x": [2, -1, 1], "C": [[1, "0x3"], [0, {"i16": [1]}], [0, 9007199254740993]], }',
    ),
    path('typed.csv', '# A comment\nX,c0,C1\n2,1,3\n\u22121,0,1\n1,0,9007199254740993'),
    path('in.csv', 'My inputs\r\nx;C[0];C1\r\n2;1;0x3\r\n-1;0;1\r\n1;0;9007199254740993\r\n;;\r\n'),
  ]) {
    const { stdout } = await cgra('simulate', path('result.json'), '--inputs', file, '--json');
    expect(JSON.parse(stdout)).toMatchObject({ outputs, cycles: result.metrics.latency + 3 });
  }
  for (const [name, text, message] of [
    ['a.json', '{ "x": [1],\n "C": [[1]] }', /a.json:2:8: C\[0\]: expected 2 lanes, found 1/],
    ['b.json', '{ "x": [1], "c": [[1, 2]] }', /no such input; did you mean "C"/],
    ['c.json', '{ "x": [1, 2], "C": [[1, 2]] }', /C: has 1 firing, but x has 2/],
    ['e.csv', 'x,C0,C1\n#DIV/0!,2,3\n1,2,3', /e.csv:2: x: "#DIV\/0!" is not a number/],
    ['f.csv', 'x,C0,c[0],C1\n1,2,3,4', /f.csv:1: the column c\[0\] appears twice/],
    ['d.csv', 'x,C0,C1\n1,2,3\n1,two,3', /d.csv:3: C: "two" is not a number/],
  ]) {
    expect(await cgra('simulate', path('result.json'), '--inputs', path(name, text))).toMatchObject(
      { code: 2, stderr: expect.stringMatching(message) },
    );
  }
});

test.each([
  [['schedule', 'fri8'], /unknown kernel "fri8".*did you mean "fir8"/],
  [['schedule', 'axpy', '--fabric', 'papr5x5'], /did you mean "paper5x5"/],
  [['schedule', 'axpy', '--fabric', 'dedicated:99x2'], /from 1 to 32/],
  [['schedule', 'axpy', '--sheduler', 'H'], /Did you mean --scheduler/],
  [['schedule', 'axpy', '--scheduler', 'negociate'], /did you mean "negotiate"/],
  [['schedule', 'axpy', '--solver', 'gplk'], /did you mean "glpk"/],
  [['schedule', 'axpy', '--fifo', '-1'], /whole number/],
  [['schedule', 'axpy', '--fabric', 'torus4x4', '--fifo', '2'], /has no delay FIFOs/],
  [['schedule', 'no/such.dfg'], /no\/such.dfg: cannot read: no such file/],
  [['verify', 'package.json'], /expected "cgra-schedule"/],
  [['model', 'axpy', '--format', 'pdf'], /unknown model format/],
  [['list', 'kernel'], /Allowed choices/],
])('cgra %j exits with 2 and one message', async (args, message) => {
  const { code, stdout, stderr } = await cgra(...args);
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n +at /);
});

test('a fabric file is checked field by field, and an oversized file is refused', async () => {
  const path = scratch();
  const text = readFileSync('models/teaching2x2.json', 'utf8');
  const stderrOf = async (content) =>
    (await cgra('schedule', 'axpy', '--fabric', path('own.json', content))).stderr;
  expect(await stderrOf(text.replace('"width"', '"widht"'))).toMatch(
    /own.json:\d+:\d+: unknown field "widht"; did you mean "width"/,
  );
  expect(await stderrOf(text.replace('"version": 1', '"version": 2'))).toMatch(
    /needs a later cgra-workbench/,
  );
  expect(await stderrOf(text.replace('"height":', '"height"'))).toMatch(
    /own.json:8:\d+: not valid JSON: colon expected/,
  );
  expect(await stderrOf(' '.repeat(17 << 20))).toMatch(/over the limit of 16 MiB/);
});

test('no schedule is exit 1, and an input is never overwritten', async () => {
  expect(await cgra('schedule', 'fir8', '--fabric', 'teaching2x2')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/infeasible[^]*too few/),
  });
  const file = scratch()('kernel.dfg', POLYNOMIAL);
  expect((await cgra('schedule', file, '-o', file)).code).toBe(2);
  expect(readFileSync(file, 'utf8')).toBe(POLYNOMIAL);
});

test("users' names stay text in SVG and VCD", async () => {
  const { path } = await scheduled(
    'digraph { "<script>&" [opcode=input]; y [opcode=output]; "<script>&" -> y }',
    '<b> $end.dot',
  );
  expect(readFileSync(path('picture.svg'), 'utf8')).not.toMatch(/<script|<b>|&(?!#)/);
  await cgra(
    'simulate',
    path('result.json'),
    '--inputs',
    path('in.json', '{"<script>&": [5, 6]}'),
    '--trace',
    path('wave.vcd'),
  );
  const wave = readFileSync(path('wave.vcd'), 'utf8');
  expect(wave).toContain('$scope module _b_end $end');
  expect(wave).toMatch(/#0\n[^#]*b101 s0\n[^#]*#1\n[^#]*b110 s0/);
});

test.skipIf(process.platform === 'win32')('Ctrl-C ends with the best schedule so far', async () => {
  const kernel = scratch()(
    'wander.dfg',
    'Input: x\ny = Add64(CplxSqrtInv(CplxSqrtInv(x)), x)\nOutput: y',
  );
  const child = spawn(process.execPath, [
    MAIN,
    'schedule',
    kernel,
    '--fabric',
    'dedicated:3x3',
    '--fifo',
    '0',
    '--time-limit',
    '1000',
    '--json',
  ]);
  let stdout = '';
  child.stdout.on('data', (chunk) => (stdout += chunk));
  child.stderr.on(
    'data',
    (chunk) => /best: mismatch/.test(chunk) && !child.killed && child.kill('SIGINT'),
  );
  expect((await once(child, 'close'))[0]).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ status: 'feasible', simulation: { passed: true } });
});

test('list names what schedule accepts', async () => {
  const lists = JSON.parse((await cgra('list', '--json')).stdout);
  const names = Object.values(lists).flatMap((entries) => entries.map(({ name }) => name));
  expect(names).toEqual(expect.arrayContaining(['fir8', 'paper5x5', 'torus:WxH', 'H.RT', 'glpk']));
  expect(
    Object.values(lists)
      .flat()
      .filter(({ summary }) => !summary),
  ).toEqual([]);
});

test('no command writes over its input, or two outputs to one file', async () => {
  const { path } = await scheduled();
  const [kernel, result, inputs] = [path('kernel.dfg'), path('result.json'), path('in.json', '{}')];
  const contents = () => [kernel, result, inputs].map((file) => readFileSync(file, 'utf8'));
  const before = contents();
  for (const args of [
    ['convert', kernel, '-o', kernel],
    ['model', kernel, '--format', 'lp', '-o', kernel],
    ['verify', result, '--svg', result],
    ['simulate', result, '--inputs', inputs, '--trace', inputs],
    ['schedule', kernel, '-o', result, '--svg', result],
  ])
    expect(await cgra(...args), args[0]).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/overwritten|two outputs/),
    });
  expect(contents()).toEqual(before);
});

test('a certificate replaces an earlier one whole, and nothing else', async () => {
  const path = scratch();
  const certify = (fabric, folder) =>
    cgra('schedule', 'axpy', '--fabric', fabric, '--certificate', folder);
  const readme = path('README.md', '# My project');
  expect(await certify('garp', path())).toMatchObject({ code: 2, stdout: '' });
  expect(readFileSync(readme, 'utf8')).toBe('# My project');
  await certify('garp', path('proof'));
  const models = readdirSync(path('proof')).filter((file) => file.startsWith('no-'));
  const own = path('proof/notes.txt', 'mine');
  expect((await certify('teaching2x2', path('proof'))).code).toBe(0);
  expect(new Set(models.map((file) => existsSync(path(`proof/${file}`))))).toEqual(
    new Set([false]),
  );
  expect(existsSync(own)).toBe(true);
});

test.each([
  [['schedule', 'axpy', '--function', 'main'], /no function to choose/],
  [['schedule', 'axpy', '--off', 'unroll'], /no technique to switch off/],
  [['schedule', 'dot.c', '--fabric', 'garp', '--solver', 'cadical-wasm'], /integer times/],
  [['simulate', join(ROOT, 'test/fixtures/results/relay.json'), '--no-throttle'], /no throttle/],
  [['compare', 'axpy', '--seeds', '1000000000', '-o', 'unwritten'], /too many runs/],
])('%j is refused, not ignored', async (args, message) => {
  expect(await cgra(...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
