import { existsSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { readSource, writeWhole, type Source } from '../base/files.js';
import { formatJson } from '../base/json.js';
import { LIMITS } from '../base/limits.js';
import type { Kernel } from '../kernel/kernel.js';
import type { ModelFormat } from '../solvers/formats/index.js';
import type { ModelJob } from '../workbench/model.js';
import { protectFiles, protectHeaders } from './files.js';
import {
  assignments,
  problemRequest,
  wholeNumber,
  withProblemFlags,
  type ProblemFlags,
} from './options.js';
import { EXIT, deliver, log, print, printJson, warn } from './output.js';
import { summary } from './schedule.js';

interface Flags extends ProblemFlags {
  readonly format?: string;
  readonly limit?: Record<string, number>;
  readonly solution?: string;
  readonly json?: boolean;
  readonly output?: string;
}

/** The flags that say nothing about the problem, and so also go with a stored result. */
const ABOUT_THE_MODEL = ['format', 'formulation', 'limit', 'solution', 'json', 'output'];

/** A pipe can be read only once, so it is left to the kernel readers. */
function resultSource(name: string): Source | undefined {
  const source = existsSync(name) && statSync(name).isFile() ? readSource(name) : undefined;
  return source && /^\s*\{/.test(source.text) && /"format"\s*:\s*"cgra-schedule"/.test(source.text)
    ? source
    : undefined;
}

async function modelJob(name: string, flags: Flags, command: Command): Promise<ModelJob> {
  const { prepareModelJob, storedModelJob } = await import('../workbench/model.js');
  const { formulation, limit: limits } = flags;
  const stored = resultSource(name);
  if (!stored) {
    const request = await problemRequest(name, flags);
    await protectHeaders(name, request.kernel as Kernel, [flags.output]);
    return { ...(await prepareModelJob(request)), limits };
  }
  const idle = command.options.find(
    (option) =>
      command.getOptionValueSource(option.attributeName()) === 'cli' &&
      !ABOUT_THE_MODEL.includes(option.attributeName()),
  );
  if (idle)
    throw new InputError(`a result file holds its whole problem, so ${idle.long} does not apply`, {
      file: name,
    });
  const { loadResult } = await import('../workbench/result.js');
  return storedModelJob(await loadResult(stored), { formulation, limits });
}

async function showSolution(source: ModelJob, file: string, flags: Flags): Promise<void> {
  const { readBack } = await import('../workbench/read-back.js');
  const result = await readBack(source, readSource(file, LIMITS.solutionBytes));
  if (flags.json) printJson(result);
  else print(...(result.simulation ? summary(result, source.machine) : [result.reason!]));
  process.exitCode = result.simulation ? EXIT.done : EXIT.noSchedule;
  if (!flags.output) return;
  if (result.simulation) writeWhole(flags.output, `${formatJson(result)}\n`);
  else warn(`there is no schedule, so ${flags.output} was not written`);
}

async function run(name: string, flags: Flags, command: Command): Promise<void> {
  protectFiles([name, flags.fabric, flags.profile, flags.solution], [flags.output]);
  if (flags.json && flags.solution === undefined)
    throw new InputError('--json prints the result of --solution; a model has --format');
  const { modelText } = await import('../workbench/model.js');
  const source = await modelJob(name, flags, command);
  if (flags.solution !== undefined) return showSolution(source, flags.solution, flags);
  const format = flags.format ?? (extname(flags.output ?? '').slice(1) || 'lp');
  const text = await modelText(source, format as ModelFormat);
  for (const note of [...(source.notes ?? []), ...(source.job.kernel.assumptions ?? [])])
    log(`note: ${note}`);
  deliver(text, flags.output);
}

export function addModelCommand(program: Command): void {
  withProblemFlags(
    program
      .command('model')
      .description('write the exact model of a kernel or a result file, for a solver or a reader'),
  )
    .option('--format <lp|mps|smt2|cnf|md>', "(default: the output file's extension, or lp)")
    .option(
      '--limit <metric=n>',
      'an upper limit, as in --limit latency=12 (repeatable)',
      assignments(wholeNumber),
    )
    .option('--solution <file>', "read a solver's solution of this model back, as a result")
    .option('--json', 'print that result file')
    .option('-o, --output <file>', 'write the model, or that result, here')
    .action(run);
}
