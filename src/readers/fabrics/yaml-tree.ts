// Parses YAML within limits, aliases included.
import { Lexer, Parser, isNode, isScalar, parseDocument, visit, type Document } from 'yaml';
import { InputError, messageOf, quote, type Place } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';
import { fieldName } from '../../base/json.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import type { Path, Tree } from './fields.js';

const MOST_BYTES = 2 ** 20;
const MOST_ALIASES = 2_000;

function checkText(source: Source): void {
  checkLimit('characters of YAML', source.text.length, MOST_BYTES, { file: source.file });
  const parser = new Parser();
  const place = (): Place => placeAt(source, parser.offset);
  let tokens = 0;
  for (const token of new Lexer().lex(source.text)) {
    Array.from(parser.next(token));
    checkLimit('tokens', ++tokens, LIMITS.tokens, place);
    if (parser.stack.length > LIMITS.nesting)
      throw new InputError(`nested more than ${LIMITS.nesting} deep`, place());
  }
}

/** The parser's own search for repeated keys takes quadratic time. */
function checkNodes(document: Document, placeOf: (node: unknown) => Place): void {
  let aliases = 0;
  visit(document, {
    Alias: (_, alias) => checkLimit('aliases', ++aliases, MOST_ALIASES, () => placeOf(alias)),
    Map(_, { items }) {
      const keys = new Set<string>();
      for (const { key } of items) {
        if (!isScalar(key)) throw new InputError('a key must be a plain name', placeOf(key));
        const name = String(key.value);
        if (keys.has(name))
          throw new InputError(`${quote(name)} is given twice; keep one`, placeOf(key));
        keys.add(name);
      }
    },
  });
}

/** Aliases share data, so a short file can stand for a vast or an endless one. */
function checkExpansion(data: unknown, file: string): void {
  let values = 0;
  const walk = (value: unknown, depth: number): void => {
    checkLimit('values once aliases are expanded', ++values, LIMITS.tokens, { file });
    if (depth > LIMITS.nesting)
      throw new InputError(`aliases nest more than ${LIMITS.nesting} deep`, { file });
    if (typeof value === 'object' && value !== null)
      for (const item of Object.values(value)) walk(item, depth + 1);
  };
  walk(data, 0);
}

export function yamlTree(source: Source): Tree {
  const { file, text } = source;
  checkText(source);
  const options = {
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: 'error',
  } as const;
  const document = parseDocument(text, options);
  const placeOf = (node: unknown): Place =>
    isNode(node) && node.range ? placeAt(source, node.range[0]) : { file };
  for (const { code, message, pos } of document.errors) {
    const cause = code === 'MULTIPLE_DOCS' ? 'a second document begins here' : message;
    throw new InputError(`not valid YAML: ${cause.slice(0, 200)}`, placeAt(source, pos[0]));
  }
  checkNodes(document, placeOf);
  let data: unknown;
  try {
    data = document.toJS({ maxAliasCount: MOST_ALIASES + 1 });
  } catch (error) {
    throw new InputError(`not valid YAML: ${messageOf(error).slice(0, 200)}`, { file });
  }
  checkExpansion(data, file);
  const nearest = (path: Path): unknown =>
    document.getIn(path, true) ?? (path.length > 0 ? nearest(path.slice(0, -1)) : undefined);
  return {
    data,
    errorAt: (path, cause) =>
      new InputError(path.length ? `${fieldName(path)}: ${cause}` : cause, placeOf(nearest(path))),
  };
}
