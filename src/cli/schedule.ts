import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { writeWhole } from '../base/files.js';
import { formatJson } from '../base/json.js';
import { counted } from '../base/lists.js';
import type { Machine } from '../registry/index.js';
import type { Progress } from '../schedulers/search.js';
import type { ScheduleResult } from '../workbench/result.js';
import {
  positiveNumber,
  problemRequest,
  wholeNumber,
  withProblemFlags,
  type ProblemFlags,
} from './options.js';
import {
  EXIT,
  duration,
  figure,
  interruptible,
  liveLine,
  metricsText,
  print,
  printJson,
  table,
} from './output.js';

interface Flags extends ProblemFlags {
  readonly scheduler?: string;
  readonly solver?: string;
  readonly timeLimit?: number;
  readonly seed?: number;
  readonly threads?: number;
  readonly output?: string;
  readonly svg?: string;
  readonly config?: string;
  readonly certificate?: string;
  readonly explain?: boolean;
  readonly json?: boolean;
}

const EXPLAINING_SECONDS = 10;

function summary(result: ScheduleResult, machine: Machine): string[] {
  const { kernel, fabric, options, status, metrics, bound, reasons, simulation } = result;
  const rows = Object.entries(metrics).map(([name, value]) => {
    const proved =
      bound[name] === undefined
        ? ''
        : bound[name] === value
          ? 'least possible'
          : `at least ${figure(bound[name])}`;
    return [name, figure(value), reasons[name] ? `${proved}: ${reasons[name]}` : proved];
  });
  const details = simulation
    ? [
        ...table(rows),
        `verified, and simulated to the interpreter's values in ${counted(simulation.cycles ?? 0, 'cycle')} (${counted(simulation.iterations ?? 0, 'iteration')})`,
        ...(machine.describe?.(result, result) ?? []),
      ]
    : [result.reason ?? ''];
  const fifo = 'fifo' in fabric ? ` (FIFO ${fabric.fifo})` : '';
  const heading = `${kernel.name} on ${fabric.name}${fifo}: ${status}, by ${options.scheduler} in ${duration(result.seconds)}`;
  return [
    heading,
    ...[...details, ...result.notes.map((note) => `note: ${note}`)].map((line) => `  ${line}`),
  ];
}

/** Refuses, before the search, to write over a file that the command reads. */
function protectInputs(
  inputs: readonly (string | undefined)[],
  outputs: readonly (string | undefined)[],
): void {
  const identity = (file?: string): string | undefined => {
    const stats = file === undefined ? undefined : statSync(file, { throwIfNoEntry: false });
    return stats?.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
  };
  const clash = outputs.find(
    (file) => identity(file) && inputs.map(identity).includes(identity(file)),
  );
  if (clash)
    throw new InputError('this is an input of the command, and would be overwritten', {
      file: clash,
    });
}

async function run(name: string, flags: Flags): Promise<void> {
  const [{ schedule }, { hasSchedule }, { machineNamed }] = await Promise.all([
    import('../workbench/schedule.js'),
    import('../workbench/result.js'),
    import('../registry/index.js'),
  ]);
  const products = (): Promise<typeof import('../workbench/products.js')> =>
    import('../workbench/products.js');
  const request = await problemRequest(name, flags);
  try {
    protectInputs([name, flags.fabric], [flags.output, flags.svg, flags.config]);
  } catch (error) {
    // A path that cannot even be examined is reported when it is written.
    if (error instanceof InputError) throw error;
  }
  const { scheduler, solver, timeLimit, seed, threads } = flags;
  const started = performance.now();
  let latest: Progress = { seconds: 0, bound: {} };
  const live = liveLine(
    () =>
      `best: ${latest.best ? metricsText(latest.best) : 'none yet'}; bound: ${metricsText(latest.bound) || 'none'} | ${duration((performance.now() - started) / 1000)}`,
  );
  let result = await interruptible((signal) =>
    schedule({
      ...request,
      scheduler,
      solver,
      timeLimit,
      seed,
      threads,
      signal,
      onProgress: (progress) => (latest = progress),
    }),
  ).finally(live.close);
  if (flags.explain) {
    const { explainBound } = await products();
    const explanation = await interruptible((signal) =>
      explainBound(result, EXPLAINING_SECONDS, signal),
    );
    if (explanation) result = { ...result, notes: [...result.notes, explanation] };
  }

  // The answer is shown first, so that a file that cannot be written does not lose it.
  const machine = await machineNamed(result.fabric.machine);
  if (flags.json) printJson(result);
  else print(...summary(result, machine));
  process.exitCode = hasSchedule(result) ? EXIT.done : EXIT.noSchedule;
  if (flags.output) writeWhole(flags.output, `${formatJson(result)}\n`);
  if (flags.svg && hasSchedule(result))
    writeWhole(flags.svg, await (await products()).picture(result));
  if (flags.config && hasSchedule(result)) {
    if (!machine.configuration)
      throw new InputError(`${result.fabric.name} has no configuration apart from its result file`);
    const header = { format: 'cgra-configuration', version: 1, machine: result.fabric.machine };
    writeWhole(
      flags.config,
      `${formatJson({ ...header, ...machine.configuration(result, result) })}\n`,
    );
  }
  if (flags.certificate) await (await products()).writeCertificate(result, flags.certificate);
}

export function addScheduleCommand(program: Command): void {
  withProblemFlags(
    program
      .command('schedule')
      .description('map a kernel onto a fabric, then verify and simulate it'),
  )
    .option('--scheduler <name>', 'see "cgra list schedulers" (default: auto)')
    .option('--solver <name>', 'see "cgra list solvers"')
    .option('--time-limit <seconds>', "(default: the scheduler's, 10 for auto)", positiveNumber)
    .option('--seed <n>', '(default: 1)', wholeNumber)
    .option(
      '--threads <n>',
      'with 1, the same seed gives the same schedule (default: 2)',
      wholeNumber,
    )
    .option('-o, --output <file>', 'write the result file')
    .option('--svg <file>', 'draw the schedule')
    .option('--config <file>', 'write the hardware configuration as JSON')
    .option('--certificate <folder>', 'write the models whose infeasibility proves the bound')
    .option('--explain', 'find the few rules and nodes that force the bound')
    .option('--json', 'print the result file')
    .action(run);
}
