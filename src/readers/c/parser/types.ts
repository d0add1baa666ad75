// Parses the types of declarations and casts: specifiers first, then declarators.
import { didYouMean, quote } from '../../../base/errors.js';
import { STANDARD_TYPES, TYPE_WORD, typeSpelled } from './built-in-types.js';
import { isName, type Cursor, type Token } from './cursor.js';
import {
  refuse,
  type Enumerator,
  type Located,
  type Qualifiers,
  type Tag,
  type TypeName,
  type Variable,
} from './syntax.js';

const QUALIFIER = /^(?:__)?(const|volatile|restrict)(?:__|expr)?$/;
const STORAGE = /^(typedef|static|extern|register|auto)$/;
const IGNORED = /^(inline|__inline(__)?|_Noreturn|__extension__|_Thread_local|__thread)$/;
const ATTRIBUTE = /^(__attribute(__)?|__declspec|_Alignas|alignas)$/;
const TYPEOF = /^(typeof|__typeof(__)?)$/;
const TAG = /^(struct|union|enum)$/;

const unsupportedType = ({ place }: Located, what: string): TypeName => ({
  kind: 'unsupported',
  problem: `${what} is not supported`,
  place,
});

/** Passes over attributes, and gives the words in them. */
export function attributes(cursor: Cursor): string[] {
  const words: string[] = [];
  for (;;) {
    if (ATTRIBUTE.test(cursor.peek().text)) words.push(cursor.take().text);
    else if (!cursor.sees('[') || cursor.peek(1).text !== '[') return words;
    words.push(...cursor.skip().map((word) => word.replace(/^__|__$/g, '')));
  }
}

/** Most attributes change no value. */
function attributed(at: Located, type: TypeName, words: readonly string[]): TypeName {
  const word = words.find((each) =>
    /^(vector_size|ext_vector_type|mode|cleanup|alias)$/.test(each),
  );
  return word ? unsupportedType(at, `the attribute ${word}`) : type;
}

const setsLayout = (words: readonly string[]): boolean =>
  words.some((word) => /^(packed|aligned|_Alignas|alignas)$/.test(word));

function qualifiers(cursor: Cursor): Qualifiers {
  const found: Record<string, boolean> = {};
  for (let match; attributes(cursor), (match = QUALIFIER.exec(cursor.peek().text)); cursor.take())
    found[match[1]] = true;
  return found;
}

function namedType({ scope, cplusplus }: Cursor, name: string): TypeName | undefined {
  const [declared, standard] = [scope.find(name), STANDARD_TYPES.get(name)];
  if (declared)
    return declared.kind === 'typedef' ? { kind: 'named', typedef: declared } : undefined;
  const tag = cplusplus ? scope.findTag(name) : undefined;
  return tag ? { kind: 'tagged', tag } : standard && { kind: 'scalar', name: standard };
}

/** How many tokens of `std::` and the like stand before a name. */
export function prefixLength(cursor: Cursor, skip = 0): number {
  let length = 0;
  while (cursor.peek(skip + length + 1).text === '::' && isName(cursor.peek(skip + length).text))
    length += 2;
  return length;
}

/**
 * Whether a type begins `skip` tokens ahead. A name that nothing declares is judged by what
 * follows.
 */
export function seesType(cursor: Cursor, skip = 0): boolean {
  const at = skip + prefixLength(cursor, skip);
  const { text } = cursor.peek(at);
  if ([TYPE_WORD, QUALIFIER, STORAGE, ATTRIBUTE, TYPEOF, TAG].some((word) => word.test(text)))
    return true;
  if (IGNORED.test(text)) return text !== '__extension__' || seesType(cursor, at + 1);
  if (!isName(text) || namedType(cursor, text)) return isName(text);
  const declared = cursor.scope.find(text);
  if ((declared && declared.kind !== 'unreadable') || /^(new|delete)$/.test(text)) return false;
  let stars = 0;
  while (cursor.peek(at + 1 + stars).text === '*') stars++;
  const after = cursor.peek(at + 1 + stars).text;
  return stars > 0 && skip > 0 ? after === ')' : isName(after) || QUALIFIER.test(after);
}

function enumerators(cursor: Cursor): Enumerator[] {
  let [base, offset]: [Enumerator['base'], number] = [undefined, 0];
  let previous: Enumerator | undefined;
  return cursor.separated('}', () => {
    const { text: name, place } = cursor.expectName();
    attributes(cursor);
    if (cursor.accept('=')) [base, offset] = [cursor.grammar.assignment(cursor), 0];
    previous = { kind: 'enumerator', name, place, base, offset: offset++, previous };
    return cursor.declare(previous);
  });
}

function members(cursor: Cursor, tag: Tag): NonNullable<Tag['members']> {
  const found: { name: string; type: TypeName }[] = [];
  while (!cursor.accept('}')) {
    const [first, start] = [cursor.peek(), cursor.at];
    if (cursor.accept(';')) continue;
    const { type: base, storage } = specifiers(cursor);
    if (storage) refuse(first, `a ${storage} member is not supported`);
    if (cursor.sees(';')) tag.problem = 'a struct with a member that has no name';
    for (const { name, type } of cursor.separated(';', () => {
      const member = declarator(cursor, base);
      if (!cursor.accept(':')) return member;
      cursor.grammar.assignment(cursor);
      return { ...member, type: unsupportedType(member.name ?? first, 'a bit-field') };
    }))
      found.push({ name: name?.text ?? '', type });
    const words = cursor.tokens.slice(start, cursor.at).map(({ text }) => text);
    tag.packed ||= setsLayout(words.map((word) => word.replace(/^__|__$/g, '')));
  }
  return found;
}

function tagged(cursor: Cursor): TypeName {
  const { text, place } = cursor.take();
  const words = attributes(cursor);
  const name = isName(cursor.peek().text) ? cursor.take().text : '';
  const { scope } = cursor;
  const known = cursor.sees('{', ';') ? scope.tags.get(name) : scope.findTag(name);
  const tag: Tag = known ?? { kind: text as Tag['kind'], name, place };
  if (name && !known) scope.tags.set(name, tag);
  if (!cursor.accept('{')) return { kind: 'tagged', tag };
  if (tag.members ?? tag.enumerators) {
    tag.problem = `${text} ${name}, which is defined twice,`;
    refuse({ place }, `${text} ${name} is defined twice`);
  }
  tag.packed = cursor.packs && tag.kind !== 'enum';
  if (tag.kind === 'enum') tag.enumerators = enumerators(cursor);
  else tag.members = cursor.deeper(() => members(cursor, tag));
  tag.packed ||= setsLayout([...words, ...attributes(cursor)]);
  return { kind: 'tagged', tag };
}

function typeOf(cursor: Cursor): TypeName {
  cursor.take();
  cursor.expect('(');
  const type: TypeName = seesType(cursor)
    ? cursor.deeper(() => typeName(cursor))
    : { kind: 'typeof', of: cursor.grammar.expression(cursor) };
  cursor.expect(')');
  return type;
}

function unknownType(cursor: Cursor): TypeName {
  const { text, place } = cursor.take();
  const declared = cursor.scope.find(text);
  const known = cursor.scope.known().filter((name) => namedType(cursor, name));
  const problem =
    declared?.kind === 'unreadable'
      ? `the type ${quote(text)} cannot be read: ${declared.error.message}`
      : `the type ${quote(text)} is not known${didYouMean(text, [...known, ...STANDARD_TYPES.keys()])}`;
  return { kind: 'unsupported', problem, place };
}

/** Everything before the first declarator. */
export function specifiers(cursor: Cursor): { type: TypeName; storage?: string } {
  const [first, words, extras] = [cursor.peek(), [] as string[], [] as string[]];
  const qualified: Record<string, boolean> = {};
  let type: TypeName | undefined;
  let storage: string | undefined;
  for (;;) {
    extras.push(...attributes(cursor));
    const { text } = cursor.peek();
    if (QUALIFIER.test(text)) qualified[QUALIFIER.exec(cursor.take().text)![1]] = true;
    else if (text === 'auto' && cursor.cplusplus) type = { kind: cursor.take().text as 'auto' };
    else if (STORAGE.test(text)) storage = cursor.take().text;
    else if (IGNORED.test(text)) cursor.take();
    else if (TYPE_WORD.test(text) && !type) words.push(cursor.take().text);
    else if (type || words.length > 0) break;
    else if (TAG.test(text)) type = tagged(cursor);
    else if (TYPEOF.test(text)) type = typeOf(cursor);
    else if (!seesType(cursor)) break;
    else {
      cursor.at += prefixLength(cursor);
      type = namedType(cursor, cursor.peek().text);
      if (type) cursor.take();
      else type = unknownType(cursor);
    }
  }
  const name = typeSpelled(words);
  type ??= !name
    ? unsupportedType(first, `the type ${quote(words.join(' '))}`)
    : name === 'void'
      ? { kind: name }
      : { kind: 'scalar', name, implicit: words.length === 0 };
  return { type: attributed(first, { ...type, ...qualified }, extras), storage };
}

type Derive = (type: TypeName) => TypeName;

function parameter(cursor: Cursor): Variable {
  const [first, start] = [cursor.peek(), cursor.at];
  const { name, type } = declarator(cursor, specifiers(cursor).type);
  if (cursor.at === start) cursor.unexpected();
  const { place } = name ?? first;
  const variable: Variable = {
    kind: 'variable',
    name: name?.text ?? '',
    place,
    type,
    storage: 'automatic',
  };
  if (cursor.cplusplus && cursor.accept('=')) cursor.grammar.assignment(cursor);
  return name ? cursor.declare(variable) : variable;
}

function suffix(cursor: Cursor): Derive {
  if (cursor.take().text === '(') {
    if (cursor.sees('void') && cursor.peek(1).text === ')') cursor.take();
    const all = cursor.scoped(() =>
      cursor.separated(')', () => (cursor.accept('...') ? undefined : parameter(cursor))),
    );
    const parameters = all.filter((each) => each !== undefined);
    return (returns) => ({
      kind: 'function',
      returns,
      parameters,
      variadic: all.includes(undefined),
    });
  }
  cursor.accept('static');
  const { restrict } = qualifiers(cursor);
  cursor.accept('static');
  if (cursor.peek(1).text === ']') cursor.accept('*');
  const length = cursor.sees(']') ? undefined : cursor.grammar.assignment(cursor);
  cursor.expect(']');
  return (of) => ({ kind: 'array', of, length, restrict });
}

/** The name, if any, and the steps that lead from the specifiers' type to its own, in order. */
function derivation(cursor: Cursor, descend: () => void): { name?: Token; steps: Derive[] } {
  const pointers: Derive[] = [];
  while (cursor.sees('*') || (cursor.cplusplus && cursor.sees('&'))) {
    descend();
    const [reference, qualified] = [cursor.take().text === '&', qualifiers(cursor)];
    pointers.push((to) => ({ kind: 'pointer', to, reference, ...qualified }));
  }
  let inner: ReturnType<typeof derivation> = { steps: [] };
  if (isName(cursor.peek().text) && !ATTRIBUTE.test(cursor.peek().text)) inner.name = cursor.take();
  else if (cursor.sees('(') && cursor.peek(1).text !== ')' && !seesType(cursor, 1)) {
    descend();
    cursor.take();
    inner = derivation(cursor, descend);
    cursor.expect(')');
  }
  const suffixes: Derive[] = [];
  while (cursor.sees('(', '[')) {
    descend();
    suffixes.unshift(suffix(cursor));
  }
  return { name: inner.name, steps: [...pointers, ...suffixes, ...inner.steps] };
}

export function declarator(cursor: Cursor, base: TypeName): { name?: Token; type: TypeName } {
  const first = cursor.peek();
  const { name, steps } = cursor.deeper((descend) => derivation(cursor, descend));
  const type = steps.reduce((derived, step) => step(derived), base);
  return { name, type: attributed(first, type, attributes(cursor)) };
}

/** The type in a cast or `sizeof`. */
export function typeName(cursor: Cursor): TypeName {
  const { name, type } = declarator(cursor, specifiers(cursor).type);
  return name ? refuse(name, `syntax error at ${quote(name.text)}`) : type;
}
