// Checks the fields of another tool's file, and lists those that nothing reads.
import { z } from 'zod';
import { didYouMean, quote, type InputError } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { fieldName, jsonError, parseJson } from '../../base/json.js';
import { LIMITS } from '../../base/limits.js';
import { listed } from '../../base/wording.js';

const MOST_UNKNOWN = 1_000;

export type Path = readonly PropertyKey[];

/** A parsed file that can point at its own parts. */
export interface Tree {
  readonly data: unknown;
  errorAt(path: Path, cause: string): InputError;
}

export function jsonTree(source: Source): Tree {
  return { data: parseJson(source), errorAt: (path, cause) => jsonError(source, path, cause) };
}

/** A whole number, which some tools write as text. */
export function whole(least: number, most = 2 ** 31): z.ZodType<number> {
  const error = ({ input }: { input?: unknown }): string | undefined =>
    input === undefined
      ? undefined
      : `expected a whole number from ${least}${most < 2 ** 31 ? ` to ${most}` : ' up'}`;
  return z.preprocess(
    (value) => (typeof value === 'string' && /^\s*[-+]?\d+\s*$/.test(value) ? +value : value),
    z.int({ error }).min(least, { error }).max(most, { error }),
  );
}

export const side = whole(1, LIMITS.fabricSide);
export const word = z.string().trim().min(1).max(LIMITS.nameLength);
/** Of operations or units. */
export const names = z.array(word).max(LIMITS.operationNames);

export const flag = z.preprocess(
  (value) => (typeof value === 'boolean' || typeof value === 'number' ? String(value) : value),
  z.stringbool({ error: 'expected true or false' }),
);

/** One of some words, in any case. */
export function choice<const Word extends string>(...words: Word[]): z.ZodType<Word> {
  return z.preprocess(
    (value) => (typeof value === 'string' ? value.trim().toLowerCase() : value),
    z.enum(words),
  );
}

/** A list that may be missing. YAML writes an empty one as null, and Boost as "". */
export function listOf<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return z.preprocess((value) => value || [], z.array(item).max(LIMITS.edges)).default([]);
}

/** Fields, separated by spaces, that say nothing about what the hardware can do. */
export function idle(fields: string): Record<never, z.ZodType> {
  return Object.fromEntries(fields.split(/\s+/).map((name) => [name, z.unknown().optional()]));
}

/** Each field that the schema lacks, with the fields that it has there. */
function* unread(schema: unknown, data: unknown, path: Path): Iterable<[Path, string[]]> {
  if (typeof data !== 'object' || data === null) return;
  if (schema instanceof z.ZodPipe) yield* unread(schema.out, data, path);
  else if (schema instanceof z.ZodArray)
    for (const item of Object.values(data)) yield* unread(schema.element, item, path);
  else if (schema instanceof z.ZodRecord)
    for (const item of Object.values(data)) yield* unread(schema.valueType, item, path);
  else if (schema instanceof z.ZodObject) {
    const known = Object.keys(schema.shape);
    for (const key of Object.keys(data)) {
      if (known.includes(key))
        yield* unread(schema.shape[key], Reflect.get(data, key), [...path, key]);
      else yield [[...path, key], known];
    }
  } else if (schema instanceof z.ZodType && 'innerType' in schema.def)
    yield* unread(schema.def.innerType, data, path);
}

/** The data at `path` in a file. Fields that the schema lacks are named in `notes`. */
export function fieldsOf<Data>(
  schema: z.ZodType<Data>,
  tree: Tree,
  notes: string[],
  path: Path = [],
): Data {
  const data = path.reduce((part, key) => (part as Record<PropertyKey, unknown>)?.[key], tree.data);
  const parsed = schema.safeParse(data, {
    ...{ abortEarly: true },
    error: ({ input }) => (input === undefined ? 'this field is missing' : undefined),
  });
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    throw tree.errorAt([...path, ...issue.path], issue.message);
  }
  const unknown = new Map<string, string>();
  for (const [field, known] of unread(schema, data, path)) {
    const hint = unknown.size < 6 ? didYouMean(String(field.at(-1)).slice(0, 60), known) : '';
    if (!unknown.has(fieldName(field))) unknown.set(fieldName(field), hint);
    if (unknown.size > MOST_UNKNOWN)
      throw tree.errorAt(path, `too many unknown fields: the limit is ${MOST_UNKNOWN}`);
  }
  const named = [...unknown].map(([name, hint]) => quote(name) + (hint && ` (${hint.slice(2)})`));
  if (named.length > 0) notes.push(`unknown fields are ignored: ${listed(named)}`);
  return parsed.data;
}
