import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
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

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

/** Removes what editors add without asking: byte-order marks, CR, no-break spaces, a final ^Z. */
export function cleanText(text: string): string {
  const body = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  return body
    .replace(/^\ufeff+/, '')
    .replace(/\r\r?\n|\r/g, '\n')
    .replaceAll('\u00a0', ' ');
}

/** Bytes that are no Unicode, in the encoding that an XML declaration names or else Windows-1252. */
function decodeLegacy(bytes: Uint8Array): string {
  const western = new TextDecoder('windows-1252').decode(bytes);
  const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(western)?.[1];
  try {
    return declared ? new TextDecoder(declared, { fatal: true }).decode(bytes) : western;
  } catch {
    return western;
  }
}

/** Text from UTF-8 or UTF-16, marked or not, or from a legacy code page. */
export function decodeText(bytes: Uint8Array, file: string): string {
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    text = decodeLegacy(bytes);
  }
  if (text.includes('\0')) {
    throw new InputError('this is not a text file; save it as UTF-8 or UTF-16', { file });
  }
  return cleanText(text);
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

export function readSource(file: string): Source {
  let bytes: Uint8Array | undefined;
  try {
    if (statSync(file).size <= LIMITS.fileBytes) bytes = readFileSync(file);
  } catch (error) {
    throw fileError('read', file, error);
  }
  if (!bytes || bytes.length > LIMITS.fileBytes) {
    throw new InputError(`the file is over the limit of ${LIMITS.fileBytes >> 20} MiB`, { file });
  }
  return { file, text: decodeText(bytes, file) };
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
export function placeAt(source: Source, offset: number): Required<Place> {
  const before = source.text.slice(0, offset);
  const line = before.split('\n').length;
  return { file: source.file, line, column: offset - before.lastIndexOf('\n') };
}
