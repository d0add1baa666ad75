// Parses C into a plain tree whose nodes know their place in the user's file.
import { Language, Parser, type TreeCursor } from 'web-tree-sitter';
import { InputError, quote, type Place } from '../../base/errors.js';
import { packagePath } from '../../base/files.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import type { Outline } from './function-choice.js';
import type { Preprocessed } from './preprocessor/index.js';

export interface Syntax {
  /** The grammar's name for the construct; for punctuation and keywords, their text. */
  readonly type: string;
  /** The node's role in its parent, such as "condition". */
  readonly field?: string;
  readonly named: boolean;
  readonly text: string;
  readonly place: Required<Place>;
  readonly rows: readonly [number, number];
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

export function outlinesOf(root: Syntax): Outline[] {
  const definitions = parts(root).filter(({ type }) => type === 'function_definition');
  return definitions.map((definition) => {
    const [nodes, declarator] = [descendants(definition), field(definition, 'declarator')];
    const calls = nodes.filter(({ type }) => type === 'call_expression');
    return {
      name: descendants(declarator).find(({ type }) => type === 'identifier')?.text ?? '',
      rows: field(definition, 'body').rows,
      callees: calls.map((call) => field(call, 'function').text),
      loops: nodes.some(({ type }) => type === 'for' || type === 'while'),
    };
  });
}

interface Rows {
  readonly text: string;
  placeOf(row: number): Required<Place>;
}

/** One token on each row. The parser keeps no table of type names, so scalar typedefs are replaced. */
function rowsOf({ tokens }: Preprocessed): Rows {
  const names = new Map([
    ['_Bool', 'bool'],
    ['__restrict', 'restrict'],
    ['__restrict__', 'restrict'],
  ]);
  const rows: string[] = [];
  for (const { text } of tokens) {
    const start = text === ';' ? rows.findLastIndex((row) => !/^\w[\w ]*$/.test(row)) + 1 : -1;
    rows.push(names.get(text) ?? text);
    if (rows[start] !== 'typedef' || rows.length - start < 4) continue;
    names.set(rows.at(-2)!, rows.slice(start + 1, -2).join(' '));
    rows.fill('', start);
  }
  const nowhere = { file: '', line: 1, column: 1 };
  return {
    text: rows.join('\n'),
    placeOf: (row) => (tokens[row] ?? tokens.at(-1))?.place ?? nowhere,
  };
}

function copyTree(cursor: TreeCursor, source: Rows, depth: number): Syntax {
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
  const rows = [cursor.startPosition.row, cursor.endPosition.row] as const;
  return { type, field: currentFieldName ?? undefined, named, text, place, rows, children };
}

let grammar: Promise<Language> | undefined;

export async function parse(preprocessed: Preprocessed): Promise<Syntax> {
  const source = rowsOf(preprocessed);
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
