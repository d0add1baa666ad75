import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { decodeText } from './encodings.js';
import { InputError, messageOf, type Place } from './errors.js';
import { LIMITS } from './limits.js';

/** A file's text, and the name that messages give it. */
export interface Source {
  readonly file: string;
  readonly text: string;
}

/** A path inside the installed package; this module runs from dist/src/base. */
export function packagePath(...parts: string[]): string {
  return join(fileURLToPath(new URL('../../..', import.meta.url)), ...parts);
}

export function packageVersion(): string {
  return JSON.parse(readFileSync(packagePath('package.json'), 'utf8')).version;
}

/** Removes what editors add without asking: byte-order marks, CR, no-break spaces, a final ^Z. */
export function cleanText(text: string): string {
  const body = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  return body
    .replace(/^\ufeff+/, '')
    .replace(/\r\r?\n|\r/g, '\n')
    .replaceAll('\u00a0', ' ');
}

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file',
  EISDIR: 'this is a folder, not a file',
  ENOTDIR: 'part of this path is not a folder',
  EEXIST: 'part of this path is not a folder',
  EACCES: 'permission denied',
  ENOSPC: 'the disk is full',
};

function fileError(action: string, file: string, error: unknown): InputError {
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
  return new InputError(`cannot ${action}: ${cause}`, { file });
}

export function readSource(file: string, limit = LIMITS.fileBytes): Source {
  let bytes: Buffer | undefined;
  try {
    if (statSync(file).size <= limit) bytes = readFileSync(file);
  } catch (error) {
    throw fileError('read', file, error);
  }
  if (!bytes || bytes.length > limit) {
    throw new InputError(`the file is over the limit of ${limit >> 20} MiB`, { file });
  }
  return decodeSource(file, bytes);
}

export function decodeSource(file: string, bytes: Buffer): Source {
  const text = decodeText(bytes);
  if (text.includes('\0'))
    throw new InputError('this is not a text file; save it as UTF-8 or UTF-16', { file });
  return { file, text: cleanText(text) };
}

/** Writes a file whole or not at all, creating its folder. Devices and pipes are written as is. */
export function writeWhole(file: string, text: string): void {
  let draft: string | undefined;
  try {
    const exists = existsSync(file);
    if (exists && !statSync(file).isFile()) return writeFileSync(file, text);
    const target = exists ? realpathSync(file) : file;
    mkdirSync(dirname(target), { recursive: true });
    draft = `${target}.${process.pid}.part`;
    writeFileSync(draft, text);
    renameSync(draft, target);
  } catch (error) {
    if (draft && existsSync(draft)) rmSync(draft);
    throw fileError('write', file, error);
  }
}

/** The line and column of an offset into a source. */
export function placeAt({ file, text }: Source, offset: number): Required<Place> {
  let [line, start] = [1, 0];
  for (let end; (end = text.indexOf('\n', start)) >= 0 && end < offset; line++) start = end + 1;
  return { file, line, column: offset - start + 1 };
}

/** The lines that hold more than blanks and what `comment` matches, without that. */
export function* linesOf(
  source: Source,
  comment: RegExp,
): Generator<{ line: number; text: string }> {
  const { file, text: whole } = source;
  for (let line = 1, start = 0; start < whole.length; line++) {
    const end = (whole.indexOf('\n', start) + 1 || whole.length + 1) - 1;
    const text = whole.slice(start, end).replace(comment, '');
    start = end + 1;
    if (text.trim() === '') continue;
    if (text.trimEnd().length > LIMITS.lineLength) {
      const problem = `this line is too long: the limit is ${LIMITS.lineLength} characters`;
      throw new InputError(problem, { file, line });
    }
    yield { line, text: text.slice(0, LIMITS.lineLength) };
  }
}
