// Reads what a file declares. Bodies and initialisers are parsed only when they are used, and a
// declaration that cannot be read is an error only for the code that names it.
import { InputError } from '../../../base/errors.js';
import { append } from '../../../base/lists.js';
import { Cursor, isName, type Scope, type Token } from './cursor.js';
import { declarators, using } from './declarations.js';
import { assignment, expression } from './expressions.js';
import { functionBody, statements } from './statements.js';
import { refuse, type FunctionType, type Located, type Statement } from './syntax.js';
import { declarator, specifiers } from './types.js';

export interface Definition extends Located {
  readonly name: string;
  /** The indices of the braces of its body among the tokens. */
  readonly rows: readonly [number, number];
  /** Every name that its body follows with a parenthesis. */
  readonly callees: readonly string[];
  readonly loops: boolean;
  /** These two throw what keeps the function from being read. */
  signature(): FunctionType;
  body(): readonly Statement[];
}

export interface Unit {
  readonly tokens: readonly Token[];
  readonly cplusplus: boolean;
  /** It has a `using` of `std`, which brings in the overloads of the library. */
  readonly usesStd: boolean;
  /** In C++, one name can have several. */
  readonly functions: ReadonlyMap<string, readonly Definition[]>;
  readonly scope: Scope;
}

const ANGLES = new Map(Object.entries({ '<': 1, '>': -1, '>>': -2 }));

/** Passes over the body at the cursor. */
function definitionAt(
  cursor: Cursor,
  { text: name, place }: Token,
  parts: Pick<Definition, 'signature' | 'body'>,
): Definition {
  const first = cursor.at;
  const texts = cursor.skip();
  const rows = [first, cursor.at - 1] as const;
  const callees = texts.filter((text, at) => texts[at + 1] === '(' && isName(text));
  const loops = texts.some((text) => /^(for|while|goto)$/.test(text));
  return { name, place, rows, callees, loops, ...parts };
}

/** An old-style definition gives the types of its parameters between the header and the body. */
function declareParameters(cursor: Cursor, { parameters }: FunctionType): void {
  for (const parameter of parameters) cursor.scope.names.set(parameter.name, parameter);
  while (!cursor.sees('{')) {
    const base = specifiers(cursor).type;
    cursor.separated(';', () => {
      const { name = cursor.unexpected(), type } = declarator(cursor, base);
      const parameter =
        parameters.find((each) => each.name === name.text) ??
        refuse(name, `syntax error: ${name.text} is no parameter`);
      parameter.type = type;
    });
    if (cursor.sees('')) cursor.unexpected();
  }
}

function external(cursor: Cursor): Definition | undefined {
  if (cursor.cplusplus && cursor.sees('using')) return void using(cursor);
  const base = specifiers(cursor);
  const start = cursor.at;
  const { name, type } = declarator(cursor, base.type);
  cursor.accept('noexcept');
  if (!name || type.kind !== 'function' || cursor.sees(';', ',')) {
    cursor.at = start;
    return void declarators(cursor, base);
  }
  const definition = cursor.scoped(() => {
    declareParameters(cursor, type);
    const body = cursor.later((fork) => functionBody(fork, name.text));
    return definitionAt(cursor, name, { signature: () => type, body });
  });
  if (!cursor.scope.names.has(name.text))
    cursor.declare({ kind: 'function', name: name.text, place: name.place });
  return definition;
}

/**
 * Passes over a declaration that cannot be read. Whatever it may define is marked, so that no
 * earlier declaration or library function stands in for it.
 */
function passOver(cursor: Cursor, error: InputError): Definition | undefined {
  const [names, called] = [[] as Token[], [] as Token[]];
  const mark = (tokens: readonly Token[]): void =>
    tokens.forEach(({ text: name, place }) =>
      cursor.scope.names.set(name, { kind: 'unreadable', name, place, error }),
    );
  const fail = (): never => {
    throw error;
  };
  const isTemplate = cursor.sees('template');
  for (
    let [assigned, angles] = [false, 0];
    !cursor.sees('', '}') && !cursor.accept(';');
    cursor.skip()
  ) {
    const [token, before, after] = [0, -1, 1].map((skip) => cursor.peek(skip));
    if (token.text === '{' && called.length > 0 && !assigned) {
      const [name] = called.filter(({ text }) => !/^(__|$)/.test(text));
      if (name) mark([name]);
      if (name && !isTemplate) return definitionAt(cursor, name, { signature: fail, body: fail });
      return void cursor.skip();
    }
    if (/^[=,]$/.test(token.text) && angles <= 0 && before.text !== 'operator')
      assigned = token.text === '=';
    if (!assigned && before.text !== 'operator') angles += ANGLES.get(token.text) ?? 0;
    if (assigned || angles > 0) continue;
    // A method or an operator has no name of its own at file level.
    const isOwn = isName(token.text) && !/^(::|operator)$/.test(before.text);
    if (after.text === '(') called.push(isOwn ? token : { ...token, text: '' });
    else if (isOwn && /^[=[;,{:]$/.test(after.text)) names.push(token);
  }
  if (called.length === 0) mark(names);
  return undefined;
}

/** Whether the cursor stood at a bracket of a namespace or of `extern "C"`, which hide nothing. */
function passesWrapper(cursor: Cursor): boolean {
  if (cursor.sees('extern') && cursor.peek(1).text.startsWith('"')) cursor.at += 2;
  else if (cursor.cplusplus && cursor.accept('namespace')) {
    cursor.namespaces = true;
    while (!cursor.sees('{', ';', '')) cursor.take();
  } else return false;
  return true;
}

/** `packs` is set if a pragma changes the layout of structs. */
export function readUnit(tokens: readonly Token[], cplusplus: boolean, packs = false): Unit {
  const cursor = new Cursor(tokens, cplusplus, { assignment, expression, statements });
  const functions = new Map<string, Definition[]>();
  cursor.packs = packs;
  for (let open = 0; cursor.at < tokens.length;) {
    if (passesWrapper(cursor)) open += Number(cursor.accept('{') !== undefined);
    else if (cursor.sees('}')) {
      if (open-- === 0) cursor.unexpected();
      cursor.take();
    } else if (!cursor.accept(';')) {
      const start = cursor.at;
      let definition: Definition | undefined;
      try {
        definition = external(cursor);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        cursor.at = start;
        definition = passOver(cursor, error);
      }
      if (definition && functions.has(definition.name) && !cplusplus)
        refuse(definition, `${definition.name} is defined twice`);
      if (definition) append(functions, definition.name, definition);
    }
  }
  const usesStd =
    cplusplus &&
    tokens.some(
      ({ text }, at) => text === 'std' && /^(using|namespace)$/.test(tokens[at - 1]?.text),
    );
  return { tokens, cplusplus, usesStd, functions, scope: cursor.scope };
}
