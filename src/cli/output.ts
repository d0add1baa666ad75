// Results go to standard output, progress to standard error.
import { writeWhole } from '../base/files.js';
import { formatJson } from '../base/json.js';
import { metricLabel, type Metrics } from '../machines/metrics.js';

export const EXIT = { done: 0, noSchedule: 1, badInput: 2, fault: 3 } as const;

/** Users' text without the control characters that would steer a terminal. */
export function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, '?');
}

export function print(...lines: readonly string[]): void {
  process.stdout.write(`${printable(lines.join('\n'))}\n`);
}

export function log(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export function warn(line: string): void {
  log(`warning: ${line}`);
}

/** Writes to a file if one is named, and otherwise to standard output. */
export function deliver(text: string, file: string | undefined): void {
  if (file) writeWhole(file, text);
  else process.stdout.write(text);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${formatJson(value)}\n`);
}

export function figure(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toFixed(3)));
}

export function metricsText(metrics: Metrics): string {
  return Object.entries(metrics)
    .map(([name, value]) => `${metricLabel(name)} ${figure(value)}`)
    .join(', ');
}

/** One line of progress: redrawn in place on a terminal, and otherwise logged now and then. */
export function liveLine(text: () => string): { close(): void } {
  const { stderr } = process;
  let logged = '';
  const draw = (): void => {
    const line = printable(text());
    // The figures after the last "|" change all the time, and are not worth a line of log.
    const news = line.split('|')[0];
    if (stderr.isTTY) stderr.write(`\r${line.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
    else if (news !== logged) stderr.write(`${line}\n`);
    logged = news;
  };
  const timer = setInterval(draw, stderr.isTTY ? 100 : 1000);
  return {
    close() {
      clearInterval(timer);
      if (stderr.isTTY && logged) stderr.write('\r\x1b[K');
    },
  };
}

/** Runs `work` with a signal that the first Ctrl-C aborts. A second one ends the process. */
export async function interruptible<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const interrupt = (): void => controller.abort();
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    return await work(controller.signal);
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}
