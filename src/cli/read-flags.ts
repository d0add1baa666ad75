// The flags that say how a file is read, which every command that reads a kernel has.
import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import type { Axes } from '../experiments/suite.js';
import { readOptionsIn, type ReadOptions } from '../readers/options.js';

export interface ReadFlags extends Omit<ReadOptions, 'includeDirs' | 'noAlias' | 'unroll'> {
  readonly includeDir?: string[];
  readonly alias?: boolean;
  readonly unroll?: number[];
}

const repeated = (text: string, before: string[] = []): string[] => [...before, text];

function factors(text: string): number[] {
  const values = /^\d+(,\d+)*$/.test(text) ? text.split(',').map(Number) : [0];
  if (values.some((factor) => factor < 1 || factor > LIMITS.distance))
    throw new InvalidArgumentError(`It must be a whole number from 1 to ${LIMITS.distance}.`);
  return values;
}

/** A sweep can also take every loop, and several unrolling factors. */
export function withReadFlags(command: Command, sweeps = false): Command {
  // As with gcc, the later of -U NAME and -D NAME holds.
  const definition = (text: string, before?: string[]): string[] => {
    const undefine: string[] | undefined = command.getOptionValue('undefine');
    const kept = undefine?.filter((name) => name !== text.split(/[=(]/)[0]);
    command.setOptionValue('undefine', kept);
    return repeated(text, before);
  };
  const heading = 'Options for C files:';
  const options = [
    ['--function <name>', 'the function to take'],
    ['-I, --include-dir <folder>', 'search here for headers (repeatable)', repeated],
    ['-D, --define <name[=value]>', 'define a macro (repeatable)', definition],
    ['-U, --undefine <name>', 'remove a macro (repeatable)', repeated],
    ['--loop <line|label>', `the loop to map${sweeps ? ', or "all" for each in turn' : ''}`],
    ['--no-alias', 'promise that no two arrays overlap'],
    [sweeps ? '--unroll <factors>' : '--unroll <n>', 'unroll the mapped loop', factors],
    ['--reorder-floats', 'let float operations be regrouped, which changes their rounding'],
  ] as const;
  for (const [flags, summary, parse] of options) {
    const option = command.createOption(flags, summary).helpGroup(heading);
    command.addOption(parse ? option.argParser<unknown[] | undefined>(parse as never) : option);
  }
  const readAs = command.createOption('--read-as <kind>', 'what a CSV kernel without a header is');
  return command.addOption(readAs.choices(['edges', 'weights']));
}

function sharedOptions({ includeDir, alias, ...flags }: ReadFlags): ReadOptions {
  return readOptionsIn({
    ...flags,
    includeDirs: includeDir,
    noAlias: alias === false,
    unroll: undefined,
  });
}

export function readOptionsOf(flags: ReadFlags): ReadOptions {
  const [unroll, second] = flags.unroll ?? [];
  if (second) throw new InputError('--unroll takes one factor; for several, use "cgra compare"');
  return { ...sharedOptions(flags), unroll };
}

export function readAxesOf(flags: ReadFlags): Pick<Axes, keyof ReadOptions> {
  return { ...(sharedOptions(flags) as Axes), unroll: flags.unroll };
}
