// Parses expressions and initialisers.
import { didYouMean, quote } from '../../../base/errors.js';
import { bytesOf } from './characters.js';
import { isName, type Cursor, type Token } from './cursor.js';
import { refuse, type Expression, type Initialiser, type Located } from './syntax.js';
import { prefixLength, seesType, specifiers, typeName } from './types.js';

/** From the loosest to the tightest. */
const PRECEDENCE = new Map(
  ['||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'].flatMap(
    (operators, level) => operators.split(' ').map((operator) => [operator, level] as const),
  ),
);
const ASSIGNMENT = /^([-+*/%&|^]|<<|>>)?=$/;
const CONSTANTS = new Map(Object.entries({ true: '1', false: '0', NULL: '0', nullptr: '0' }));
const UNSUPPORTED =
  /^(asm|__asm(__)?|_Generic|_Alignof|alignof|__alignof__|offsetof|va_arg|throw|try|cin)$/;

const through = (operand: Expression): Expression => ({
  kind: 'unary',
  operator: '*',
  operand,
  place: operand.place,
});

function cast(cursor: Cursor, { place }: Located): Expression {
  cursor.expect('<');
  const type = typeName(cursor);
  cursor.expect('>');
  return { kind: 'cast', type, operand: primary(cursor), place };
}

/** The few expressions of C++ that stand for calls of C's library. */
function libraryForm(cursor: Cursor, { text: name, place }: Token): Expression | undefined {
  const call = (callee: string, given: Expression[]): Expression => ({
    kind: 'call',
    name: callee,
    given,
    qualified: true,
    place,
  });
  if (name === 'delete') {
    if (cursor.sees('[')) cursor.skip();
    return call('free', [cursor.deeper((descend) => unary(cursor, descend))]);
  }
  if (name === 'new') {
    let type = specifiers(cursor).type;
    while (cursor.accept('*')) type = { kind: 'pointer', to: type };
    if (!cursor.accept('[')) refuse({ place }, '"new" is supported only for arrays');
    const operand = call('calloc', [expression(cursor), { kind: 'sizeof', type, place }]);
    cursor.expect(']');
    return { kind: 'cast', type: { kind: 'pointer', to: type }, operand, place };
  }
  if (name !== 'cout' && name !== 'cerr') return undefined;
  const printed: Expression[] = [];
  while (cursor.accept('<<')) {
    const prefix = prefixLength(cursor);
    if (cursor.peek(prefix).text === 'endl') cursor.at += prefix + 1;
    else printed.push(binary(cursor, PRECEDENCE.get('+')!));
  }
  return call(name, printed);
}

function named(cursor: Cursor): Expression {
  const prefix = cursor.sees('::') ? 1 : prefixLength(cursor);
  const scope = prefix > 0 ? cursor.scope.file : cursor.scope;
  const qualified = prefix > 0 && cursor.sees('std');
  cursor.at += prefix;
  const token = cursor.expectName();
  const { text: name, place } = token;
  const declared = qualified ? undefined : scope.find(name);
  if (declared?.kind === 'unreadable') throw declared.error;
  if (declared?.kind === 'variable') return { kind: 'variable', variable: declared, place };
  if (declared?.kind === 'enumerator') return { kind: 'enumerator', enumerator: declared, place };
  if (declared?.kind === 'typedef') refuse(token, `syntax error: ${name} is a type`);
  const form = cursor.cplusplus && !declared && libraryForm(cursor, token);
  if (form) return form;
  if (!declared && UNSUPPORTED.test(name)) refuse(token, `${quote(name)} is not supported`);
  if (/^(static|reinterpret|const)_cast$/.test(name)) return cast(cursor, token);
  if (cursor.accept('(')) {
    const given = cursor.separated(')', () => assignment(cursor));
    return { kind: 'call', name, given, qualified, place };
  }
  if (declared) refuse(token, 'a function pointer is not supported');
  if (CONSTANTS.has(name)) return { kind: 'literal', text: CONSTANTS.get(name)!, place };
  if (/^(__func__|__(PRETTY_)?FUNCTION__)$/.test(name))
    return { kind: 'string', bytes: [...new TextEncoder().encode(cursor.body?.name)], place };
  if (/^std(in|out|err)$/.test(name))
    return { kind: 'unsupported', problem: `${name} is supported only for printing`, place };
  if (cursor.cplusplus && cursor.sees('<') && (qualified || seesType(cursor, 1)))
    refuse(token, `the template ${name} is not supported`);
  return refuse(token, `${quote(name)} is not declared${didYouMean(name, scope.known())}`);
}

function primary(cursor: Cursor): Expression {
  const { text, place } = cursor.peek();
  if (/^(\.?\d|\w*')/.test(text)) return { kind: 'literal', text: cursor.take().text, place };
  if (/^\w*"/.test(text)) {
    const parts: number[][] = [];
    while (/^\w*"/.test(cursor.peek().text)) parts.push(bytesOf(cursor.take()));
    return { kind: 'string', bytes: parts.flat(), place };
  }
  if (cursor.cplusplus && cursor.peek(prefixLength(cursor) + 1).text === '(' && seesType(cursor))
    return { kind: 'cast', type: specifiers(cursor).type, operand: primary(cursor), place };
  if (!cursor.accept('(')) return named(cursor);
  const inner: Expression = cursor.sees('{')
    ? { kind: 'block', statements: cursor.scoped(() => cursor.grammar.statements(cursor)), place }
    : expression(cursor);
  cursor.expect(')');
  return inner;
}

function postfix(cursor: Cursor, first: Expression, descend: () => void): Expression {
  const { place } = first;
  for (let operand = first; ; descend()) {
    if (cursor.sees('(')) refuse(first, 'a call through a function pointer is not supported');
    const operator = cursor.accept('[', '.', '->', '++', '--');
    if (!operator) return operand;
    if (operator === '[') {
      const right = expression(cursor);
      operand = through({ kind: 'binary', operator: '+', left: operand, right, place });
      cursor.expect(']');
    } else if (operator === '.' || operator === '->') {
      const name = cursor.expectName().text;
      operand = {
        kind: 'member',
        operand: operator === '.' ? operand : through(operand),
        name,
        place,
      };
    } else operand = { kind: 'postfix', operator, operand, place };
  }
}

const seesCast = (cursor: Cursor): boolean =>
  cursor.sees('(') &&
  seesType(cursor, 1) &&
  // In C++, `(int(x) + 1)` begins with a conversion.
  !(cursor.cplusplus && cursor.peek(2).text === '(' && cursor.peek(3).text !== '*');

function unary(cursor: Cursor, descend: () => void): Expression {
  while (cursor.accept('__extension__'));
  const { place } = cursor.peek();
  const operator = cursor.accept('++', '--', '&', '*', '+', '-', '~', '!', 'sizeof');
  const next = (): Expression => (descend(), unary(cursor, descend));
  if (operator && operator !== 'sizeof') return { kind: 'unary', operator, operand: next(), place };
  if (!seesCast(cursor))
    return operator
      ? { kind: 'sizeof', type: { kind: 'typeof', of: next() }, place }
      : postfix(cursor, primary(cursor), descend);
  cursor.take();
  const type = typeName(cursor);
  cursor.expect(')');
  if (operator) return { kind: 'sizeof', type, place };
  if (!cursor.sees('{')) return { kind: 'cast', type, operand: next(), place };
  const list = initialiser(cursor);
  const variable = {
    kind: 'variable',
    name: 'literal',
    storage: 'automatic',
    initialiser: () => list,
    type,
    place,
  } as const;
  return postfix(cursor, { kind: 'compound', variable, place }, descend);
}

function binary(cursor: Cursor, loosest: number): Expression {
  return cursor.deeper((descend) => {
    let left = unary(cursor, descend);
    for (let level; (level = PRECEDENCE.get(cursor.peek().text) ?? -1) >= loosest; descend()) {
      const operator = cursor.take().text;
      left = {
        kind: 'binary',
        operator,
        left,
        right: binary(cursor, level + 1),
        place: left.place,
      };
    }
    return left;
  });
}

export function assignment(cursor: Cursor): Expression {
  const left = binary(cursor, 0);
  const { place } = left;
  if (ASSIGNMENT.test(cursor.peek().text)) {
    const operator = cursor.take().text.slice(0, -1);
    const right = cursor.deeper(() => assignment(cursor));
    return { kind: 'assignment', operator, left, right, place };
  }
  if (!cursor.accept('?')) return left;
  return cursor.deeper(() => {
    const first = expression(cursor);
    cursor.expect(':');
    return { kind: 'choice', test: left, arms: [first, assignment(cursor)], place };
  });
}

export function expression(cursor: Cursor): Expression {
  const left = assignment(cursor);
  if (!cursor.accept(',')) return left;
  const right = cursor.deeper(() => expression(cursor));
  return { kind: 'binary', operator: ',', left, right, place: left.place };
}

export function initialiser(cursor: Cursor): Initialiser {
  const { place } = cursor.peek();
  if (!cursor.accept('{')) return assignment(cursor);
  const items = cursor.separated('}', () => {
    const designators: (string | Expression)[] = [];
    while (cursor.sees('[') || (cursor.sees('.') && isName(cursor.peek(1).text))) {
      if (cursor.take().text === '.') designators.push(cursor.take().text);
      else {
        designators.push(assignment(cursor));
        cursor.expect(']');
      }
    }
    if (designators.length > 0) cursor.expect('=');
    return { designators, value: cursor.deeper(() => initialiser(cursor)) };
  });
  return { kind: 'list', items, place };
}
