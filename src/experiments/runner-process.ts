// A child process that schedules one run at a time, so that a crash costs that run only.
import { messageOf } from '../base/errors.js';
import { scheduleWith } from '../workbench/external/index.js';
import { schedule } from '../workbench/schedule.js';
import { describeHost, type Outcome } from './row.js';
import type { Order } from './runner.js';

const orphaned = new AbortController();
const host = describeHost();

// The parent decides what Ctrl-C means. If it dies, solvers are stopped and nothing is left behind.
process.on('SIGINT', () => {});
process.on('disconnect', () => {
  orphaned.abort();
  setTimeout(() => process.exit(), 100);
});

process.on('message', async ({ run: { kernel, fabric, options }, external }: Order) => {
  const started = performance.now();
  const request = { kernel, fabric, ...options, signal: orphaned.signal };
  const ended = await (external ? scheduleWith(external, request) : schedule(request)).then(
    (result) => ({ result }),
    (error) => ({ error: messageOf(error) }),
  );
  const outcome: Outcome = { ...ended, seconds: (performance.now() - started) / 1000, host };
  if (process.connected) process.send!(outcome);
});
