// Parses YAML within limits, aliases included.
import { Lexer, Parser, parseDocument } from 'yaml';
import { isAlias, isCollection, isMap, isNode, isPair, isScalar } from 'yaml';
import { InputError, messageOf, quote, type Place } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';
import { fieldName } from '../../base/json.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { sum } from '../../base/lists.js';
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

/** Aliases can make a short file stand for a vast or an endless one, so it is measured first. */
function checkNodes(root: unknown, placeOf: (node: unknown) => Place): void {
  const anchored = new Map<string, number>();
  let aliases = 0;
  // The parser's own search for repeated keys takes quadratic time.
  const checkKeys = (keys: readonly unknown[]): void => {
    const names = new Set<string>();
    for (const key of keys) {
      if (!isScalar(key)) throw new InputError('a key must be a plain name', placeOf(key));
      const name = String(key.value);
      if (names.has(name))
        throw new InputError(`${quote(name)} is given twice; keep one`, placeOf(key));
      names.add(name);
    }
  };
  const sizeOf = (node: unknown): number => {
    if (isPair(node)) return sizeOf(node.key) + sizeOf(node.value);
    if (!isNode(node)) return 1;
    if (isAlias(node)) {
      checkLimit('aliases', ++aliases, MOST_ALIASES, () => placeOf(node));
      if (anchored.has(node.source)) return anchored.get(node.source)!;
      const problem = `the alias ${quote(node.source)} needs a finished anchor before it`;
      throw new InputError(problem, placeOf(node));
    }
    if (isMap(node)) checkKeys(node.items.map(({ key }) => key));
    if (node.anchor) anchored.delete(node.anchor);
    const size = 1 + (isCollection(node) ? sum(node.items.map(sizeOf)) : 0);
    checkLimit('values once aliases are expanded', size, LIMITS.tokens, () => placeOf(node));
    if (node.anchor) anchored.set(node.anchor, size);
    return size;
  };
  sizeOf(root);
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
  checkNodes(document.contents, placeOf);
  let data: unknown;
  try {
    data = document.toJS({ maxAliasCount: -1 });
  } catch (error) {
    throw new InputError(`not valid YAML: ${messageOf(error).slice(0, 200)}`, { file });
  }
  const nearest = (path: Path): unknown =>
    document.getIn(path, true) ?? (path.length > 0 ? nearest(path.slice(0, -1)) : undefined);
  return {
    data,
    errorAt: (path, cause) =>
      new InputError(path.length ? `${fieldName(path)}: ${cause}` : cause, placeOf(nearest(path))),
  };
}
