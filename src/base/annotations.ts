// The fields that a program adds to our objects for its own use.
import type { z } from 'zod';
import { didYouMean, quote } from './errors.js';
import { listed } from './wording.js';

interface Strangers {
  readonly keys: readonly string[];
  /** The fields that one of them may be a misspelling of. */
  readonly near: readonly string[];
}

/** By object: the fields that no alternative of the schema knows. */
function strangersIn(schema: z.ZodType, data: unknown): Map<unknown, Strangers> {
  const found = new Map<unknown, Strangers>();
  const parsed = schema.safeParse(data, {
    error: (issue) => {
      if (issue.code !== 'unrecognized_keys') return undefined;
      const [object, { shape }] = [issue.input!, issue.inst as z.ZodObject];
      const { keys = issue.keys, near = [] } = found.get(object) ?? {};
      // Beside the `name` that every node must have, `note` is no slip.
      const open = Object.keys(shape).filter(
        (field) => !(field in object) || shape[field].safeParse(undefined).success,
      );
      found.set(object, {
        keys: keys.filter((key) => issue.keys.includes(key)),
        near: [...near, ...open],
      });
      return undefined;
    },
  });
  // Reading the error is what has its issues worded.
  return parsed.error ? found : new Map();
}

/**
 * The data without the fields that the schema lacks, and a note on those. A field that looks like
 * a misspelling stays, for the schema to refuse.
 */
export function withoutAnnotations<Data>(
  schema: z.ZodType,
  data: Data,
  what: string,
): { data: Data; notes: string[] } {
  const [strangers, dropped] = [strangersIn(schema, data), new Set<string>()];
  const copy = (value: unknown, above: readonly unknown[]): unknown => {
    if (typeof value !== 'object' || value === null || above.includes(value)) return value;
    const path = [...above, value];
    if (Array.isArray(value)) return value.map((item) => copy(item, path));
    const { keys = [], near = [] } = strangers.get(value) ?? {};
    const foreign = keys.filter((key) => !didYouMean(key, near));
    for (const key of foreign) dropped.add(key);
    const kept = Object.entries(value).filter(([key]) => !foreign.includes(key));
    return Object.fromEntries(kept.map(([key, item]) => [key, copy(item, path)]));
  };
  const plain = strangers.size > 0 ? (copy(data, []) as Data) : data;
  const note = `Unknown fields of the ${what} are ignored: ${listed([...dropped].map(quote))}`;
  return { data: plain, notes: dropped.size > 0 ? [note] : [] };
}
