// The other end of the queue: takes jobs from Redis, and runs each in a child process.
import { Worker, type Job } from 'bullmq';
import { range } from '../base/lists.js';
import type { External } from '../schedulers/external/commands.js';
import type { Run } from './plan.js';
import { queueOf, tryWriting } from './queue.js';
import { PATIENCE, withRedis, type Watch } from './redis-link.js';
import { statusOf, type Outcome } from './row.js';
import { Runner } from './runner.js';

/** A worker that has not been heard from for this long has lost its job. */
const LOCK_MILLISECONDS = 6000;

/** Serves the queue until the signal. A run in progress then, or in an outage, goes back to it. */
export function serveQueue(
  address: string,
  workers: number,
  watch: Watch,
  externals: readonly External[] = [],
): Promise<void> {
  const { log, patience = PATIENCE } = watch;
  let links = 0;
  return withRedis(address, watch, async (link, working) => {
    await tryWriting(link);
    // After an outage, Redis must also bear a spell of serving before it counts as working.
    if (links++ === 0) working();
    const idle = range(workers).map(() => new Runner(externals));
    const all = [...idle];
    const waiting: ((runner: Runner) => void)[] = [];
    const release = (runner: Runner): unknown => (waiting.shift() ?? idle.push.bind(idle))(runner);
    const serve = async ({ data: run }: Job<Run>): Promise<Outcome> => {
      if (!run?.kernel) throw new Error('Redis lost the data of this job');
      // The queues share the runners.
      const runner = idle.pop() ?? (await new Promise<Runner>((resolve) => waiting.push(resolve)));
      // Without an answer the job's lock runs out, and another worker takes it.
      const never = new Promise<never>(() => {});
      if (link.signal.aborted) return never;
      const name = `${run.kernel.name} on ${run.fabric.name} by ${run.options.scheduler}, seed ${run.options.seed}`;
      log(`started ${name}`);
      const outcome = await runner.run(run, link.signal).finally(() => release(runner));
      if (!outcome) return never;
      log(`${statusOf(outcome.result)} ${name}`);
      return outcome;
    };
    const servers = [undefined, ...externals.map(({ name }) => name)].map(
      (external) =>
        new Worker<Run, Outcome>(queueOf(external), serve, {
          connection: link.redis,
          skipVersionCheck: true,
          concurrency: workers,
          lockDuration: LOCK_MILLISECONDS,
          stalledInterval: LOCK_MILLISECONDS / 3,
          maxStalledCount: 5,
        }),
    );
    // Other errors concern a job that has vanished or gone to another worker: the sweep sees to it.
    for (const server of servers)
      server.on('error', (error) => error.name === 'ReplyError' && link.fail(error));
    try {
      for (;;) {
        await link.rest(patience.pause);
        await tryWriting(link);
        working();
      }
    } finally {
      for (const runner of all) runner.close();
      // Not awaited: a Redis that does not answer would hold it up.
      for (const server of servers) server.close(true).catch(() => {});
    }
  });
}
