// Some tools spread a graph over several files of whitespace-separated rows.
import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError, quote, type Place } from '../../base/errors.js';
import { linesOf, readSource, type Source } from '../../base/files.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import type { KernelSource } from '../options.js';

export interface Row {
  readonly cells: readonly string[];
  readonly place: () => Place;
}

/** Every row must fit `shape`, which `expected` puts in words. */
export function rowsOf(source: Source, shape: RegExp, expected: string): Row[] {
  const rows: Row[] = [];
  for (const { line, text } of linesOf(source, /^\s*(#|```).*/)) {
    const [cells, place] = [text.trim().split(/\s+/), { file: source.file, line }];
    if (!shape.test(cells.join(' ')))
      throw new InputError(`expected ${expected}, not ${quote(text.trim())}`, place);
    checkLimit('rows', rows.push({ cells, place: () => place }), LIMITS.edges, place);
  }
  return rows;
}

export interface Companion {
  /** As messages call it. */
  readonly name: string;
  readonly source?: Source;
}

/**
 * The file beside a kernel whose name has `ending` replaced. It is looked for only if the user
 * named the kernel as a path, and its name never comes from the kernel's text.
 */
export function companionOf(kernel: KernelSource, ending: RegExp, replacement: string): Companion {
  const own = basename(kernel.file);
  if (!ending.test(own))
    return { name: replacement.replace(/\$1$/, '').replace('$1', 'N').replace(/^_/, 'NAME_') };
  const name = own.replace(ending, replacement);
  const path = join(dirname(kernel.file), name);
  const exists = kernel.onDisk && statSync(path, { throwIfNoEntry: false })?.isFile();
  return exists ? { name, source: readSource(path) } : { name };
}

/** The start of a note on what is unknown without a companion. */
export function lacking(kernel: KernelSource, { name }: Companion): string {
  return kernel.onDisk
    ? `${name} is not beside this file`
    : `${name} is not read when a kernel is given as text ("cgra convert" joins the files)`;
}
