import { Worker } from 'node:worker_threads';
import type { Answer, Goal } from './adapter.js';
import type { Model, Values } from './model.js';
import type { WorkerMessage, WorkerRequest } from './worker.js';

/** A way to run a solver that can be cut short. */
export interface Engine {
  run(model: Model, goal: Goal, stop: AbortSignal): Promise<Answer>;
  close(): Promise<void>;
}

/** A solve is stopped once the process has grown by this much since the solver was opened. */
const MEMORY_BYTES = 1100 * 2 ** 20;

/** The models that a thread keeps for resuming: the latest few, within this many variables. */
const [MOST_KEPT, MOST_KEPT_VARIABLES] = [6, 400_000];

/** Keeps the adapter at `module` warm in a worker thread. Nothing that it prints gets out. */
export function embeddedEngine(module: URL): Engine {
  const memoryLimit = process.memoryUsage.rss() + MEMORY_BYTES;
  let worker: Worker | undefined;
  let failure: unknown;
  let [kept, lastId] = [[] as { model: Model; id: number }[], 0];
  const requestFor = (model: Model, goal: Goal): WorkerRequest => {
    const known = goal.resume ? kept.find((each) => each.model === model) : undefined;
    const id = known?.id ?? ++lastId;
    if (goal.resume) {
      let variables = 0;
      kept = [{ model, id }, ...kept.filter((each) => each !== known)]
        .filter((each) => (variables += each.model.variables.length) <= MOST_KEPT_VARIABLES)
        .slice(0, MOST_KEPT);
    }
    const deadline = Date.now() + goal.seconds * 1000;
    return {
      id,
      model: known ? undefined : model,
      goal,
      deadline,
      kept: kept.map((each) => each.id),
    };
  };
  const start = (): Worker => {
    kept = [];
    const script = new URL('./worker.js', import.meta.url);
    const started = new Worker(script, {
      workerData: module.href,
      stdout: true,
      stderr: true,
      execArgv: [],
    });
    started.on('error', (error) => (failure = error));
    started.on('exit', () => (worker = worker === started ? undefined : worker));
    started.stdout.resume();
    started.stderr.resume();
    return started;
  };
  const close = async (): Promise<void> => {
    const running = worker;
    worker = undefined;
    await running?.terminate();
  };
  worker = start();

  const run: Engine['run'] = (model, goal, stop) =>
    new Promise((resolve, reject) => {
      const running = (worker ??= start());
      let best: Values | undefined;
      const release = (): void => {
        clearInterval(watch);
        stop.removeEventListener('abort', cutShort);
        running.off('message', receive).off('exit', crash);
      };
      const cutShort = (): void => {
        release();
        void close();
        resolve(best ? { status: 'feasible', values: best } : { status: 'unknown' });
      };
      const receive = (message: WorkerMessage): void => {
        if ('found' in message) return void (best = message.found);
        release();
        resolve(message.answer);
      };
      const crash = (code: number): void => {
        release();
        reject(failure ?? new Error(`its thread ended with code ${code}`));
      };
      const watch = setInterval(() => process.memoryUsage.rss() > memoryLimit && cutShort(), 100);
      stop.addEventListener('abort', cutShort);
      running.on('message', receive).on('exit', crash);
      running.postMessage(requestFor(model, goal));
    });
  return { run, close };
}
