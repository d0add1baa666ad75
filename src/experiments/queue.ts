// Runs on other machines, through BullMQ. Jobs carry their inputs and return their results, so
// nothing but Redis is shared. Redis is not trusted to keep them: the sweep knows which runs it
// lacks, queues again any that vanish, and records the first answer to each.
import { Queue } from 'bullmq';
import { groupBy } from '../base/lists.js';
import { counted } from '../base/wording.js';
import type { Run } from './plan.js';
import { PATIENCE, QueueError, withRedis, type Link, type Watch } from './redis-link.js';
import type { Outcome } from './row.js';
import type { Executor } from './runner.js';

export const QUEUE = 'cgra-runs-v1';

/** Each outside mapper has a queue of its own, which only the workers that have it serve. */
export const queueOf = (external?: string): string =>
  external === undefined ? QUEUE : `${QUEUE}-${external.toLowerCase()}`;

/** Enough to keep a cluster busy without filling Redis with kernels. */
const [FEWEST_QUEUED, MOST_QUEUED] = [8, 2000];
/** Jobs per question, so that each is answered soon even on a slow network. */
const BATCH = 50;
/** How often a job may fail in the queue, as by killing its workers, before that is its result. */
const MOST_FAILURES = 3;
/** How many checks may find jobs lost without any run ending in between. */
const MOST_LOSSES = 10;

/** What a sweep knows of its jobs. It outlives each link. */
class Ledger {
  /** By job id, in order. */
  private readonly unfinished: Map<string, Run>;
  /** The unfinished jobs that Redis is thought to hold. */
  private readonly queued = new Set<string>();
  private readonly failures = new Map<string, number>();
  /** Halved when Redis loses jobs or is full, so that a small one can still serve. */
  private room = MOST_QUEUED;
  private losses = 0;

  constructor(
    private readonly prefix: string,
    runs: readonly Run[],
    private readonly record: (run: Run, outcome: Outcome) => void,
  ) {
    this.unfinished = new Map(runs.map((run) => [prefix + run.id, run]));
  }

  get done(): boolean {
    return this.unfinished.size === 0;
  }

  /** Records what has ended, and says whether any run was new. */
  async collect(link: Link, queue: Queue<Run, Outcome>): Promise<boolean> {
    const ended = await link.ask(queue.getRanges(['completed', 'failed'], 0, -1));
    const before = this.unfinished.size;
    for (const id of ended.filter((each) => each.startsWith(this.prefix))) {
      const [job, run] = [await link.ask(queue.getJob(id)), this.unfinished.get(id)];
      const outcome = run && (job?.returnvalue ?? this.failure(id, job?.failedReason));
      // The journal comes first: if we die before the job is removed, it is merely seen again.
      if (outcome) {
        this.record(run, outcome);
        this.unfinished.delete(id);
        [this.room, this.losses] = [Math.min(MOST_QUEUED, this.room + 1), 0];
      }
      this.queued.delete(id);
      await link.ask(queue.remove(id));
    }
    return this.unfinished.size < before;
  }

  /** Eviction takes single keys, so a job needs both its data and its place in a list. */
  async findLost(link: Link, queue: Queue<Run, Outcome>): Promise<number> {
    const states = ['waiting', 'active', 'completed', 'failed'] as const;
    const listed = new Set(await link.ask(queue.getRanges([...states], 0, -1)));
    const ids = [...this.queued];
    const whole = await link.ask(
      Promise.all(ids.map((id) => link.redis.hexists(queue.toKey(id), 'data'))),
    );
    const lost = ids.filter((id, index) => !listed.has(id) || !whole[index]);
    if (lost.length === 0) return 0;
    if (++this.losses > MOST_LOSSES)
      throw new QueueError(
        link.trouble('keeps losing jobs (raise its maxmemory, or set its policy to noeviction)')
          .message,
      );
    this.room = Math.max(FEWEST_QUEUED, Math.ceil(this.queued.size / 2));
    for (const id of lost) {
      await link.ask(queue.remove(id));
      this.queued.delete(id);
    }
    return lost.length;
  }

  /** Workers can neither take nor finish a job in a full Redis, so half of ours make way. */
  async makeRoom(link: Link, queue: Queue<Run, Outcome>): Promise<void> {
    const waiting = await link.ask(queue.getRanges(['waiting'], 0, -1));
    const ours = waiting.filter((id) => id.startsWith(this.prefix));
    this.room = Math.max(1, Math.floor(Math.min(this.room, ours.length) / 2));
    const surplus = ours.slice(this.room);
    for (const id of surplus) this.queued.delete(id);
    await link.ask(Promise.all(surplus.map((id) => queue.remove(id))));
  }

  /** Adding a job that Redis already holds changes nothing, so a batch can safely be repeated. */
  async add(link: Link, queue: Queue<Run, Outcome>): Promise<boolean> {
    const batch: { name: string; data: Run; opts: { jobId: string } }[] = [];
    for (const [jobId, data] of this.unfinished) {
      if (batch.length >= Math.min(BATCH, this.room - this.queued.size)) break;
      if (!this.queued.has(jobId)) batch.push({ name: 'run', data, opts: { jobId } });
    }
    if (batch.length > 0) await link.ask(queue.addBulk(batch));
    for (const { opts } of batch) this.queued.add(opts.jobId);
    return batch.length > 0;
  }

  private failure(id: string, error?: string): Outcome | undefined {
    if (!error) return undefined;
    this.failures.set(id, (this.failures.get(id) ?? 0) + 1);
    return this.failures.get(id)! < MOST_FAILURES
      ? undefined
      : { error, seconds: 0, host: 'unknown' };
  }
}

/** A full or read-only Redis answers every read, so only a write shows that it works. */
export async function tryWriting(link: Link): Promise<void> {
  await link.ask(link.redis.set(`${QUEUE}-probe`, '', 'PX', 1000));
}

function executorOn(
  name: string,
  address: string,
  sweep: string,
  { log, patience = PATIENCE }: Omit<Watch, 'signal'>,
): Executor {
  return (runs, record, signal) => {
    const ledger = new Ledger(`${sweep}-`, runs, record);
    if (ledger.done) return Promise.resolve();
    let previous: Link | undefined;
    return withRedis(address, { signal, log, patience }, async (link, working) => {
      const queue = new Queue<Run, Outcome>(name, {
        connection: link.redis,
        // Its warning about eviction does not apply.
        skipVersionCheck: true,
        // Nobody reads the events, and each holds a copy of a result.
        streams: { events: { maxLen: 1 } },
      });
      queue.on('error', () => {});
      const [first, wasFull] = [!previous, previous?.full];
      previous = link;
      if (wasFull) await ledger.makeRoom(link, queue);
      for (let checked = -Infinity; ;) {
        // Collecting comes first, since it frees memory.
        const recorded = await ledger.collect(link, queue);
        if (ledger.done) return;
        if (performance.now() - checked >= patience.pause) {
          const lost = await ledger.findLost(link, queue);
          if (lost > 0) log(`Redis lost ${counted(lost, 'job')}; queueing again`);
          await tryWriting(link);
          // If our own jobs then fill it, fewer may fit.
          if (first) working();
          checked = performance.now();
        }
        const added = await ledger.add(link, queue);
        working();
        if (!recorded && !added) await link.rest(patience.pause / 5);
      }
    });
  };
}

/** `sweep` names the output folder's jobs, so that a resumed sweep finds those it left in the queue. */
export function queueExecutor(
  address: string,
  sweep: string,
  watch: Omit<Watch, 'signal'>,
): Executor {
  return async (runs, record, signal) => {
    const groups = groupBy(runs, ({ external, options }) => external && options.scheduler);
    const failed = new AbortController();
    const either = AbortSignal.any([signal, failed.signal]);
    await Promise.all(
      [...groups].map(([external, own]) => {
        if (external)
          watch.log(`the runs of ${external} need a worker with --external ${external}=...`);
        const execute = executorOn(queueOf(external), address, sweep, watch);
        return execute(own, record, either).catch((error) => failed.abort(error));
      }),
    );
    failed.signal.throwIfAborted();
  };
}
