// Finds and reads the headers that a file names. Nothing else in the C reader touches the disk.
import { realpathSync, statSync, type Stats } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { InputError } from '../../../base/errors.js';
import { readSource } from '../../../base/files.js';
import { LIMITS } from '../../../base/limits.js';
import { obtain } from '../../../base/lists.js';
import type { KernelSource } from '../../options.js';
import { linesOf, refuse, spell, type Line, type Token } from './lexer.js';

export interface HeaderName {
  readonly name: string;
  /** Whether it stood in quotes, and so is first looked for beside the file that names it. */
  readonly quoted: boolean;
}

export interface SourceFile {
  readonly path: string;
  /** The same for every path to one file. Text that was handed in has none. */
  readonly identity?: string;
  /** The position of the `-I` folder that it was found in, or -1. */
  readonly folder: number;
}

export function headerName(tokens: Line, directive: Token): HeaderName {
  const [, open, name] = /^(?=(.))(?:"([^"]+)"|<[^>]+>)/.exec(spell(tokens)) ?? [];
  if (!open) refuse(tokens[0] ?? directive, 'expected the name of a header, as "FILE" or <FILE>');
  return { name: name ?? spell(tokens).slice(1).split('>')[0], quoted: open === '"' };
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export class Files {
  readonly main: SourceFile;
  /** Text that was handed in, as by the page, reads nothing unless folders were given with it. */
  readonly readsDisk: boolean;
  private readonly found = new Map<string, string | undefined>();
  private readonly lines = new Map<string, Line[]>();
  private readonly totals = { characters: 0, tokens: 0 };

  constructor(
    source: KernelSource,
    private readonly folders: readonly string[],
    private readonly cplusplus: boolean,
  ) {
    const missing = folders.find((folder) => !statOf(folder)?.isDirectory());
    if (missing) throw new InputError('-I names this, but it is no folder', { file: missing });
    const identity = source.onDisk ? this.identify(source.file) : undefined;
    this.main = { path: source.file, identity, folder: -1 };
    this.readsDisk = identity !== undefined || folders.length > 0;
  }

  /** The paths of the headers that were read. */
  get headers(): string[] {
    return [...this.lines.keys()];
  }

  /** With `next`, the search goes on after the folder that `from` was found in. */
  find({ name, quoted }: HeaderName, from: SourceFile, next: boolean): SourceFile | undefined {
    if (!this.readsDisk) return undefined;
    const beside = quoted && !next && from.identity ? dirname(from.path) : undefined;
    for (const [index, folder] of [beside, ...this.folders].entries()) {
      if (folder === undefined || (next && index - 1 <= from.folder)) continue;
      const path = isAbsolute(name) ? name : join(folder, name.replaceAll('\\', '/'));
      const identity = this.identify(path);
      if (identity) return { path, identity, folder: index - 1 };
    }
    const identity = isAbsolute(name) ? this.identify(name) : undefined;
    return identity ? { path: name, identity, folder: -1 } : undefined;
  }

  read({ path }: SourceFile, directive: Token): Line[] {
    return obtain(this.lines, path, () => {
      const [source, { totals }] = [readSource(path), this];
      totals.characters += source.text.length;
      if (totals.characters > LIMITS.fileBytes)
        refuse(directive, `the headers are over the limit of ${LIMITS.fileBytes >> 20} MiB`);
      const lines = linesOf(source, this.cplusplus);
      for (const line of lines) totals.tokens += line.length;
      if (totals.tokens > LIMITS.tokens)
        refuse(directive, `too many tokens in headers: the limit is ${LIMITS.tokens}`);
      return lines;
    });
  }

  private identify(path: string): string | undefined {
    return obtain(this.found, path, () =>
      statOf(path)?.isFile() ? realpathSync(path) : undefined,
    );
  }
}
