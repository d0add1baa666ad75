import { Option, type Command } from 'commander';
import { InputError } from '../base/errors.js';
import { writeWhole } from '../base/files.js';
import type { PipelineRequest } from '../pipelines/index.js';
import { protectFiles } from './files.js';
import { listOf, positiveNumber, wholeNumber } from './options.js';
import { EXIT, interruptible, print, printJson } from './output.js';

interface Flags extends Omit<PipelineRequest, 'signal'> {
  readonly vector?: string;
  readonly svg?: string;
  readonly json?: boolean;
}

async function run(file: string | undefined, flags: Flags): Promise<void> {
  const { analysePipeline, hasFailed, pipelinePicture } = await import('../pipelines/index.js');
  const { svg, vector } = flags;
  if ((file === undefined) === (vector === undefined))
    throw new InputError('give either a table or --vector');
  const from = file ?? { file: 'vector', text: vector! };
  const readAs = file === undefined ? 'vector' : flags.readAs;
  protectFiles([file], [svg]);
  const report = await interruptible((signal) =>
    analysePipeline(from, { ...flags, readAs, signal }),
  );
  if (flags.json) printJson(report);
  else print(...(await import('../pipelines/text.js')).reportLines(report));
  process.exitCode = hasFailed(report) ? EXIT.noSchedule : EXIT.done;
  if (svg) writeWhole(svg, await pipelinePicture(report));
}

export function addPipelineCommand(program: Command): void {
  program
    .command('pipeline')
    .description('analyse a reservation table: collision vector, cycles, MAL and delays')
    .argument(
      '[table]',
      'text, CSV or Markdown, a conditional table as JSON, or a name from "cgra list tables"',
    )
    .option('--vector <bits>', 'a collision vector in place of a table; its last bit is latency 1')
    .addOption(
      new Option('--read-as <form>', 'what the file holds, if its labels do not say').choices([
        'time-across',
        'time-down',
        'vector',
      ]),
    )
    .option('--function <letter>', 'analyse only this function of a table with several')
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
