// The other end of the queue: takes jobs from Redis, and runs each in a child process.
import { Worker } from 'bullmq';
import { range } from '../base/lists.js';
import type { Run } from './plan.js';
import { QUEUE, tryWriting } from './queue.js';
import { PATIENCE, withRedis, type Watch } from './redis-link.js';
import type { Outcome } from './row.js';
import { Runner } from './runner.js';

/** A worker that has not been heard from for this long has lost its job. */
const LOCK_MILLISECONDS = 6000;

/** Serves the queue until the signal. A run in progress then, or in an outage, goes back to it. */
export function serveQueue(address: string, workers: number, watch: Watch): Promise<void> {
  const { log, patience = PATIENCE } = watch;
  let links = 0;
  return withRedis(address, watch, async (link, working) => {
    await tryWriting(link);
    // After an outage, Redis must also bear a spell of serving before it counts as working.
    if (links++ === 0) working();
    const idle = range(workers).map(() => new Runner());
    const all = [...idle];
    const worker = new Worker<Run, Outcome>(
      QUEUE,
      async ({ data: run }) => {
        if (!run?.kernel) throw new Error('Redis lost the data of this job');
        const runner = idle.pop()!;
        const name = `${run.kernel.name} on ${run.fabric.name} by ${run.options.scheduler}, seed ${run.options.seed}`;
        log(`started ${name}`);
        const outcome = await runner.run(run, link.signal).finally(() => idle.push(runner));
        // Without an answer the job's lock runs out, and another worker takes it.
        if (!outcome) return new Promise<never>(() => {});
        log(`${outcome.result?.status ?? 'error'} ${name}`);
        return outcome;
      },
      {
        connection: link.redis,
        skipVersionCheck: true,
        concurrency: workers,
        lockDuration: LOCK_MILLISECONDS,
        stalledInterval: LOCK_MILLISECONDS / 3,
        maxStalledCount: 5,
      },
    );
    // Other errors concern a job that has vanished or gone to another worker: the sweep sees to it.
    worker.on('error', (error) => error.name === 'ReplyError' && link.fail(error));
    try {
      for (;;) {
        await link.rest(patience.pause);
        await tryWriting(link);
        working();
      }
    } finally {
      for (const runner of all) runner.close();
      // Not awaited: a Redis that does not answer would hold it up.
      worker.close(true).catch(() => {});
    }
  });
}
