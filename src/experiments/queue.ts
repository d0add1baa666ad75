// Runs on other machines, through BullMQ. Jobs carry their inputs and return their results, so
// nothing but Redis is shared. A job whose worker dies is run again, and recorded once.
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { InputError, messageOf } from '../base/errors.js';
import { range } from '../base/lists.js';
import type { Run } from './plan.js';
import type { Outcome } from './row.js';
import { Runner, type Executor } from './runner.js';

const QUEUE = 'cgra-runs-v1';
/** Enough to keep a cluster busy without filling Redis with kernels. */
const MOST_QUEUED = 2000;
const POLL_MILLISECONDS = 200;
/** A worker that has not been heard from for this long has lost its job. */
const LOCK_MILLISECONDS = 6000;

async function connect(address: string): Promise<Redis> {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url?.hostname || !/^rediss?:$/.test(url.protocol))
    throw new InputError('the queue must be a redis://HOST:PORT or rediss:// address');
  let reached = false;
  let cause: unknown;
  const redis = new Redis(address, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: () => (reached ? 1000 : null),
  });
  redis.on('error', (error) => (cause = error));
  try {
    await redis.connect();
  } catch (error) {
    // The address may hold a password, so only its host is named.
    throw new InputError(`cannot reach Redis at ${url.host}: ${messageOf(cause ?? error)}`);
  }
  reached = true;
  return redis;
}

const aborted = (signal: AbortSignal): Promise<void> =>
  new Promise((resolve) =>
    signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve()),
  );

/** `sweep` names the output folder's jobs, so that a resumed sweep finds those it left in the queue. */
export function queueExecutor(address: string, sweep: string): Executor {
  return async (runs, record, signal) => {
    const connection = await connect(address);
    const queue = new Queue<Run, Outcome>(QUEUE, { connection });
    queue.on('error', () => {});
    const waiting = runs.toReversed();
    const queued = new Map<string, Run>();
    const collect = async (): Promise<void> => {
      while (!signal.aborted && waiting.length + queued.size > 0) {
        const batch = waiting
          .splice(Math.max(0, waiting.length - (MOST_QUEUED - queued.size)))
          .reverse();
        for (const run of batch) queued.set(`${sweep}-${run.id}`, run);
        await queue.addBulk(
          batch.map((run) => ({ name: 'run', data: run, opts: { jobId: `${sweep}-${run.id}` } })),
        );
        const ended = (await queue.getRanges(['completed', 'failed'], 0, -1)).filter((id) =>
          id.startsWith(`${sweep}-`),
        );
        for (const id of ended) {
          const [job, run] = [await queue.getJob(id), queued.get(id)];
          // The journal comes first: if we die before the job is removed, it is merely seen again.
          if (job && run && !signal.aborted)
            record(
              run,
              job.returnvalue ?? { error: job.failedReason, seconds: 0, host: 'unknown' },
            );
          if (signal.aborted) return;
          queued.delete(id);
          await job?.remove();
        }
        if (ended.length === 0) await sleep(POLL_MILLISECONDS);
      }
    };
    try {
      await Promise.race([collect(), aborted(signal)]);
    } finally {
      connection.disconnect();
    }
  };
}

/** Serves the queue until the signal. A run in progress then goes back to the queue. */
export async function serveQueue(
  address: string,
  workers: number,
  signal: AbortSignal,
  log: (line: string) => void,
): Promise<void> {
  const connection = await connect(address);
  const idle = range(workers).map(() => new Runner());
  const all = [...idle];
  const worker = new Worker<Run, Outcome>(
    QUEUE,
    async ({ data: run }) => {
      const runner = idle.pop()!;
      const name = `${run.kernel.name} on ${run.fabric.name} by ${run.options.scheduler}, seed ${run.options.seed}`;
      log(`started ${name}`);
      const outcome = await runner.run(run, signal).finally(() => idle.push(runner));
      // Without an answer the job's lock runs out, and another worker takes it.
      if (!outcome) return new Promise<never>(() => {});
      log(`${outcome.result?.status ?? 'error'} ${name}`);
      return outcome;
    },
    {
      connection,
      concurrency: workers,
      lockDuration: LOCK_MILLISECONDS,
      stalledInterval: LOCK_MILLISECONDS / 3,
      maxStalledCount: 5,
    },
  );
  worker.on('error', (error) => signal.aborted || log(`queue: ${error.message}`));
  await aborted(signal);
  await worker.close(true);
  for (const runner of all) runner.close();
  connection.disconnect();
}
