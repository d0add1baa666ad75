import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { writeWhole } from '../base/files.js';
import { formatJson } from '../base/json.js';
import { counted, duration, table } from '../base/wording.js';
import { metricLabel } from '../machines/metrics.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Machine } from '../registry/index.js';
import { externalNamed, type External } from '../schedulers/external/commands.js';
import type { Progress } from '../schedulers/search.js';
import { loopLines } from '../workbench/loops.js';
import type { ScheduleResult } from '../workbench/result.js';
import { protectFiles, protectHeaders } from './files.js';
import { judgementText, type Judgement } from './judge/judgement.js';
import {
  externalOption,
  positiveNumber,
  problemRequest,
  warnOfIdle,
  wholeNumber,
  withProblemFlags,
  type ProblemFlags,
} from './options.js';
import {
  EXIT,
  figure,
  interruptible,
  liveLine,
  metricsText,
  print,
  printJson,
  warn,
} from './output.js';
import { certify } from './verify.js';

interface Flags extends ProblemFlags {
  readonly scheduler?: string;
  readonly external?: External[];
  readonly solver?: string;
  readonly timeLimit?: number;
  readonly seed?: number;
  readonly threads?: number;
  readonly output?: string;
  readonly svg?: string;
  readonly config?: string;
  readonly assembly?: string;
  readonly header?: string;
  readonly certificate?: string;
  readonly explain?: boolean;
  readonly checkWith?: string;
  readonly inputs?: string;
  readonly json?: boolean;
}

const EXPLAINING_SECONDS = 10;

function simulationLine({
  ran,
  cycles = 0,
  iterations = 0,
}: NonNullable<ScheduleResult['simulation']>): string {
  if (ran === 'nothing') return 'verified, but not simulated';
  if (ran === 'host') return 'verified, but no simulated call reached the fabric';
  const what = ran === 'part' ? 'partly ' : ran === 'kernel' ? 'its kernel alone ' : '';
  return `verified, and ${what}simulated to the interpreter's values in ${counted(cycles, 'cycle')} (${counted(iterations, 'iteration')})`;
}

export function summary(result: ScheduleResult, machine: Machine): string[] {
  const { kernel, fabric, options, status, metrics, bound, reasons, simulation } = result;
  const rows = Object.entries(metrics).map(([name, value]) => {
    const proved =
      bound[name] === undefined
        ? ''
        : bound[name] === value
          ? 'least possible'
          : `at least ${figure(bound[name])}`;
    return [
      metricLabel(name),
      figure(value),
      reasons[name] ? `${proved}: ${reasons[name]}` : proved,
    ];
  });
  const details = simulation
    ? [...table(rows), simulationLine(simulation), ...(machine.describe?.(result, result) ?? [])]
    : [result.reason ?? ''];
  const passes = (kernel.passes ?? []).map((report) => `${report.pass}: ${report.result}`);
  const fifo = 'fifo' in fabric ? ` (FIFO ${fabric.fifo})` : '';
  const ending = !simulation && result.external?.faults.length ? 'failed' : status;
  const heading = `${kernel.name} on ${fabric.name}${fifo}: ${ending}, by ${options.scheduler} in ${duration(result.seconds)}`;
  return [
    heading,
    ...[
      ...loopLines(result),
      ...passes,
      ...details,
      ...result.notes.map((note) => `note: ${note}`),
    ].map((line) => `  ${line}`),
  ];
}

async function writeViews(
  result: ScheduleResult,
  machine: Machine,
  { svg, config, assembly, header: headerFile }: Flags,
): Promise<void> {
  if (svg) writeWhole(svg, await (await import('../workbench/picture.js')).picture(result));
  if (assembly || headerFile) {
    const { boardOf } = await import('../workbench/board.js');
    const board = await boardOf(result.fabric, 'assembly or header');
    if (assembly) writeWhole(assembly, board.assembly(result));
    if (headerFile) writeWhole(headerFile, board.header(result, result));
  }
  if (!config) return;
  const header = { format: 'cgra-configuration', version: 1, machine: result.fabric.machine };
  writeWhole(config, `${formatJson({ ...header, ...machine.configuration(result, result) })}\n`);
}

async function judgeFor(
  name: string,
  kernel: Kernel,
  { checkWith, inputs }: Flags,
): Promise<((result: ScheduleResult) => Promise<Judgement>) | undefined> {
  if (checkWith !== undefined)
    return (await import('./judge/index.js')).prepareJudge(checkWith, name, kernel, inputs);
  if (inputs === undefined) return undefined;
  throw new InputError('--inputs is for --check-with here; "cgra simulate" also takes it');
}

async function run(name: string, flags: Flags): Promise<void> {
  const [{ schedule }, { hasSchedule }, { machineNamed }] = await Promise.all([
    import('../workbench/schedule.js'),
    import('../workbench/result.js'),
    import('../registry/index.js'),
  ]);
  const request = await problemRequest(name, flags);
  protectFiles(
    [name, flags.fabric, flags.profile, flags.inputs],
    [flags.output, flags.svg, flags.config, flags.assembly, flags.header],
  );
  await protectHeaders(name, request.kernel as Kernel, [flags.output, flags.svg, flags.config]);
  if (flags.certificate)
    (await import('../workbench/certificates/write.js')).checkCertificateFolder(flags.certificate);
  const judge = await judgeFor(name, request.kernel as Kernel, flags);
  const { scheduler, solver, timeLimit, seed, threads } = flags;
  warnOfIdle(flags.external ?? [], scheduler ? [scheduler] : []);
  const external = externalNamed(flags.external ?? [], scheduler);
  const search = external
    ? (await import('../workbench/external/index.js')).scheduleWith.bind(null, external)
    : schedule;
  const started = performance.now();
  let latest: Progress = { seconds: 0, bound: {} };
  const live = liveLine(
    () =>
      `best: ${latest.best ? metricsText(latest.best) : 'none yet'}; bound: ${metricsText(latest.bound) || 'none'} | ${duration((performance.now() - started) / 1000)}`,
  );
  let result = await interruptible((signal) =>
    search({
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
    const { explainBound } = await import('../workbench/certificates/explain.js');
    const explanation = await interruptible((signal) =>
      explainBound(result, EXPLAINING_SECONDS, signal),
    );
    result = { ...result, notes: [...result.notes, explanation] };
  }
  const judging = judge && hasSchedule(result) ? judge(result) : undefined;
  const check = await judging?.catch(() => undefined);
  if (check) result = { ...result, check };

  // The answer is shown first, so that a check or a file that fails does not lose it.
  const machine = await machineNamed(result.fabric.machine);
  if (flags.json) printJson(result);
  else print(...summary(result, machine), ...(check ? [`  ${judgementText(check)}`] : []));
  process.exitCode = hasSchedule(result) && check?.passed !== false ? EXIT.done : EXIT.noSchedule;
  if (flags.output) writeWhole(flags.output, `${formatJson(result)}\n`);
  if (hasSchedule(result)) await writeViews(result, machine, flags);
  else
    for (const file of [flags.svg, flags.config, flags.assembly, flags.header])
      if (file) warn(`there is no schedule, so ${file} was not written`);
  if (flags.certificate) await certify(result, flags.certificate);
  await judging;
}

export function addScheduleCommand(program: Command): void {
  withProblemFlags(
    program
      .command('schedule')
      .description('map a kernel onto a fabric, then verify and simulate it'),
  )
    .option(
      '--scheduler <name>',
      'auto (the default), exact, fast, or another from "cgra list schedulers"',
    )
    .addOption(externalOption())
    .option('--solver <name>', 'see "cgra list solvers"')
    .option(
      '--time-limit <seconds>',
      "how long to search (default: the scheduler's, 10 for auto)",
      positiveNumber,
    )
    .option('--seed <n>', 'for the search and the simulated values (default: 1)', wholeNumber)
    .option(
      '--threads <n>',
      'with 1, the same seed gives the same schedule (default: 2)',
      wholeNumber,
    )
    .option('-o, --output <file>', 'write the result file')
    .option('--svg <file>', 'draw the schedule')
    .option('--config <file>', 'write the hardware configuration as JSON')
    .option('--assembly <file.csv>', "on openedge4x4: write the kernel for EPFL's simulator")
    .option('--header <file.h>', 'on openedge4x4: write the bitstream and its call as C')
    .option('--certificate <folder>', 'write the proof of the bound, for "cgra verify" to check')
    .option('--explain', 'find the few rules and nodes that force the bound')
    .option(
      '--check-with <compiler>',
      'build a C function with gcc or the like, and compare a call',
    )
    .option('--inputs <file>', 'the call that --check-with compares (default: seeded ones)')
    .option('--json', 'print the result file')
    .action(run);
}
