// Parses declarations, in a block or at file level, and enters their names in the scope.
import type { Cursor, Token } from './cursor.js';
import { initialiser } from './expressions.js';
import { refuse, type TypeName, type Typedef, type Variable } from './syntax.js';
import { declarator, specifiers } from './types.js';

/** Finds the one global of this name, and adds what this declaration says of it. */
function declareGlobal(cursor: Cursor, variable: Variable): Variable {
  const { name, type, storage } = variable;
  const { file } = cursor.scope;
  const known = file.names.get(name);
  if (known?.kind === 'unreadable') throw known.error;
  if (known?.kind !== 'variable') return cursor.within(file, () => cursor.declare(variable));
  if (cursor.cplusplus && ![known.storage, storage].includes('extern'))
    refuse(variable, `${name} is defined twice`);
  if (known.storage === 'extern') known.storage = storage;
  if (cursor.scope === file && (type.kind !== 'array' || type.length)) known.type = type;
  return known;
}

function declareVariable(cursor: Cursor, token: Token, type: TypeName, word?: string): Variable {
  const { text: name, place } = token;
  const initialised = cursor.accept('=') ?? (cursor.cplusplus && cursor.sees('{'));
  const local = cursor.scope.outer !== undefined && word !== 'extern';
  const usual = local ? 'automatic' : word === 'extern' && !initialised ? 'extern' : 'global';
  const storage = word === 'static' ? word : usual;
  const owner = local ? cursor.body?.name : undefined;
  const written: Variable = { kind: 'variable', name, place, type, storage, owner };
  const variable = local ? cursor.declare(written) : declareGlobal(cursor, written);
  cursor.scope.names.set(name, variable);
  if (!initialised) return variable;
  if (variable.initialiser) refuse(token, `${name} is defined twice`);
  if (local) {
    const value = initialiser(cursor);
    variable.initialiser = () => value;
  } else {
    variable.initialiser = cursor.later((fork) => {
      const value = initialiser(fork);
      return fork.sees(',', ';') ? value : fork.unexpected();
    });
    while (!cursor.sees(',', ';', '')) cursor.skip();
  }
  return variable;
}

/** The declarators that follow some specifiers, with the semicolon. */
export function declarators(
  cursor: Cursor,
  { type: base, storage }: ReturnType<typeof specifiers>,
): (Variable | Typedef)[] {
  const declared = cursor.separated(';', (): (Variable | Typedef)[] => {
    const { name: token = cursor.unexpected(), type } = declarator(cursor, base);
    const { text: name, place } = token;
    if (storage === 'typedef') return [cursor.declare({ kind: 'typedef', name, place, type })];
    if (type.kind !== 'function') return [declareVariable(cursor, token, type, storage)];
    if (cursor.sees('{')) refuse(token, 'a function inside a function is not supported');
    if (cursor.scope.names.get(name)?.kind !== 'unreadable')
      cursor.declare({ kind: 'function', name, place });
    return [];
  });
  return declared.flat();
}

/** C++'s `using NAME = TYPE;` is a typedef. Other forms of `using` declare nothing. */
export function using(cursor: Cursor): Typedef[] {
  cursor.expect('using');
  if (cursor.peek(1).text !== '=') {
    while (!cursor.sees('') && !cursor.accept(';')) cursor.take();
    return [];
  }
  const { text: name, place } = cursor.expectName();
  cursor.take();
  const { type } = declarator(cursor, specifiers(cursor).type);
  cursor.expect(';');
  return [cursor.declare({ kind: 'typedef', name, place, type })];
}
