// The thread in which an embedded solver runs, so that it can be stopped at any moment.
import { parentPort, workerData } from 'node:worker_threads';
import type { Adapter, Answer, Goal } from './adapter.js';
import type { Model, Values } from './model.js';

export type WorkerMessage = { readonly found: Values } | { readonly answer: Answer };

const port = parentPort!;
const { solve }: { solve: Adapter } = await import(workerData as string);
const send = (message: WorkerMessage): void => port.postMessage(message);

port.on(
  'message',
  async ({ model, goal, deadline }: { model: Model; goal: Goal; deadline: number }) => {
    const seconds = Math.max(0.001, (deadline - Date.now()) / 1000);
    send({ answer: await solve(model, { ...goal, seconds }, (found) => send({ found })) });
  },
);
