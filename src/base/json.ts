import { createRequire } from 'node:module';
import type * as Jsonc from 'jsonc-parser';
import type { z } from 'zod';
import { InputError, didYouMean, quote } from './errors.js';
import { placeAt, type Source } from './files.js';
import { LIMITS } from './limits.js';

/** Loaded on demand: plain JSON without mistakes never needs it. */
const jsonc = (): typeof Jsonc => createRequire(import.meta.url)('jsonc-parser');
const LENIENT = { allowTrailingComma: true };

function checkNesting(source: Source): void {
  let depth = 0;
  let quoted = false;
  for (let at = 0; at < source.text.length; at++) {
    const character = source.text[at];
    if (quoted && character === '\\') at++;
    else if (character === '"') quoted = !quoted;
    else if (character === '\n') quoted = false;
    else if (quoted) continue;
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > LIMITS.nesting) {
      throw new InputError(`nested more than ${LIMITS.nesting} deep`, placeAt(source, at));
    }
  }
}

/**
 * Parses JSON, allowing comments and trailing commas. With `numbersAsText`, each number comes
 * back as it was written, so that 64-bit words keep every digit.
 */
export function parseJson(source: Source, numbersAsText = false): unknown {
  checkNesting(source);
  if (!numbersAsText) {
    try {
      return JSON.parse(source.text);
    } catch {
      // The lenient parser below accepts the text or says where it is wrong.
    }
  }
  const errors: Jsonc.ParseError[] = [];
  const tree = jsonc().parseTree(source.text, errors, LENIENT);
  if (errors.length > 0 || !tree) {
    const code = errors[0] ? jsonc().printParseErrorCode(errors[0].error) : 'ValueExpected';
    const cause = code.replace(/\B[A-Z]/g, ' $&').toLowerCase();
    throw new InputError(`not valid JSON: ${cause}`, placeAt(source, errors[0]?.offset ?? 0));
  }
  const valueOf = ({ type, children = [], offset, length, value }: Jsonc.Node): unknown => {
    if (type === 'array') return children.map(valueOf);
    if (type === 'object')
      return Object.fromEntries(children.map((pair) => pair.children!.map(valueOf)));
    return type === 'number' && numbersAsText ? source.text.slice(offset, offset + length) : value;
  };
  return valueOf(tree);
}

/** An error about the value at `path` in a JSON file, placed at the nearest part that exists. */
export function jsonError(source: Source, path: readonly PropertyKey[], cause: string): InputError {
  const steps = path.map((step) => (typeof step === 'number' ? step : String(step)));
  const label = steps.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
  const tree = jsonc().parseTree(source.text, [], LENIENT);
  let node: Jsonc.Node | undefined;
  for (let depth = steps.length; tree && !node && depth >= 0; depth--) {
    node = jsonc().findNodeAtLocation(tree, steps.slice(0, depth));
  }
  const place = node ? placeAt(source, node.offset) : { file: source.file };
  return new InputError(label ? `${label.replace(/^\./, '')}: ${cause}` : cause, place);
}

/** Checks `data`, found at `prefix` in `source`, against a schema; reports the first fault. */
export function validate<Data>(
  schema: z.ZodType<Data>,
  data: unknown,
  source: Source,
  prefix: readonly PropertyKey[] = [],
): Data {
  const parsed = schema.safeParse(data, {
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
    const cause = `version ${header.version} needs a later cgra-workbench; this one reads ${version}`;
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
