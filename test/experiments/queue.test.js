import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Redis } from 'ioredis';
import { expect, onTestFinished, vi } from 'vitest';
import { readJournal } from '../../dist/src/experiments/folder.js';
import { planRuns } from '../../dist/src/experiments/plan.js';
import { serveQueue } from '../../dist/src/experiments/queue-worker.js';
import { runSweep } from '../../dist/src/experiments/sweep.js';
import { scratch, testWith } from '../support.js';

const test = testWith('redis-server');
const until = (holds) => vi.waitUntil(holds, { timeout: 30_000, interval: 10 });
const PATIENT = { answer: 20_000, outage: 30_000, pause: 50 };
const HASTY = { answer: 1000, outage: 100, pause: 50 };

async function setting() {
  const path = scratch();
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  await once(listener.close(), 'close');
  const [queue, stop] = [`redis://127.0.0.1:${port}`, new AbortController()];
  const { runs } = await planRuns([{ kernels: ['axpy'], schedulers: ['negotiate'], seeds: 6 }]);
  const scene = {
    recorded: 0,
    watch: { queue, signal: stop.signal },
    async start() {
      const flags = ['--port', port, '--bind', '127.0.0.1', '--save', '', '--dir', path()];
      scene.server = spawn('redis-server', flags.map(String));
      let output = '';
      scene.server.stdout.on('data', (chunk) => (output += chunk));
      await until(() => output.includes('Ready to accept'));
    },
    async kill() {
      scene.server.kill('SIGKILL');
      await once(scene.server, 'close');
    },
    async call(...command) {
      const client = new Redis(queue);
      return client.call(...command).finally(() => client.disconnect());
    },
    jobs: () => scene.call('LRANGE', 'bull:cgra-runs-v1:wait', 0, -1),
    queued: () => until(async () => (await scene.jobs()).length === runs.length),
    sweep: (patience = PATIENT) =>
      runSweep(runs, {
        output: path('out'),
        queue,
        patience,
        signal: stop.signal,
        onProgress: ({ done }) => (scene.recorded = done),
      }),
    serve: (patience = PATIENT) =>
      serveQueue(queue, 1, { signal: stop.signal, log: () => {}, patience }),
    async finishes(sweep) {
      expect((await sweep).missing).toBe(0);
      const rows = [...readJournal(path('out')).values()];
      expect([rows.length, scene.recorded]).toEqual([6, 6]);
      expect(rows.filter(({ status }) => status === 'error')).toEqual([]);
    },
  };
  onTestFinished(() => (stop.abort(), scene.server.kill('SIGKILL')));
  await scene.start();
  return scene;
}

test('whatever Redis loses is queued again, and each run is recorded once', async () => {
  const scene = await setting();
  const sweep = scene.sweep();
  const losses = [
    () => scene.call('FLUSHALL'),
    () => scene.call('DEL', 'bull:cgra-runs-v1:wait'),
    () => scene.kill().then(scene.start),
    () => scene.call('SAVE').then(scene.kill).then(scene.start),
    async () => scene.call('DEL', `bull:cgra-runs-v1:${(await scene.jobs())[0]}`),
  ];
  for (const lose of losses) await scene.queued().then(lose);
  scene.serve();
  await scene.finishes(sweep);
});

test('a worker outlives a restart', async () => {
  const scene = await setting();
  scene.serve();
  await until(async () => (await scene.call('CLIENT', 'LIST')).includes('bzpopmin'));
  await scene.kill().then(scene.start);
  await scene.finishes(scene.sweep());
});

test('a sweep that a full Redis ended is resumed by the same call', async () => {
  const scene = await setting();
  const ended = scene.sweep(HASTY).catch((error) => error.message);
  await scene.queued();
  await scene.call('CONFIG', 'SET', 'maxmemory', 1);
  expect(await ended).toContain('is full');
  await scene.call('CONFIG', 'SET', 'maxmemory', 0);
  scene.serve();
  await scene.finishes(scene.sweep());
});

const TROUBLES = {
  'is full': (scene) => scene.call('CONFIG', 'SET', 'maxmemory', 1),
  'refuses writes': (scene) => scene.call('CONFIG', 'SET', 'min-replicas-to-write', 1),
  'does not answer': (scene) => scene.server.kill('SIGSTOP'),
  'cannot reach': (scene) => scene.kill(),
};

for (const [words, cause] of Object.entries(TROUBLES))
  test(`"${words}" ends a sweep and a worker plainly, midway or at the start`, async () => {
    const scene = await setting();
    const midway = scene.sweep(HASTY).catch((error) => error);
    await scene.queued();
    await cause(scene);
    const ends = [await midway];
    const later = [scene.sweep(HASTY), scene.serve(HASTY)];
    ends.push(...(await Promise.all(later.map((each) => each.catch((error) => error)))));
    for (const error of ends)
      expect(error).toMatchObject({ name: 'InputError', message: expect.stringContaining(words) });
    expect(ends[1].message).toMatch(/^.*0 of 6 runs.*the same command resumes$/);
  });

test("a program's runs wait for a worker that has it, and Redis never sees a command", async () => {
  const scene = await setting();
  const path = scratch();
  const [ours, theirs] = [3, 4].map((code) => [{ name: 'mine', command: `exit ${code}` }]);
  const { runs } = await planRuns([{ kernels: ['axpy'], schedulers: ['mine', 'negotiate'] }], ours);
  const watch = { ...scene.watch, log: () => {}, patience: PATIENT };
  let done = 0;
  const onProgress = (progress) => (done = progress.done);
  const sweep = runSweep(runs, { ...watch, output: path('out'), externals: ours, onProgress });
  scene.serve();
  await until(() => done === 1);
  const [job] = await scene.call('LRANGE', 'bull:cgra-runs-v1-mine:wait', 0, -1);
  expect(await scene.call('HGET', `bull:cgra-runs-v1-mine:${job}`, 'data')).not.toContain('exit 3');
  serveQueue(watch.queue, 1, watch, theirs);
  expect((await sweep).rows.map(({ reason }) => reason)).toEqual([
    'mine ended with code 4',
    undefined,
  ]);
});
