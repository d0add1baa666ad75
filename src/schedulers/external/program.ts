// One run of another program: it is fed the problem, its answers are queued, and it is stopped.
import { LIMITS } from '../../base/limits.js';
import { AnswerSplitter } from './answers.js';
import { startTree, type ProcessTree } from './process-tree.js';

/** Output that is in no answer. */
const MOST_STRAY = 4 * LIMITS.fileBytes;
/** Past this many unjudged answers, or characters of them, the program waits for us. */
const [MOST_ANSWERS, MOST_QUEUED] = [1000, LIMITS.fileBytes];
const ERROR_TAIL = 400;
/** How long the pipes may stay open once it has ended. */
const DRAINING_MILLISECONDS = 500;

export interface Printed {
  /** From 1. */
  readonly number: number;
  readonly text: string;
  /** When it arrived, by the given clock. */
  readonly seconds: number;
}

export class Program {
  /** What went wrong with the program itself, as in "ended with code 1". */
  failure?: string;
  /** When it ended or was stopped. */
  endedAt?: number;
  printed = 0;
  private readonly queue: Printed[] = [];
  private queued = 0;
  private drained = false;
  private errors = '';
  private news = new AbortController();
  private wake = (): void => {};
  private readonly tree: ProcessTree;
  private readonly splitter: AnswerSplitter;

  constructor(
    command: string,
    input: string,
    private readonly clock: () => number,
  ) {
    this.tree = startTree(command);
    const { child } = this.tree;
    this.splitter = new AnswerSplitter((text) => {
      this.queue.push({ number: ++this.printed, text, seconds: this.endedAt ?? clock() });
      this.queued += text.length;
      this.news.abort();
      this.wake();
    });
    child.on('error', (error) => this.stop(`could not be started: ${error.message}`));
    // It need not read the problem.
    child.stdin.on('error', () => {}).end(input);
    child.stdout.setEncoding('utf8').on('data', (chunk: string) => this.read(chunk));
    child.stderr.setEncoding('utf8').on('data', (chunk: string) => {
      this.errors = (this.errors + chunk).slice(-ERROR_TAIL);
    });
    child.on('exit', (code, signal) =>
      this.stop(
        code === 0 ? undefined : signal ? `was ended by ${signal}` : `ended with code ${code}`,
      ),
    );
  }

  /** The end of its standard error, on one line. */
  get lastWords(): string {
    const lines = this.errors.split('\n').map((line) => line.trim());
    return lines.filter(Boolean).slice(-3).join(' | ');
  }

  /** The first line of its standard output that was no answer. */
  get firstStray(): string {
    return this.splitter.firstStray;
  }

  /** Fires once an answer is waiting. */
  get newer(): AbortSignal {
    if (this.queue.length === 0 && this.news.signal.aborted) this.news = new AbortController();
    return this.news.signal;
  }

  /** The oldest answer that is waiting, or the newest. Undefined once there can be no more. */
  async next(newest: () => boolean): Promise<Printed | undefined> {
    while (this.queue.length === 0 && !this.drained)
      await new Promise<void>((resolve) => (this.wake = resolve));
    const answer = newest() ? this.queue.pop() : this.queue.shift();
    this.queued -= answer?.text.length ?? 0;
    if (!this.full) this.tree.child.stdout.resume();
    return answer;
  }

  /** Ends it and all that it started. What it has printed can still be taken. */
  stop(failure?: string): void {
    if (this.endedAt !== undefined) return;
    const { child } = this.tree;
    const byItself = child.exitCode !== null || child.signalCode !== null;
    [this.endedAt, this.failure] = [this.clock(), failure];
    this.tree.end();
    const close = (): void => {
      clearTimeout(timer);
      for (const stream of child.stdio) stream?.destroy();
      // Half an answer is no fault of a program that we cut off.
      if (byItself) this.splitter.flush();
      this.drained = true;
      this.wake();
    };
    // After a long check of ours the timer is due at once, so the pipes first get a turn.
    const timer = setTimeout(() => setImmediate(close), DRAINING_MILLISECONDS);
    child.once('close', close);
    child.stdout.resume();
  }

  private get full(): boolean {
    return this.queue.length > MOST_ANSWERS || this.queued > MOST_QUEUED;
  }

  private read(chunk: string): void {
    const { splitter } = this;
    if (splitter.overlong || splitter.stray > MOST_STRAY) return;
    splitter.write(chunk);
    if (splitter.overlong) this.stop(`printed an answer of over ${LIMITS.fileBytes >> 20} MiB`);
    else if (splitter.stray > MOST_STRAY)
      this.stop(`printed over ${MOST_STRAY >> 20} MiB that was no answer`);
    else if (this.full && this.endedAt === undefined) this.tree.child.stdout.pause();
  }
}
