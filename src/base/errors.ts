import { distance } from 'fastest-levenshtein';

/** Where in a user's file something is wrong. Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

/** Bad input or usage. The message names the place, the cause and, where known, the fix. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(
    readonly problem: string,
    readonly place?: Place,
  ) {
    const where = [place?.file, place?.line, place?.column].filter((part) => part !== undefined);
    super(place ? `${where.join(':')}: ${problem}` : problem);
  }
}

/** A user's text in quotes, shortened and with control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}

/** "; did you mean ...?" for the closest known name, or nothing when none is close. */
export function didYouMean(name: string, known: Iterable<string>): string {
  let closest = '';
  let least = Math.min(3, Math.max(1, Math.ceil(name.length / 3))) + 1;
  for (const candidate of known) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits < least) [closest, least] = [candidate, edits];
  }
  return closest && `; did you mean ${quote(closest)}?`;
}

/** The error for a name that is not among `known`: suggests one, or lists the choices. */
export function unknownName(
  what: string,
  name: string,
  known: readonly string[],
  place?: Place,
): InputError {
  const choices = `; choose from ${known.slice(0, 30).join(', ')}${known.length > 30 ? ', ...' : ''}`;
  const hint = didYouMean(name, known) || (known.length > 0 ? choices : '');
  return new InputError(`unknown ${what} ${quote(name)}${hint}`, place);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
