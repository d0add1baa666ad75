// Parses C into a plain tree whose nodes know their place in the user's file.
import { Language, Parser, type TreeCursor } from 'web-tree-sitter';
import { InputError, quote, type Place } from '../../base/errors.js';
import { packagePath } from '../../base/files.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import type { Preprocessed } from './preprocess.js';

export interface Syntax {
  /** The grammar's name for the construct; for punctuation and keywords, their text. */
  readonly type: string;
  /** The node's role in its parent, such as "condition". */
  readonly field?: string;
  readonly named: boolean;
  readonly text: string;
  readonly place: Required<Place>;
  readonly children: readonly Syntax[];
}

export function refuse(node: Syntax, problem: string): never {
  throw new InputError(problem, node.place);
}

const CONSTRUCTS: Readonly<Record<string, string>> = {
  field_expression: 'a struct or union member',
  labeled_statement: 'a label',
  gnu_asm_expression: 'inline assembly',
  function_declarator: 'a function pointer or local function declaration',
  initializer_pair: 'a designated initialiser',
  type_definition: 'this typedef',
};

/** Refuses a construct by its name. */
export function unsupported(node: Syntax): never {
  const name = node.type.replace(/_(statement|expression|specifier)$/, '').replaceAll('_', ' ');
  return refuse(node, `${CONSTRUCTS[node.type] ?? quote(name)} is not supported`);
}

export function optionalField(node: Syntax, name: string): Syntax | undefined {
  return node.children.find((child) => child.field === name);
}

export function field(node: Syntax, name: string): Syntax {
  return optionalField(node, name) ?? unsupported(node);
}

export function parts(node: Syntax): Syntax[] {
  return node.children.filter((child) => child.named);
}

export function descendants(node: Syntax): Syntax[] {
  return [node, ...node.children.flatMap(descendants)];
}

function copyTree(cursor: TreeCursor, source: Preprocessed, depth: number): Syntax {
  const { nodeType: type, nodeIsNamed: named, nodeIsMissing, currentFieldName } = cursor;
  const place = source.placeOf(cursor.startPosition.row);
  const text = source.text.slice(cursor.startIndex, cursor.endIndex);
  checkLimit('levels of nesting', depth, 3 * LIMITS.nesting, place);
  if (nodeIsMissing)
    throw new InputError(
      `syntax error: expected ${named ? `an ${type}` : quote(type)} after this`,
      place,
    );
  const children: Syntax[] = [];
  if (cursor.gotoFirstChild()) {
    do children.push(copyTree(cursor, source, depth + 1));
    while (cursor.gotoNextSibling());
    cursor.gotoParent();
  }
  if (type === 'ERROR')
    throw new InputError(`syntax error at ${quote(text.replaceAll('\n', ' '))}`, place);
  return { type, field: currentFieldName ?? undefined, named, text, place, children };
}

let grammar: Promise<Language> | undefined;

export async function parse(source: Preprocessed): Promise<Syntax> {
  grammar ??= Parser.init().then(() => Language.load(packagePath('dist', 'tree-sitter-c.wasm')));
  const language = await grammar;
  const parser = new Parser().setLanguage(language);
  const tree = parser.parse(source.text)!;
  const cursor = tree.walk();
  try {
    return copyTree(cursor, source, 0);
  } finally {
    for (const held of [cursor, tree, parser]) held.delete();
  }
}
