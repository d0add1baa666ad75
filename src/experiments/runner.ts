import { fork, type ChildProcess } from 'node:child_process';
import { externalNamed, type External } from '../schedulers/external/commands.js';
import type { Run } from './plan.js';
import { describeHost, type Outcome } from './row.js';

/** How long past its time limit a run may take, for loading and simulation, before it counts as hung. */
const GRACE_SECONDS = 120;

/** What the child process is sent. A command is never part of a run, which may come from Redis. */
export interface Order {
  readonly run: Run;
  readonly external?: External;
}

/** Runs jobs one after another in a child process, which is replaced if it dies. */
export class Runner {
  private child?: ChildProcess;

  constructor(private readonly externals: readonly External[] = []) {}

  /** Undefined if the signal came first: an interrupted run is no result. */
  run(run: Run, signal?: AbortSignal): Promise<Outcome | undefined> {
    // V8's compiler and collector threads would take time from the other workers' cores.
    const execArgv = ['--single-threaded', '--max-semi-space-size=8'];
    if (!this.child?.connected)
      this.child = fork(new URL('./runner-process.js', import.meta.url), {
        execArgv,
        stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      });
    const { child } = this;
    const started = performance.now();
    return new Promise((resolve) => {
      const finish = (outcome?: Outcome): void => {
        clearTimeout(watchdog);
        signal?.removeEventListener('abort', interrupt);
        child.off('message', finish).off('exit', died);
        resolve(outcome);
      };
      const fail = (error: string): void => {
        child.kill('SIGKILL');
        this.child = undefined;
        finish({ error, seconds: (performance.now() - started) / 1000, host: describeHost() });
      };
      const died = (code: number | null, by: string | null): void =>
        // A Ctrl-C can reach a child that is still starting before it reaches us.
        by === 'SIGINT'
          ? interrupt()
          : fail(`the worker process died (${by ?? `exit code ${code}`})`);
      const interrupt = (): void => {
        this.close();
        finish();
      };
      const watchdog = setTimeout(
        () => fail('the run did not stop at its time limit'),
        Math.min(2 ** 31 - 1, (run.options.timeLimit + GRACE_SECONDS) * 1000),
      );
      signal?.addEventListener('abort', interrupt);
      child.on('message', finish).on('exit', died);
      const order: Order = {
        run,
        external: run.external && externalNamed(this.externals, run.options.scheduler),
      };
      child.send(order, (error) => error && child.kill('SIGKILL'));
    });
  }

  close(): void {
    if (this.child?.connected) this.child.disconnect();
    this.child = undefined;
  }
}

/** Takes runs, and hands each outcome to `record` once. It ends early if the signal fires. */
export type Executor = (
  runs: readonly Run[],
  record: (run: Run, outcome: Outcome) => void,
  signal: AbortSignal,
) => Promise<void>;

export function localExecutor(workers: number, externals?: readonly External[]): Executor {
  return async (runs, record, signal) => {
    const waiting = runs.toReversed();
    const work = async (): Promise<void> => {
      const runner = new Runner(externals);
      try {
        for (let run; !signal.aborted && (run = waiting.pop());) {
          const outcome = await runner.run(run, signal);
          if (outcome) record(run, outcome);
        }
      } catch (error) {
        waiting.length = 0;
        throw error;
      } finally {
        runner.close();
      }
    };
    await Promise.all(Array.from({ length: Math.min(workers, runs.length) }, work));
  };
}
