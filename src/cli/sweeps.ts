// The commands that run many schedules: compare, explore, merge and worker.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../base/errors.js';
import { counted, duration, table } from '../base/wording.js';
import type { Plan } from '../experiments/plan.js';
import type { Axes } from '../experiments/suite.js';
import type { Execution, SweepProgress, SweepResult } from '../experiments/sweep.js';
import type { External } from '../schedulers/external/commands.js';
import {
  atLeastOne,
  externalOption,
  listOf,
  parseSize,
  positiveNumber,
  warnOfIdle,
  wholeNumber,
} from './options.js';
import { EXIT, interruptible, liveLine, log, print, printJson, warn } from './output.js';
import { readAxesOf, withReadFlags, type ReadFlags } from './read-flags.js';

interface SweepFlags extends ReadFlags, Pick<Execution, 'output' | 'queue' | 'shard'> {
  readonly fabric?: string[];
  readonly fifo?: number[];
  readonly scheduler?: string[];
  readonly seeds?: number;
  readonly timeLimit?: number;
  readonly workers?: number;
  readonly external?: External[];
}

function parseShard(text: string): Execution['shard'] {
  const [index, count] = /^\d+\/\d+$/.test(text) ? text.split('/').map(Number) : [];
  if (!(index >= 1 && index <= count))
    throw new InvalidArgumentError('It must be i/n, with i from 1 to n.');
  return { index, count };
}

function workerCount(wanted = availableParallelism()): number {
  if (wanted > availableParallelism())
    warn(
      `${wanted} workers share ${availableParallelism()} cores, so their times will not be fair`,
    );
  return wanted;
}

async function execute({ runs, skipped }: Plan, flags: SweepFlags): Promise<SweepResult> {
  const { runSweep } = await import('../experiments/sweep.js');
  const [{ machineNamed }, { fabricNotes }] = await Promise.all([
    import('../registry/index.js'),
    import('../workbench/fabric-names.js'),
  ]);
  for (const what of skipped) log(`skipped: ${what}`);
  for (const fabric of new Map(runs.map((run) => [run.fabric.name, run.fabric])).values())
    for (const note of fabricNotes(await machineNamed(fabric.machine), fabric))
      log(`note: ${fabric.name} ${note}`);
  let latest: SweepProgress = { done: 0, total: runs.length };
  const live = liveLine(
    () =>
      `${latest.done} of ${counted(latest.total, 'run')} | ${latest.secondsLeft === undefined ? 'waiting for the first' : `about ${duration(latest.secondsLeft)} left`}`,
  );
  const workers = workerCount(flags.workers);
  return interruptible((signal) =>
    runSweep(runs, {
      ...flags,
      externals: flags.external,
      workers,
      signal,
      log,
      onProgress: (progress) => (latest = progress),
    }),
  ).finally(live.close);
}

function conclude(
  { rows, missing }: SweepResult,
  output: string,
  remedy = 'the same command resumes',
): void {
  print(
    `${counted(rows.length, 'run')} in ${join(output, 'results.csv')}; the report is ${join(output, 'report.html')}`,
  );
  if (missing === 0) return;
  print(`${counted(missing, 'run')} not finished; ${remedy}`);
  process.exitCode = EXIT.noSchedule;
}

async function report(sweep: SweepResult, output: string): Promise<void> {
  const { writeReport } = await import('../experiments/report/index.js');
  for (const { title, summary } of await writeReport(output, sweep))
    print(title, ...table(summary), '');
}

async function reportAsJson(sweep: SweepResult, output: string): Promise<void> {
  const [{ writeReport }, { scheduleFile }] = await Promise.all([
    import('../experiments/report/index.js'),
    import('../experiments/row.js'),
  ]);
  await writeReport(output, sweep);
  const runs = sweep.rows.map((row) => ({
    ...row,
    ...(row.status !== 'error' && { schedule: scheduleFile(row) }),
  }));
  printJson({ format: 'cgra-comparison', version: 1, missing: sweep.missing, runs });
  if (sweep.missing > 0) process.exitCode = EXIT.noSchedule;
}

async function compare(
  kernels: string[],
  flags: SweepFlags & {
    suite?: string;
    formulation?: string[];
    solver?: string[];
    off?: string[][];
    json?: boolean;
  },
): Promise<void> {
  const [{ readSuite }, { planRuns }] = await Promise.all([
    import('../experiments/suite.js'),
    import('../experiments/plan.js'),
  ]);
  if (!flags.suite && kernels.length === 0)
    throw new InputError('name some kernels or folders, or a suite file with --suite');
  const {
    fabric: fabrics,
    fifo: fifos,
    scheduler: schedulers,
    formulation: formulations,
    solver: solvers,
    off,
    seeds,
    timeLimit,
  } = flags;
  const given = Object.entries({
    kernels: kernels.length > 0 ? kernels : undefined,
    fabrics,
    fifos,
    schedulers,
    formulations,
    solvers,
    off: off && [[], ...off],
    ...readAxesOf(flags),
    seeds,
    timeLimit,
  });
  const overrides = Object.fromEntries(given.filter(([, value]) => value !== undefined));
  const sweeps = (flags.suite ? readSuite(flags.suite) : [{} as Axes]).map((axes) => ({
    ...axes,
    ...overrides,
  }));
  warnOfIdle(
    flags.external ?? [],
    sweeps.flatMap((each) => each.schedulers ?? []),
  );
  const sweep = await execute(await planRuns(sweeps, flags.external), flags);
  if (flags.json) return reportAsJson(sweep, flags.output);
  await report(sweep, flags.output);
  conclude(sweep, flags.output);
}

async function explore(
  kernels: string[],
  flags: SweepFlags & { size?: [number, number][]; multipliers?: number[]; keep: number },
): Promise<void> {
  const [{ planExploration }, { writeExploration }] = await Promise.all([
    import('../experiments/explore.js'),
    import('../experiments/report/frontier.js'),
  ]);
  const {
    fabric: fabrics,
    fifo: fifos = [0, 1, 2, 3, 7],
    scheduler: schedulers = ['negotiate'],
    multipliers = [25, 40],
    seeds,
    timeLimit = 2,
  } = flags;
  if (schedulers.length > 1)
    throw new InputError('explore takes one scheduler; to compare several, use "cgra compare"');
  if (flags.keep > 1 || multipliers.some((percent) => percent > 100))
    throw new InputError('--keep is at most 1, and --multipliers at most 100');
  const sizes = flags.size ?? (fabrics ? [] : ['4x4', '5x4', '5x5', '6x6'].map(parseSize));
  const plan = await planExploration({
    kernels,
    fabrics,
    fifos,
    schedulers,
    seeds,
    timeLimit,
    sizes,
    multipliers,
    ...readAxesOf(flags),
  });
  const sweep = await execute(plan, flags);
  const { frontier, verdict } = writeExploration(flags.output, plan.runs, sweep, flags.keep);
  print(...table(frontier), '', verdict);
  conclude(sweep, flags.output);
}

function withSweepFlags(command: Command): Command {
  return withReadFlags(command, true)
    .option('--fabric <names>', 'fabrics, separated by commas', listOf(String))
    .option('--fifo <lengths>', 'delay FIFO lengths', listOf(wholeNumber))
    .option('--scheduler <names>', 'see "cgra list schedulers"', listOf(String))
    .option('--seeds <n>', 'run seeds 1 to n (default: 1)', atLeastOne)
    .option('--time-limit <seconds>', 'for each run', positiveNumber)
    .option('--workers <n>', 'local processes (default: one per core)', atLeastOne)
    .option('--queue <redis://host:port>', 'hand the runs to "cgra worker" processes')
    .option('--shard <i/n>', 'run only this share; "cgra merge" joins the folders', parseShard)
    .requiredOption('-o, --output <folder>', 'where results go; the same command resumes there');
}

export function addSweepCommands(program: Command): void {
  withSweepFlags(
    program
      .command('compare')
      .description('run kernels x fabrics x schedulers, and write a report'),
  )
    .argument('[kernels...]', 'files, folders or bundled names')
    .option('--suite <file>', 'take the sweep from a suite file; flags override it')
    .addOption(externalOption())
    .option('--formulation <names>', 'for the schedulers that use a solver', listOf(String))
    .option('--solver <names>', 'likewise', listOf(String))
    .option(
      '--off <techniques>',
      'also run with these switched off (repeatable)',
      (text, before: string[][] = []) => [...before, text.split(',')],
    )
    .option('--json', 'print every run, in place of the summary')
    .action(compare);
  withSweepFlags(
    program
      .command('explore')
      .description('find the area/throughput frontier of dedicated-PE fabrics'),
  )
    .argument('<kernels...>', 'files, folders or bundled names')
    .option(
      '--size <WxH,...>',
      'sizes of generated fabrics (default: 4x4,5x4,5x5,6x6)',
      listOf(parseSize),
    )
    .option(
      '--multipliers <percents>',
      'shares of PEs that multiply (default: 25,40)',
      listOf(wholeNumber),
    )
    .option(
      '--keep <throughput>',
      'the mean throughput that the leanest fabric must keep',
      positiveNumber,
      0.95,
    )
    .action(explore);
  program
    .command('merge')
    .description('join the output folders of shards into one report')
    .argument('<folders...>', 'the output folders of the shards')
    .requiredOption('-o, --output <folder>', 'where the joined results go')
    .action(async (folders: string[], { output }: { output: string }) => {
      const sweep = (await import('../experiments/sweep.js')).mergeFolders(folders, output);
      await report(sweep, output);
      conclude(sweep, output, 'a shard is missing or was stopped');
    });
  program
    .command('worker')
    .description('run the jobs of "cgra compare --queue" until Ctrl-C')
    .requiredOption('--queue <redis://host:port>', 'the Redis server that holds the runs')
    .option('--workers <n>', 'runs at a time (default: one per core)', atLeastOne)
    .addOption(externalOption())
    .action(async ({ queue, workers, external }: SweepFlags) => {
      const { serveQueue } = await import('../experiments/queue-worker.js');
      await interruptible((signal) =>
        serveQueue(queue!, workerCount(workers), { signal, log }, external),
      );
    });
}
