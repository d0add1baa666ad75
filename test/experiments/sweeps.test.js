import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, readFileSync, readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test, vi } from 'vitest';
import { areaOf } from '../../dist/src/experiments/designs.js';
import { planRuns } from '../../dist/src/experiments/plan.js';
import { Runner } from '../../dist/src/experiments/runner.js';
import { score, summaryTable } from '../../dist/src/experiments/statistics.js';
import { loadFabric } from '../../dist/src/index.js';
import { MAIN, cgra, scratch, testWith } from '../support.js';

const rowsIn = (folder) => parse(readFileSync(`${folder}/results.csv`), { columns: true });
const journalOf = (folder) =>
  existsSync(`${folder}/runs.jsonl`)
    ? readFileSync(`${folder}/runs.jsonl`, 'utf8').split('\n').slice(0, -1)
    : [];
const until = (holds) => vi.waitUntil(holds, { timeout: 100_000, interval: 20 });
/** H cannot match these delays, so each run takes its whole limit. */
const SLOW = ['horner3', '--fifo', 0, '--scheduler', 'H', '--time-limit', 0.25];

function start(command, args) {
  const child = spawn(command, args.map(String));
  child.output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => (child.output += chunk));
  child.ended = once(child, 'close');
  onTestFinished(() => child.kill('SIGKILL'));
  return child;
}

test('a suite pairs kernels with fabrics, across machines; failures are rows, and names stay text', async () => {
  const path = scratch();
  path('=1+1 <i>_$.dfg', 'Input: x\ny = Add64(x, 1)\nOutput: y');
  const sweeps = [
    {
      kernels: ['=1+1 <i>_$.dfg', 'fir8'],
      fabrics: ['teaching2x2'],
      fifos: [1, 2],
      schedulers: ['negotiate', 'M.RT'],
      solvers: ['cadical-wasm'],
      formulations: ['flow'],
    },
    { kernels: ['prefix-sum'], fifos: [1, 2], schedulers: ['negotiate'] },
  ];
  const suite = path(
    'suite.json',
    JSON.stringify({ format: 'cgra-suite', version: 1, seeds: 2, sweeps }),
  );
  expect((await cgra('compare', '--suite', suite, '-o', path('out'))).code).toBe(0);

  const rows = rowsIn(path('out'));
  expect(rows).toHaveLength(2 * 2 * 2 * 2 + 2);
  expect(new Set(rows.map(({ kernel }) => kernel))).toEqual(
    new Set(["'=1+1 <i>_$", 'fir8', 'prefix-sum']),
  );
  expect(rows.filter(({ status }) => status === 'infeasible')).toHaveLength(8);
  expect(rows.filter(({ status }) => status === 'error').map(({ reason }) => reason)).toEqual(
    Array(4).fill(expect.stringContaining('SAT solver')),
  );
  const loop = rows.find(({ kernel }) => kernel === 'prefix-sum');
  expect(loop).toMatchObject({
    fabric: 'torus4x4',
    ii: '1',
    mismatch: '',
    simulated_throughput: '1',
  });
  expect((await cgra('verify', path(`out/${loop.schedule}`))).code).toBe(0);

  const report = readFileSync(path('out/report.html'), 'utf8');
  for (const title of [
    'Solved against time',
    'Gap to the optimum',
    'Search time per kernel',
    'Incumbent and bound',
    'Predicted against simulated',
    'Versions and hardware',
  ])
    expect(report).toContain(title);
  expect(report).not.toMatch(/<i>|<script|src=|href=/);
  expect(readdirSync(path('out/figures'))).toContain('time-shared-ii.svg');
  expect(readFileSync(path('out/summary.tex'), 'utf8')).toMatch(
    /^\\begin\{tabular\}[^]*FIFO 1 & negotiate & 4 & 2/,
  );
});

test('LaTeX tables escape every special character', async () => {
  const { latexTable } = await import('../../dist/src/experiments/report/page.js');
  expect(latexTable([['name'], ['\\input{x}_$%&#']])).toContain(
    '\\textbackslash{}input\\{x\\}\\_\\$\\%\\&\\# \\\\',
  );
});

test('failures count against a scheduler, and the spread over seeds is shown', () => {
  const row = (seed, status, seconds, metrics = {}) => ({
    kernel: 'k',
    fabric: 'f',
    scheduler: 's',
    seed,
    status,
    seconds,
    metrics,
    bound: {},
    history: [],
    timeLimit: 10,
  });
  const rows = score(
    [row(1, 'feasible', 2, { mismatch: 0, throughput: 1 }), row(2, 'timeout', 0.1)],
    ['mismatch'],
  );
  expect(summaryTable(rows, ['mismatch'])[1]).toEqual([
    's',
    '2',
    '1',
    '0',
    '1',
    '0',
    '1',
    '0',
    '0.50 (0.00–1.00)',
    '6 (2–10)',
    '6',
  ]);
});

test.skipIf(process.platform === 'win32')(
  'the same command resumes after Ctrl-C and kill -9, losing and repeating nothing',
  async () => {
    const folder = scratch()('out');
    const args = [MAIN, 'compare', ...SLOW, '--seeds', 14, '--workers', 2, '-o', folder];
    let before = [];
    for (const signal of ['SIGINT', 'SIGKILL']) {
      const child = start(process.execPath, args);
      await until(() => journalOf(folder).length > before.length);
      child.kill(signal);
      await child.ended;
      expect(journalOf(folder).slice(0, before.length)).toEqual(before);
      before = journalOf(folder);
    }
    expect(before.length).toBeLessThan(14);
    appendFileSync(`${folder}/runs.jsonl`, '{"version":1,"id":"cut sho');
    expect((await cgra(...args.slice(1))).code).toBe(0);
    expect(journalOf(folder).slice(0, before.length)).toEqual(before);
    expect([
      journalOf(folder).length,
      new Set(rowsIn(folder).map(({ seed }) => seed)).size,
    ]).toEqual([14, 14]);
  },
);

test('a worker process that dies costs one run', async () => {
  const { runs } = await planRuns([{ kernels: ['axpy'], schedulers: ['negotiate'] }]);
  const runner = new Runner();
  onTestFinished(() => runner.close());
  const doomed = runner.run(runs[0]);
  runner.child.kill('SIGKILL');
  expect((await doomed).error).toMatch(/died \(SIGKILL\)/);
  expect((await runner.run(runs[0])).result.simulation.passed).toBe(true);
});

test('shards share out the runs, and merge says when one is missing', async () => {
  const path = scratch();
  for (const index of [1, 2])
    await cgra(
      'compare',
      'axpy',
      '--scheduler',
      'negotiate',
      '--seeds',
      5,
      '--shard',
      `${index}/2`,
      '--workers',
      1,
      '-o',
      path(`part${index}`),
    );
  expect(await cgra('merge', path('part1'), '-o', path('all'))).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('2 runs not finished'),
  });
  expect((await cgra('merge', path('part1'), path('part2'), '-o', path('all'))).code).toBe(0);
  expect(rowsIn(path('all')).map(({ seed }) => seed)).toEqual(['1', '2', '3', '4', '5']);
  expect(readdirSync(path('all/schedules'))).toHaveLength(5);
});

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

testWith('redis-server')(
  'two queue workers, one killed mid-run: every result exactly once',
  async () => {
    const [path, port] = [scratch(), await freePort()];
    const redis = start('redis-server', [
      '--port',
      port,
      '--bind',
      '127.0.0.1',
      '--save',
      '',
      '--dir',
      path(),
    ]);
    await until(() => redis.output.includes('Ready to accept'));
    const queue = `redis://127.0.0.1:${port}`;
    const [victim, survivor] = [1, 2].map(() =>
      start(process.execPath, [MAIN, 'worker', '--queue', queue, '--workers', 1]),
    );
    const sweep = start(process.execPath, [
      MAIN,
      'compare',
      ...SLOW,
      '--seeds',
      16,
      '--queue',
      queue,
      '-o',
      path('out'),
    ]);
    await until(() => victim.output.includes('started'));
    victim.kill('SIGKILL');
    expect((await sweep.ended)[0]).toBe(0);

    const orphan = /started (.*)/.exec(victim.output)[1];
    expect(survivor.output).toContain(`started ${orphan}\n`);
    expect(journalOf(path('out'))).toHaveLength(16);
    expect(
      new Set(rowsIn(path('out')).map(({ seed, status }) => `${seed} ${status !== 'error'}`)),
    ).toEqual(new Set(Array.from({ length: 16 }, (_, seed) => `${seed + 1} true`)));
    survivor.kill('SIGINT');
    expect((await survivor.ended)[0]).toBe(0);
  },
);

test.each([
  [['--scheduler', 'negociate'], /did you mean "negotiate"/],
  [['--shard', '0/2'], /i from 1 to n/],
  [['--queue', 'localhost'], /must be a redis:/],
])('compare %j is refused before anything runs', async (args, message) => {
  expect(await cgra('compare', 'axpy', ...args, '-o', scratch()('out'))).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});

test("the area model gives the paper's table, and calls everything else an estimate", async () => {
  const paper = await loadFabric('paper5x5');
  const areas = [2, 3, 7, 15, 5].map((fifo) => areaOf({ ...paper, fifo }));
  expect(areas.map(({ area }) => area.toFixed(3))).toEqual([
    '0.528',
    '0.543',
    '0.606',
    '0.736',
    '0.575',
  ]);
  expect(areas.map(({ estimated }) => estimated)).toEqual([false, false, false, false, true]);
  expect(areaOf(await loadFabric('paper5x4'))).toMatchObject({ estimated: true });
});

test('explore finds the leanest fabric that holds every kernel, and saves it', async () => {
  const folder = scratch()('out');
  const { stdout } = await cgra(
    'explore',
    'axpy',
    'fir4',
    '--size',
    '2x2,3x3',
    '--multipliers',
    '20,50',
    '--fifo',
    '2,3',
    '--time-limit',
    60,
    '-o',
    folder,
  );
  expect(stdout).toMatch(/The leanest fabric .* is 3x3-mul50, FIFO 2, at 0\.\d+ mm2 \(estimated\)/);
  expect(
    (
      await cgra(
        'schedule',
        'fir4',
        '--fabric',
        `${folder}/leanest.json`,
        '--scheduler',
        'negotiate',
      )
    ).code,
  ).toBe(0);
  expect(readFileSync(`${folder}/report.html`, 'utf8')).toContain('Area against throughput');
});
