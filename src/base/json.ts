// JSON files: checking them against our formats, and writing them.
import type { z } from 'zod';
import { InputError, didYouMean, quote } from './errors.js';
import { placeAt, type Source } from './files.js';
import { offsetOf } from './json-syntax.js';

export { parseJson, parseJsonWithWarnings } from './json-syntax.js';

/** In a longer file, listing every fault can take more memory than there is. */
const LONGEST_FULLY_CHECKED = 100_000;

/** A path as a program would write it: `peTypes.alu[2]`. */
export function fieldName(path: readonly PropertyKey[]): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return steps.join('').replace(/^\./, '');
}

/** An error about the value at `path`. In a file, it is placed at the nearest part that exists. */
export function jsonError(
  source: Source | undefined,
  path: readonly PropertyKey[],
  cause: string,
): InputError {
  const problem = path.length > 0 ? `${fieldName(path)}: ${cause}` : cause;
  if (!source) return new InputError(problem);
  const steps = path.map((step) => (typeof step === 'number' ? step : String(step)));
  const offset = offsetOf(source, steps);
  const place = offset === undefined ? { file: source.file } : placeAt(source, offset);
  return new InputError(problem, place);
}

/**
 * Checks `data`, found at `prefix` in `source`, against a schema; reports the first fault. An
 * object that a program hands in has no source.
 */
export function validate<Data>(
  schema: z.ZodType<Data>,
  data: unknown,
  source: Source | undefined,
  prefix: readonly PropertyKey[] = [],
): Data {
  const parsed = schema.safeParse(data, {
    ...(source && source.text.length > LONGEST_FULLY_CHECKED && { abortEarly: true }),
    error: (issue) => {
      if (issue.code === 'invalid_type' && issue.input === undefined)
        return 'this field is missing';
      if (issue.code !== 'unrecognized_keys') return undefined;
      const known = Object.keys((issue.inst as z.ZodObject | undefined)?.shape ?? {});
      return `unknown field ${quote(issue.keys[0])}${didYouMean(issue.keys[0], known)}`;
    },
  });
  if (parsed.success) return parsed.data;
  // A misspelt field also shows as a missing one; the misspelling is the cause.
  const { issues } = parsed.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  throw jsonError(source, [...prefix, ...issue.path], issue.message);
}

/** Refuses a file of another format, or one written by a later release. */
export function checkFormat(data: unknown, format: string, version: number, source: Source): void {
  const header = (data ?? {}) as { format?: unknown; version?: unknown };
  if (header.format !== format) {
    throw jsonError(source, ['format'], `expected "${format}"; this is another kind of file`);
  }
  if (typeof header.version === 'number' && header.version > version) {
    const cause =
      `version ${header.version} needs a later cgra-workbench; ` + `this one reads ${version}`;
    throw jsonError(source, ['version'], cause);
  }
}

/** Indented JSON in which anything that fits a line stays on one. */
export function formatJson(value: unknown, indent = ''): string {
  const flat = JSON.stringify(value) ?? 'null';
  if (typeof value !== 'object' || value === null || flat.length + indent.length <= 110)
    return flat;
  const inner = `${indent}  `;
  if (Array.isArray(value)) {
    if (value.every((item) => typeof item !== 'object')) return flat;
    return `[\n${value.map((item) => inner + formatJson(item, inner)).join(',\n')}\n${indent}]`;
  }
  const fields = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => `${inner}${JSON.stringify(key)}: ${formatJson(item, inner)}`);
  return `{\n${fields.join(',\n')}\n${indent}}`;
}
