// Parses the body of a function.
import { obtain } from '../../../base/lists.js';
import { isName, type Body, type Cursor, type Token } from './cursor.js';
import { declarators, using } from './declarations.js';
import { assignment, expression } from './expressions.js';
import { refuse, type Expression, type Label, type Statement } from './syntax.js';
import { attributes, seesType, specifiers } from './types.js';

function bodyOf(cursor: Cursor): Body {
  return cursor.body ?? refuse(cursor.peek(), 'a statement is outside any function');
}

function labelNamed(cursor: Cursor, { text, place }: Token): Label & { defined?: boolean } {
  return obtain(bodyOf(cursor).labels, text, () => ({ place, values: [] }));
}

/** A label is a statement of its own, which marks the place of the next. */
function label(cursor: Cursor): Statement | undefined {
  const token = cursor.peek();
  const { text, place } = token;
  if (isName(text) && cursor.peek(1).text === ':') {
    const named = labelNamed(cursor, token);
    if (named.defined) refuse(token, `the label ${text} is defined twice`);
    named.defined = true;
    cursor.at += 2;
    named.idle ??= true;
    return { kind: 'label', label: named, place };
  }
  if (!cursor.accept('case', 'default')) return undefined;
  const values = text === 'case' ? [assignment(cursor)] : [];
  if (text === 'case' && cursor.accept('...')) values.push(assignment(cursor));
  cursor.expect(':');
  const cases = bodyOf(cursor).cases ?? refuse(token, `${text} is outside any switch`);
  cases.push({ place, values });
  return { kind: 'label', label: cases.at(-1)!, place };
}

function parenthesised(cursor: Cursor): Expression {
  cursor.expect('(');
  return expressionUpTo(cursor, ')') ?? refuse(cursor.peek(-1), 'syntax error at ")"');
}

function expressionUpTo(cursor: Cursor, closer: string): Expression | undefined {
  const found = cursor.sees(closer) ? undefined : expression(cursor);
  cursor.expect(closer);
  return found;
}

/** A declaration, an expression or nothing, with its semicolon. */
function simple(cursor: Cursor): Statement {
  const { place } = cursor.peek();
  if (cursor.cplusplus && cursor.sees('using'))
    return { kind: 'declaration', declared: using(cursor), place };
  if (seesType(cursor))
    return { kind: 'declaration', declared: declarators(cursor, specifiers(cursor)), place };
  const found = expressionUpTo(cursor, ';');
  return found
    ? { kind: 'expression', expression: found, place }
    : { kind: 'block', statements: [], place };
}

function loop(cursor: Cursor): Statement {
  const { text, place } = cursor.take();
  const common = { kind: 'loop', place, testsFirst: text !== 'do' } as const;
  if (text === 'while') return { ...common, test: parenthesised(cursor), body: inner(cursor) };
  if (text === 'do') {
    const body = inner(cursor);
    cursor.expect('while');
    const test = parenthesised(cursor);
    cursor.expect(';');
    return { ...common, body, test };
  }
  cursor.expect('(');
  const [start, test] = [simple(cursor), expressionUpTo(cursor, ';')];
  return { ...common, start, test, update: expressionUpTo(cursor, ')'), body: inner(cursor) };
}

function selection(cursor: Cursor): Statement {
  const { text, place } = cursor.take();
  const test = parenthesised(cursor);
  if (text === 'if') {
    const consequence = inner(cursor);
    const alternative = cursor.accept('else') ? inner(cursor) : undefined;
    return { kind: 'if', test, consequence, alternative, place };
  }
  const [shared, cases] = [bodyOf(cursor), [] as Label[]];
  const outer = shared.cases;
  shared.cases = cases;
  const body = inner(cursor);
  shared.cases = outer;
  return { kind: 'switch', value: test, cases, body, place };
}

function statement(cursor: Cursor): Statement {
  const { text, place } = cursor.peek();
  if (text === '[') attributes(cursor);
  if (text === '{')
    return { kind: 'block', statements: cursor.scoped(() => statements(cursor)), place };
  if (cursor.sees('for', 'while', 'do')) return cursor.scoped(() => loop(cursor));
  if (cursor.sees('if', 'switch')) return cursor.scoped(() => selection(cursor));
  if (cursor.accept('return')) return { kind: 'return', value: expressionUpTo(cursor, ';'), place };
  if (cursor.accept('_Static_assert', 'static_assert')) cursor.skip();
  if (!cursor.accept('break', 'continue', 'goto')) return simple(cursor);
  if (cursor.sees('*')) refuse({ place }, 'a computed goto is not supported');
  const jump: Statement =
    text === 'goto'
      ? { kind: text, label: labelNamed(cursor, cursor.expectName()), place }
      : { kind: text as 'break' | 'continue', place };
  if (jump.kind === 'goto') jump.label.idle = false;
  cursor.expect(';');
  return jump;
}

/** The one statement that a loop or a branch governs, with its labels. */
function inner(cursor: Cursor): Statement {
  const [{ place }, labels] = [cursor.peek(), [] as Statement[]];
  for (let found; (found = label(cursor));) labels.push(found);
  const governed = cursor.deeper(() => cursor.scoped(() => statement(cursor)));
  return labels.length > 0 ? { kind: 'block', statements: [...labels, governed], place } : governed;
}

/** From an opening brace to its partner, in the current scope. */
export function statements(cursor: Cursor): Statement[] {
  const found: Statement[] = [];
  cursor.expect('{');
  while (!cursor.accept('}')) found.push(label(cursor) ?? cursor.deeper(() => statement(cursor)));
  return found;
}

export function functionBody(cursor: Cursor, name: string): Statement[] {
  cursor.body = { name, labels: new Map() };
  const found = statements(cursor);
  for (const [missing, use] of cursor.body.labels)
    if (!use.defined) refuse(use, `the label ${missing} is not defined`);
  return found;
}
