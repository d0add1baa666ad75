// Has the CaDiCaL on PATH write an LRAT proof. The embedded one cannot.
import { execFile } from 'node:child_process';
import { renameSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { onPath } from './catalog.js';

const UNSATISFIABLE = 20;

function cadical(
  args: readonly string[],
  signal?: AbortSignal,
): Promise<{ code: unknown; output: string }> {
  return new Promise((done) =>
    execFile('cadical', args, { signal, killSignal: 'SIGKILL' }, (error, output) =>
      done({ code: error?.code ?? 0, output }),
    ),
  );
}

export type LratWriter = (cnfFile: string, proofFile: string, seconds: number) => Promise<boolean>;

/** Undefined without a CaDiCaL that knows `--lrat`. The writer says whether it finished in time. */
export async function findLratWriter(signal?: AbortSignal): Promise<LratWriter | undefined> {
  const { output } = onPath('cadical') ? await cadical(['--help']) : { output: '' };
  if (!output.includes('--lrat')) return undefined;
  // Factoring adds variables, whose clauses do not follow by unit propagation.
  const flags = ['-q', '-n', '--lrat', ...(output.includes('--factor=') ? ['--factor=false'] : [])];
  return async (cnfFile, proofFile, seconds) => {
    const draft = resolve(`${proofFile}.${process.pid}.part`);
    const limit = ['-t', String(Math.min(1e9, Math.ceil(seconds)))];
    const { code } = await cadical([...flags, ...limit, resolve(cnfFile), draft], signal);
    if (code === UNSATISFIABLE) renameSync(draft, proofFile);
    else rmSync(draft, { force: true });
    return code === UNSATISFIABLE;
  };
}
