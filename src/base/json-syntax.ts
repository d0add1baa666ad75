// Parses JSON as people write it, and finds where in the text a value stands.
import { createRequire } from 'node:module';
import { isDeepStrictEqual } from 'node:util';
import type * as Jsonc from 'jsonc-parser';
import { InputError, quote } from './errors.js';
import { placeAt, type Source } from './files.js';
import { LIMITS, checkLimit } from './limits.js';

/** Loaded on demand: plain JSON without mistakes never needs it. */
const jsonc = (): typeof Jsonc => createRequire(import.meta.url)('jsonc-parser');
const LENIENT = { allowTrailingComma: true };
/** The lenient parser takes memory for each character of a run of blanks. */
const LONGEST_BLANK = 10_000;
const MOST_REPEATS_NOTED = 20;

/** The offset of the last character of the string or comment that starts at `start`, or `start`. */
function skipped(text: string, start: number): number {
  if (text[start] === '"') {
    let at = start + 1;
    while (at < text.length && text[at] !== '"' && text[at] !== '\n')
      at += text[at] === '\\' ? 2 : 1;
    return at;
  }
  const closer = text[start + 1] === '/' ? '\n' : text[start + 1] === '*' ? '*/' : undefined;
  if (!closer) return start;
  const end = text.indexOf(closer, start + 2);
  return end < 0 ? text.length : end + closer.length - 1;
}

/**
 * Refuses a file that is past a limit. Gives its text with long runs of blanks broken by lines, and
 * how many keys it has.
 */
function withinLimits(source: Source): { text: string; keys: number } {
  const { text } = source;
  const pieces: string[] = [];
  let [depth, values, blanks, copied, keys] = [0, 1, 0, 0, 0];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    blanks = character === ' ' || character === '\t' ? blanks + 1 : 0;
    if (blanks > 0 && blanks % LONGEST_BLANK === 0) {
      pieces.push(text.slice(copied, at));
      copied = at + 1;
    } else if (character === '"' || character === '/') at = skipped(text, at);
    else if (character === ':') keys++;
    else if (character === ']' || character === '}') depth--;
    else if (character === ',' || character === '[' || character === '{') {
      if (character !== ',' && ++depth > LIMITS.nesting)
        throw new InputError(`nested more than ${LIMITS.nesting} deep`, placeAt(source, at));
      checkLimit('values', ++values, LIMITS.values, () => placeAt(source, at));
    }
  }
  return { text: [...pieces, text.slice(copied)].join('\n'), keys };
}

function keysIn(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0;
  const items = Array.isArray(value) ? value : Object.values(value);
  let keys = Array.isArray(value) ? 0 : items.length;
  for (const item of items) keys += keysIn(item);
  return keys;
}

interface JsonSettings {
  /** Each number comes back as it was written, so that 64-bit words keep every digit. */
  readonly numbersAsText?: boolean;
  /** A key with two values is refused, unless this is given: then it gets a note, and the last holds. */
  readonly repeats?: string[];
}

function parseLeniently(source: Source, text: string, settings: JsonSettings): unknown {
  const { numbersAsText, repeats } = settings;
  const repeated = (key: string, offset: number): void => {
    if (repeats && repeats.length >= MOST_REPEATS_NOTED) return;
    const twice = `${quote(key)} is given twice, with different values`;
    const place = placeAt(source, offset);
    if (!repeats) throw new InputError(`${twice}; keep one`, place);
    repeats.push(`${place.file}:${place.line}: ${twice}; the later one holds`);
  };
  // An object is held as each key, its offset and its value in turn, until it ends.
  const open: unknown[][] = [[]];
  const add = (value: unknown): void => void open.at(-1)!.push(value);
  const begin = (): void => void open.push([]);
  const visitor: Jsonc.JSONVisitor = {
    onArrayBegin: begin,
    onObjectBegin: begin,
    onObjectProperty: (key, offset) => void open.at(-1)!.push(key, offset),
    // The copy has no spare room, which matters for a million short lists.
    onArrayEnd: () => add(open.pop()!.slice()),
    onObjectEnd: () => {
      const items = open.pop()!;
      const fields = new Map<string, unknown>();
      for (let at = 0; at < items.length; at += 3) {
        const [key, offset, value] = items.slice(at, at + 3) as [string, number, unknown];
        if (fields.has(key) && !isDeepStrictEqual(fields.get(key), value)) repeated(key, offset);
        fields.set(key, value);
      }
      add(Object.fromEntries(fields));
    },
    onLiteralValue: (value, offset, length) =>
      add(numbersAsText && typeof value === 'number' ? text.slice(offset, offset + length) : value),
    onError: (code, offset, length) => {
      const cause = jsonc()
        .printParseErrorCode(code)
        .replace(/\B[A-Z]/g, ' $&')
        .toLowerCase();
      const symbol =
        cause === 'invalid symbol' ? ` ${quote(text.slice(offset, offset + length))}` : '';
      throw new InputError(`not valid JSON: ${cause}${symbol}`, placeAt(source, offset));
    },
  };
  jsonc().visit(text, visitor, LENIENT);
  return open[0][0];
}

/** Parses JSON, allowing comments and trailing commas. */
export function parseJson(source: Source, settings: JsonSettings = {}): unknown {
  const { text, keys } = withinLimits(source);
  if (!settings.numbersAsText) {
    try {
      const data: unknown = JSON.parse(text);
      // Otherwise a key is repeated, which JSON.parse passes over.
      if (keysIn(data) === keys) return data;
    } catch {
      // The lenient parser below accepts the text or says where it is wrong.
    }
  }
  return parseLeniently(source, text, settings);
}

/** For a file whose reader gives no notes: a repeated key becomes a warning of the process. */
export function parseJsonWithWarnings(source: Source): unknown {
  const repeats: string[] = [];
  const data = parseJson(source, { repeats });
  for (const note of repeats) process.emitWarning(note);
  return data;
}

/** The offset of the value at `path`, or of the nearest part of the path that exists. */
export function offsetOf(source: Source, path: readonly (string | number)[]): number | undefined {
  let nearest: { offset: number; depth: number } | undefined;
  const consider = (offset: number, here: Jsonc.JSONPath): void => {
    if (here.length >= (nearest?.depth ?? 0) && here.every((step, depth) => step === path[depth]))
      nearest = { offset, depth: here.length };
  };
  const begin: Jsonc.JSONVisitor['onArrayBegin'] = (offset, _length, _line, _column, here) =>
    consider(offset, here());
  const visitor: Jsonc.JSONVisitor = {
    onArrayBegin: begin,
    onObjectBegin: begin,
    onLiteralValue: (_value, ...position) => begin(...position),
  };
  jsonc().visit(withinLimits(source).text, visitor, LENIENT);
  return nearest?.offset;
}
