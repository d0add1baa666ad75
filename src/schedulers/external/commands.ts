// The programs that a user has named on the command line. No file, job or request can add one.
import { InputError, quote } from '../../base/errors.js';

export interface External {
  readonly name: string;
  /** For the shell. */
  readonly command: string;
}

export const EXTERNAL_DEFAULTS = { timeLimit: 10, formulations: undefined };

/** Like other schedulers, they are named in any case. */
export function externalNamed(
  externals: readonly External[],
  wanted: string | undefined,
): External | undefined {
  return externals.find(({ name }) => name.toLowerCase() === wanted?.toLowerCase());
}

export function nameIsTaken({ name }: External, machine: string): InputError {
  return new InputError(
    `the ${machine} machine has its own scheduler ${quote(name)}; give --external another name`,
  );
}
