// The thread in which an embedded solver runs, so that it can be stopped at any moment.
import { parentPort, workerData } from 'node:worker_threads';
import type { Adapter, Answer, Goal, Opener, Session } from './adapter.js';
import { withGiven, type Model, type Values } from './model.js';

export interface WorkerRequest {
  readonly id: number;
  /** Absent if the thread has kept the model of this id. */
  readonly model?: Model;
  readonly goal: Goal;
  readonly deadline: number;
  /** The ids to keep afterwards. */
  readonly kept: readonly number[];
}

export type WorkerMessage = { readonly found: Values } | { readonly answer: Answer };

const port = parentPort!;
const adapter: { solve: Adapter; open?: Opener } = await import(workerData as string);
const send = (message: WorkerMessage): void => port.postMessage(message);
const sessions = new Map<number, Session>();

const startingOver: Opener = async (model) => ({
  solve: (goal, found) => adapter.solve(withGiven(model, goal.given), goal, found),
  close: () => {},
});

port.on('message', async ({ id, model, goal, deadline, kept }: WorkerRequest) => {
  if (model) sessions.set(id, await (adapter.open ?? startingOver)(model, goal));
  const seconds = Math.max(0.001, (deadline - Date.now()) / 1000);
  const answer = await sessions.get(id)!.solve({ ...goal, seconds }, (found) => send({ found }));
  for (const [other, session] of sessions)
    if (!kept.includes(other) && sessions.delete(other)) session.close();
  send({ answer });
});
