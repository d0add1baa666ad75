import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../base/errors.js';
import { formatJson } from '../base/json.js';
import { groupBy, sum } from '../base/lists.js';
import { counted } from '../base/wording.js';
import type { External } from '../schedulers/external/commands.js';
import type { ScheduleResult } from '../workbench/result.js';
import { OutputFolder, readJournal, readManifest } from './folder.js';
import { digest } from './names.js';
import { shardOf, type Run } from './plan.js';
import type { Patience } from './redis-link.js';
import { describeHost, rowOf, scheduleFile, type Row } from './row.js';
import { localExecutor } from './runner.js';

export interface SweepProgress {
  readonly done: number;
  readonly total: number;
  readonly secondsLeft?: number;
}

export interface Execution {
  readonly output: string;
  readonly workers: number;
  /** For the runs that stay on this machine. */
  readonly externals?: readonly External[];
  /** A Redis address; the runs then go to whoever serves that queue. */
  readonly queue?: string;
  /** How long to wait for that Redis. */
  readonly patience?: Patience;
  /** Takes news of that Redis. */
  readonly log?: (line: string) => void;
  readonly shard?: { readonly index: number; readonly count: number };
  readonly signal: AbortSignal;
  readonly onProgress?: (progress: SweepProgress) => void;
}

export interface SweepResult {
  readonly rows: readonly Row[];
  /** Runs of this shard, or of the merged whole, that have no row yet. */
  readonly missing: number;
  readonly solvers: Readonly<Record<string, string>>;
}

/** Time left, from the mean time of each scheduler's runs so far and the pace that has gone with it. */
function estimator(pending: readonly Run[]): (run: Run, seconds: number) => number {
  const started = performance.now();
  const kindOf = ({ options }: Run): string =>
    `${options.scheduler} ${options.formulation} ${options.solver} ${options.timeLimit}`;
  const kinds = new Map(
    [...groupBy(pending, kindOf)].map(([kind, runs]) => [
      kind,
      { left: runs.length, done: 0, seconds: 0 },
    ]),
  );
  return (run, seconds) => {
    const kind = kinds.get(kindOf(run))!;
    Object.assign(kind, {
      left: kind.left - 1,
      done: kind.done + 1,
      seconds: kind.seconds + seconds,
    });
    const all = [...kinds.values()];
    const [spent, done] = [sum(all.map((each) => each.seconds)), sum(all.map((each) => each.done))];
    const ahead = sum(
      all.map((each) => each.left * (each.done > 0 ? each.seconds / each.done : spent / done)),
    );
    return ((ahead / Math.max(spent, 1e-6)) * (performance.now() - started)) / 1000;
  };
}

/** Runs whatever the output folder does not hold yet, recording each run as it ends. */
export async function runSweep(
  runs: readonly Run[],
  {
    output,
    workers,
    externals,
    queue,
    patience,
    log = () => {},
    shard,
    signal,
    onProgress,
  }: Execution,
): Promise<SweepResult> {
  const folder = new OutputFolder(
    output,
    runs.map(({ id }) => id),
  );
  const mine = shard ? shardOf(runs, shard.index, shard.count) : runs;
  const pending = mine.filter(({ id }) => !folder.has(id));
  let done = mine.length - pending.length;
  try {
    const execute = queue
      ? (await import('./queue.js')).queueExecutor(queue, folder.token, { log, patience })
      : localExecutor(workers, externals);
    const estimate = estimator(pending);
    onProgress?.({ done, total: mine.length });
    await execute(
      pending,
      (run, outcome) => {
        folder.add(rowOf(run, outcome), outcome.result && `${formatJson(outcome.result)}\n`);
        const progress = {
          done: ++done,
          total: mine.length,
          secondsLeft: estimate(run, outcome.seconds),
        };
        onProgress?.(progress);
      },
      signal,
    );
  } catch (error) {
    if (!queue || !(error instanceof (await import('./redis-link.js')).QueueError)) throw error;
    throw new InputError(
      `${error.message}; ${output} holds ${done} of ${counted(mine.length, 'run')}, and the same command resumes`,
    );
  } finally {
    folder.close();
  }
  return { rows: folder.rows, missing: mine.length - done, solvers: folder.solvers };
}

/** Gathers the runs of several output folders, each once, into another. */
export function mergeFolders(sources: readonly string[], output: string): SweepResult {
  const ids = new Set(sources.flatMap((source) => readManifest(source).runs));
  const folder = new OutputFolder(output, [...ids]);
  try {
    for (const source of sources) {
      for (const row of readJournal(source).values()) {
        const schedule = join(source, scheduleFile(row));
        if (ids.has(row.id) && !folder.has(row.id))
          folder.add(row, existsSync(schedule) ? readFileSync(schedule, 'utf8') : undefined);
      }
    }
  } finally {
    folder.close();
  }
  return { rows: folder.rows, missing: ids.size - folder.rows.length, solvers: folder.solvers };
}

/** Records results that were made elsewhere as if a sweep had run them. */
export function recordResults(results: readonly ScheduleResult[], output: string): SweepResult {
  const byId = new Map(results.map((result) => [digest(result), result]));
  const folder = new OutputFolder(output, [...byId.keys()]);
  try {
    for (const [id, result] of byId) {
      if (!folder.has(id))
        folder.add(
          rowOf(
            { ...result, id, external: undefined },
            { result, seconds: result.seconds, host: describeHost() },
          ),
          `${formatJson(result)}\n`,
        );
    }
  } finally {
    folder.close();
  }
  return { rows: folder.rows, missing: 0, solvers: folder.solvers };
}
