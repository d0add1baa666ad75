// The options of reading, as they are picked out of requests and shown to people.
import type { Source } from '../base/files.js';
import type { ReadOptions } from '../kernel/read-with.js';

export type { ReadOptions };

export interface KernelSource extends Source {
  /** Set if `file` is a path that the user named. Only then are other files looked for beside it. */
  readonly onDisk?: boolean;
}

const FLAGS: Readonly<Record<keyof ReadOptions, string>> = {
  function: '--function',
  includeDirs: '-I',
  define: '-D',
  undefine: '-U',
  loop: '--loop',
  noAlias: '--no-alias',
  unroll: '--unroll',
  reorderFloats: '--reorder-floats',
  readAs: '--read-as',
};
const NAMES = Object.keys(FLAGS) as (keyof ReadOptions)[];

/** The options of reading among other fields, in a fixed order, without those that say nothing. */
export function readOptionsIn(given: ReadOptions): ReadOptions {
  const says = (value: unknown): boolean =>
    Array.isArray(value) ? value.length > 0 : value !== undefined && value !== false;
  return Object.fromEntries(
    NAMES.filter((name) => says(given[name])).map((name) => [
      name,
      name === 'loop' ? String(given.loop) : given[name],
    ]),
  );
}

export function withoutReadOptions<Given extends ReadOptions>(
  given: Given,
): Omit<Given, keyof ReadOptions> {
  return Object.fromEntries(Object.entries(given).filter(([name]) => !(name in FLAGS))) as Given;
}

/** The kind of file that a flag applies to. */
export const subjectOf = (flag: string): string =>
  flag.startsWith(FLAGS.readAs) ? 'CSV file' : 'C file';

/** Options as they are typed: `['-D N=32', '--no-alias']`. */
export function flagsOf(options: ReadOptions = {}): string[] {
  return Object.entries(readOptionsIn(options)).flatMap(([name, value]) => {
    const flag = FLAGS[name as keyof ReadOptions];
    return value === true ? [flag] : [value].flat().map((each) => `${flag} ${each}`);
  });
}
