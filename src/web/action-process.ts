// The child process in which the server's actions run.
import { ZodError } from 'zod';
import { InputError, messageOf } from '../base/errors.js';
import { ACTIONS } from './actions.js';
import type { ActionCall, ActionMessage } from './pool.js';

let current = new AbortController();
// The callback takes the error of writing to a server that has gone.
const send = (message: ActionMessage): void => void process.send!(message, () => {});

process.on('SIGINT', () => {});
process.on('disconnect', () => {
  current.abort();
  setTimeout(() => process.exit(), 50);
});

process.on('message', async (call: ActionCall | 'interrupt') => {
  if (call === 'interrupt') return current.abort();
  current = new AbortController();
  try {
    if (!Object.hasOwn(ACTIONS, call.action)) throw new InputError('there is no such action');
    const context = { signal: current.signal, report: (progress: unknown) => send({ progress }) };
    send({
      value:
        (await ACTIONS[call.action as keyof typeof ACTIONS](JSON.parse(call.body), context)) ??
        null,
    });
  } catch (error) {
    const { line, column } = (error instanceof InputError && error.place) || {};
    const message =
      error instanceof ZodError
        ? `bad request: ${error.issues[0].path.join('.')}: ${error.issues[0].message}`
        : messageOf(error);
    send({ error: { message, line, column } });
  }
});
