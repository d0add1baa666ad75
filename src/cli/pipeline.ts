import { Option, type Command } from 'commander';
import { writeWhole } from '../base/files.js';
import type { PipelineRequest } from '../pipelines/index.js';
import { protectFiles } from './files.js';
import { listOf, positiveNumber, wholeNumber } from './options.js';
import { EXIT, interruptible, print, printJson } from './output.js';

interface Flags extends Omit<PipelineRequest, 'signal'> {
  readonly svg?: string;
  readonly json?: boolean;
}

async function run(file: string, flags: Flags): Promise<void> {
  const { analysePipeline, pipelinePicture } = await import('../pipelines/index.js');
  const { svg } = flags;
  protectFiles([file], [svg]);
  const report = await interruptible((signal) => analysePipeline(file, { ...flags, signal }));
  if (flags.json) printJson(report);
  else print(...(await import('../pipelines/text.js')).reportLines(report));
  const failed =
    report.status === 'infeasible' || (report.kind === 'latency' && report.tried?.collision);
  process.exitCode = failed ? EXIT.noSchedule : EXIT.done;
  if (svg) writeWhole(svg, await pipelinePicture(report));
}

export function addPipelineCommand(program: Command): void {
  program
    .command('pipeline')
    .description('analyse a reservation table: collision vector, cycles, MAL and delays')
    .argument(
      '<table>',
      'text, CSV or Markdown, a conditional table as JSON, or a name from "cgra list tables"',
    )
    .option('--ii <n>', 'find the most initiations in a loop of this period', wholeNumber)
    .option('--cycle <latencies>', 'replay a latency cycle, as in --cycle 1,8', listOf(wholeNumber))
    .addOption(
      new Option('--mode <mode>', 'for a conditional table (default: full)').choices([
        'full',
        'fast',
        'exact',
      ]),
    )
    .option('--solver <name>', 'use this solver, and have it confirm the answer')
    .option(
      '--time-limit <seconds>',
      'for the solver (default: 10, or 60 for guards)',
      positiveNumber,
    )
    .option(
      '--state-limit <n>',
      'the largest state diagram to build (default: 100000)',
      wholeNumber,
    )
    .option('--svg <file>', 'draw the table, the state diagram and the chart')
    .option('--json', 'print the report as JSON')
    .action(run);
}
