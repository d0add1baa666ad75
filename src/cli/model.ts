import { extname } from 'node:path';
import type { Command } from 'commander';
import type { ModelFormat } from '../solvers/formats/index.js';
import { protectFiles } from './files.js';
import {
  assignments,
  problemRequest,
  wholeNumber,
  withProblemFlags,
  type ProblemFlags,
} from './options.js';
import { deliver, log } from './output.js';

interface Flags extends ProblemFlags {
  readonly format?: string;
  readonly limit?: Record<string, number>;
  readonly output?: string;
}

async function run(name: string, flags: Flags): Promise<void> {
  protectFiles([name, flags.fabric, flags.profile], [flags.output]);
  const { modelText } = await import('../workbench/model.js');
  const format = flags.format ?? (extname(flags.output ?? '').slice(1) || 'lp');
  const { text, notes } = await modelText(
    { ...(await problemRequest(name, flags)), limits: flags.limit },
    format as ModelFormat,
  );
  for (const note of notes) log(`note: ${note}`);
  deliver(text, flags.output);
}

export function addModelCommand(program: Command): void {
  withProblemFlags(
    program
      .command('model')
      .description('write the exact model for another solver, or for reading'),
  )
    .option('--format <lp|mps|smt2|cnf|md>', "(default: the output file's extension, or lp)")
    .option(
      '--limit <metric=n>',
      'an upper limit, as in --limit latency=12 (repeatable)',
      assignments(wholeNumber),
    )
    .option('-o, --output <file>', 'write here, not to standard output')
    .action(run);
}
