// Staying in touch with Redis: every question has a deadline, and every failure plain words.
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { InputError, messageOf } from '../base/errors.js';

/** In milliseconds. */
export interface Patience {
  /** For one answer. */
  readonly answer: number;
  /** For a Redis that has worked to work again. */
  readonly outage: number;
  /** Between attempts, and between checks that nothing is lost. */
  readonly pause: number;
}

export const PATIENCE: Patience = { answer: 8000, outage: 30_000, pause: 1000 };

const FULL = /\bOOM\b/;
/** Redis's error codes. Their messages can quote a whole script, so they are not passed on. */
const REFUSALS: readonly (readonly [RegExp, string])[] = [
  [FULL, 'is full (free some memory, or raise its maxmemory)'],
  [/\bREADONLY\b/, 'is read-only (name the primary, not a replica)'],
  [/\bMISCONF\b/, 'refuses writes because it cannot save to its disk'],
  [/\bNOREPLICAS\b/, 'refuses writes because it has too few replicas'],
  [/\b(NOAUTH|WRONGPASS)\b/, 'needs the right password (redis://USER:PASSWORD@HOST:PORT)'],
  [/\bNOPERM\b/, 'does not let this user run the commands of a queue'],
  [/\bLOADING\b/, 'is still loading its data'],
  [/\bBUSY\b/, 'is busy with a script'],
];

/** A failure of Redis, as opposed to one of ours, such as a full disk. */
class Trouble extends Error {}

/** One connection, which is never mended: after its first failure a new one takes its place. */
export class Link {
  readonly redis: Redis;
  private readonly broken = new AbortController();
  /** Fires when the link fails or is closed. */
  readonly signal = this.broken.signal;
  /** Redis has refused something for want of memory. */
  full = false;

  constructor(
    private readonly url: URL,
    private readonly patience: Patience,
  ) {
    this.redis = new Redis(url.href, {
      lazyConnect: true,
      maxRetriesPerRequest: null,
      disconnectTimeout: 100,
      // A worker's second, blocking connection is a copy of this one, and may reconnect by itself.
      retryStrategy: () => (this.signal.aborted ? null : patience.pause),
    });
    this.redis.on('error', (error) => this.fail(error));
    this.redis.on('close', () => this.fail(new Error('the connection was closed')));
  }

  /** The address may hold a password, so only its host is named. */
  trouble(what: string): Error {
    return new Trouble(`Redis at ${this.url.host} ${what}`);
  }

  fail(error: unknown): void {
    const message = messageOf(error) || 'no connection';
    this.full ||= FULL.test(message);
    const refusal = REFUSALS.find(([code]) => code.test(message))?.[1];
    const cause = message.split(/\n| script: /)[0].slice(0, 120);
    this.broken.abort(
      refusal
        ? this.trouble(refusal)
        : new Trouble(`cannot reach Redis at ${this.url.host}: ${cause}`),
    );
  }

  /** Redis's answer. If none comes, the link is broken and its first failure is thrown. */
  ask<Answer>(question: Promise<Answer>): Promise<Answer> {
    const { signal, patience } = this;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => this.broken.abort(this.trouble('does not answer')),
        patience.answer,
      );
      const settle = (): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', broke);
      };
      const broke = (): void => (settle(), reject(signal.reason));
      signal.addEventListener('abort', broke);
      if (signal.aborted) broke();
      question.then(
        (answer) => (settle(), resolve(answer)),
        (error) => this.fail(error),
      );
    });
  }

  /** Waits, but no longer than the link lasts. */
  async rest(milliseconds: number): Promise<void> {
    await sleep(milliseconds, undefined, { signal: this.signal }).catch(() => {});
    this.signal.throwIfAborted();
  }

  close(): void {
    this.fail(new Error('the connection was closed'));
    this.redis.disconnect();
  }
}

export interface Watch {
  readonly signal: AbortSignal;
  readonly log: (line: string) => void;
  readonly patience?: Patience;
}

/** Redis did not work, and waiting did not help. */
export class QueueError extends InputError {}

/**
 * Runs `work` on one link after another, until it ends or the signal fires. It calls `working`
 * whenever Redis has done all that it needs. A Redis that has never worked is not waited for.
 */
export async function withRedis(
  address: string,
  { signal, log, patience = PATIENCE }: Watch,
  work: (link: Link, working: () => void) => Promise<void>,
): Promise<void> {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url?.hostname || !/^rediss?:$/.test(url.protocol))
    throw new InputError('the queue must be a redis://HOST:PORT or rediss:// address');
  let [worked, troubledSince] = [false, undefined as number | undefined];
  const working = (): void => {
    if (troubledSince !== undefined) log(`Redis at ${url.host} works again`);
    [worked, troubledSince] = [true, undefined];
  };
  while (!signal.aborted) {
    const link = new Link(url, patience);
    const close = (): void => link.close();
    signal.addEventListener('abort', close);
    try {
      await link.ask(link.redis.connect());
      return await work(link, working);
    } catch (error) {
      if (!(error instanceof Trouble)) throw error;
      if (signal.aborted) return;
      if (!worked) throw new QueueError(error.message);
      if (troubledSince === undefined)
        log(`waiting up to ${patience.outage / 1000} s for Redis at ${url.host} to work again`);
      troubledSince ??= performance.now();
      if (performance.now() - troubledSince >= patience.outage) throw new QueueError(error.message);
    } finally {
      signal.removeEventListener('abort', close);
      close();
    }
    await sleep(patience.pause, undefined, { signal }).catch(() => {});
  }
}
