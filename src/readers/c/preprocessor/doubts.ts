// Keeps track of where gcc, with the system's own headers, might have read a file differently.
import { InputError, type Place } from '../../../base/errors.js';
import { listed } from '../../../base/wording.js';
import type { Token } from './lexer.js';
import { FOREIGN_NAMES } from './predefined.js';

const MOST_WARNINGS = 10;

/** A header that was left out is the likely cause of whatever goes wrong later. */
export function withMissingHeaders(error: unknown, missing: Iterable<string>): unknown {
  const names = listed([...missing].map((name) => `<${name}>`));
  if (!names || !(error instanceof InputError)) return error;
  return new InputError(
    `${error.problem} (not found, and left out: ${names}; see -I)`,
    error.place,
  );
}

export class Doubts {
  /** Headers in angle brackets that are neither built in nor in a folder of `-I`. */
  readonly missing = new Set<string>();
  private readonly patterns = new Set<RegExp>();
  /** Names that a condition took to be undefined. */
  private readonly tested = new Map<string, Token>();
  /** Names that the user removed, which are therefore undefined for certain. */
  private readonly removed: Set<string>;
  private readonly warnings = new Set<string>();

  constructor(removed: readonly string[] = []) {
    this.removed = new Set(removed);
  }

  /** A header was included whose real counterpart also defines names such as these. */
  allowFor(pattern: RegExp): void {
    this.patterns.add(pattern);
  }

  remove(name: string): void {
    this.removed.add(name);
  }

  takeAsUndefined(token: Token): void {
    const { text } = token;
    if (this.tested.has(text) || this.removed.has(text) || FOREIGN_NAMES.test(text)) return;
    const possible = [/^_[_A-Z]/, ...this.patterns].some((pattern) => pattern.test(text));
    if (possible || this.missing.size > 0) this.tested.set(text, token);
  }

  warn({ file, line }: Place, text: string): void {
    if (this.warnings.size < MOST_WARNINGS) this.warnings.add(`${baseOf(file)}:${line}: ${text}`);
  }

  get notes(): string[] {
    const missing = [...this.missing].map((name) => `<${name}>`);
    const tested = [...this.tested].map(
      ([name, { place }]) => `${name} (${baseOf(place.file)}:${place.line})`,
    );
    const were = (list: readonly string[]): string =>
      `${listed(list)} ${list.length > 1 ? 'were' : 'was'}`;
    return [
      ...(missing.length > 0 ? [`${were(missing)} not found, and left out; see -I`] : []),
      ...(tested.length > 0
        ? [`${were(tested)} taken as undefined, though a system may define such names; see -D, -U`]
        : []),
      ...this.warnings,
    ];
  }
}

/** Notes go into result files, which should not depend on where the sources lay. */
const baseOf = (file: string): string => file.split(/[\\/]/).at(-1)!;
