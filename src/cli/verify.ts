import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { writeWhole } from '../base/files.js';
import type { CertificateVerdict } from '../workbench/certificates/check.js';
import type { ScheduleResult } from '../workbench/result.js';
import { protectFiles } from './files.js';
import { positiveNumber } from './options.js';
import { EXIT, interruptible, log, metricsText, print, printJson } from './output.js';

interface Flags {
  readonly certificate?: string;
  readonly solver?: string;
  readonly timeLimit?: number;
  readonly svg?: string;
  readonly json?: boolean;
}

const TRUSTED = "note: that it is optimal is the file's claim; --certificate checks a proof of it";

function proofLines({ status, bound }: ScheduleResult, proof?: CertificateVerdict): string[] {
  if (!proof) return status === 'optimal' ? [TRUSTED] : [];
  const proved =
    status === 'optimal'
      ? 'proved optimal'
      : status === 'infeasible'
        ? 'proved infeasible'
        : `proved bound: ${metricsText(bound) || 'none'}`;
  const steps = proof.steps.map(
    ({ name, excludes, checkedBy }) => `${name} rules out ${excludes}; checked by ${checkedBy}`,
  );
  return [...steps, proved];
}

async function runVerify(file: string, flags: Flags): Promise<void> {
  const { certificate, solver, timeLimit } = flags;
  if (!certificate && (solver ?? timeLimit) !== undefined)
    throw new InputError('--solver and --time-limit apply only with --certificate');
  protectFiles([file], [flags.svg]);
  const [{ hasSchedule, loadResult }, { verify }] = await Promise.all([
    import('../workbench/result.js'),
    import('../workbench/check.js'),
  ]);
  const result = await loadResult(file);
  // With a certificate, a result without a schedule still has a claim to check.
  const boundOnly = certificate && !hasSchedule(result);
  const verdict = boundOnly ? { violations: [], metrics: undefined } : await verify(result);
  const proof = certificate
    ? await interruptible(async (signal) => {
        const { checkCertificate } = await import('../workbench/certificates/check.js');
        return checkCertificate(result, certificate, { solver, timeLimit, signal });
      })
    : undefined;
  const { metrics } = verdict;
  const violations = [...verdict.violations, ...(proof?.violations ?? [])];
  const valid = violations.length === 0;
  const details = valid
    ? proofLines(result, proof)
    : violations.map(({ rule, message }) => `${rule}: ${message}`);
  const without = result.status === 'timeout' ? 'no schedule was found' : 'no schedule';
  const heading = valid ? `valid: ${metrics ? metricsText(metrics) : without}` : 'invalid';
  if (flags.json) printJson({ valid, metrics, violations, steps: proof?.steps });
  else print(heading, ...details.map((line) => `  ${line}`));
  process.exitCode = valid ? EXIT.done : EXIT.noSchedule;
  if (flags.svg && metrics)
    writeWhole(flags.svg, await (await import('../workbench/picture.js')).picture(result));
}

/** Writes a certificate, which Ctrl-C leaves whole but without the proofs still to come. */
export async function certify(result: ScheduleResult, folder: string): Promise<void> {
  const { writeCertificate } = await import('../workbench/certificates/write.js');
  const notes = await interruptible((signal) => writeCertificate(result, folder, signal));
  for (const note of notes) log(`note: ${note}`);
}

export function addVerifyCommands(program: Command): void {
  program
    .command('verify')
    .description("check a result file against its machine's rules, and its bound against a proof")
    .argument('<result>', 'a result file')
    .option('--certificate <folder>', 'check the bound too, step by step')
    .option('--solver <name>', "for steps without an LRAT proof (default: not the search's)")
    .option('--time-limit <seconds>', 'for each such step (default: 600)', positiveNumber)
    .option('--svg <file>', 'draw the schedule, if it is valid')
    .option('--json', 'print one JSON document')
    .action(runVerify);
  program
    .command('certify')
    .description("write the certificate of a stored result's bound")
    .argument('<result>', 'a result file')
    .argument('<folder>', 'where the certificate goes')
    .action(async (file: string, folder: string) => {
      const { loadResult } = await import('../workbench/result.js');
      await certify(await loadResult(file), folder);
      print(`written; check it with: cgra verify ${file} --certificate ${folder}`);
    });
}
