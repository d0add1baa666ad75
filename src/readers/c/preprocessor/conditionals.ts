// The #if groups of one file, and the tests that choose among them.
import { LIMITS } from '../../../base/limits.js';
import { holds } from './condition.js';
import type { Doubts } from './doubts.js';
import { expanderOf, type Expander, type Macros } from './expander.js';
import { headerName, type HeaderName } from './files.js';
import { OPERATOR_NAMES } from './headers.js';
import { refuse, type Line, type Token } from './lexer.js';

export interface Environment {
  readonly macros: Macros;
  readonly doubts: Doubts;
  isDefined(name: string): boolean;
  hasHeader(header: HeaderName, next: boolean): boolean;
}

interface Group {
  readonly opened: Token;
  /** Whether its lines are read; whether a branch has been; whether `#else` has been seen. */
  active: boolean;
  settled: boolean;
  closing: boolean;
  /** Whether it is the `#ifdef CGRA_COMPILER` in which Morpher's kernels keep their marker. */
  marks: boolean;
}

const MOST = LIMITS.nesting;
export const CONDITIONAL = /^(if|ifn?def|elif|elifn?def|else|endif)$/;
export const QUERY = /^__has_(include|include_next|attribute|c_attribute|cpp_attribute|builtin)$/;

const number = (token: Token, value: boolean): Token => ({
  ...token,
  kind: 'number',
  text: String(Number(value)),
});

function operandOf(query: Token, expander: Expander): Token[] {
  if (expander.next()?.text !== '(') refuse(query, `${query.text} needs "("`);
  const operand: Token[] = [];
  for (let token; (token = expander.next());) {
    if (token.text === ')') return operand;
    operand.push(token);
  }
  return refuse(query, `this use of ${query.text} has no ")"`);
}

/** What a token of a condition stands for. A name that is left is an undefined macro. */
function resolve(token: Token, expander: Expander, environment: Environment): Token {
  const { text } = token;
  if (text === 'defined') {
    const first = expander.take();
    const name = first?.text === '(' ? expander.take() : first;
    if (name?.kind !== 'name' || (first !== name && expander.take()?.text !== ')'))
      refuse(token, 'write defined NAME or defined(NAME)');
    return environment.isDefined(name.text) ? number(token, true) : name;
  }
  if (QUERY.test(text)) {
    const operand = operandOf(token, expander);
    const asked = `${text}(${operand.map((each) => each.text).join('')})`;
    const header = text.includes('include') ? headerName(operand, token) : undefined;
    if (header && environment.hasHeader(header, text.endsWith('next'))) return number(token, true);
    return header?.quoted ? number(token, false) : { ...token, text: asked };
  }
  if (token.kind !== 'name') return token;
  if (environment.macros.cplusplus && Object.hasOwn(OPERATOR_NAMES, text))
    return { ...token, kind: 'symbol', text: OPERATOR_NAMES[text] };
  if (environment.macros.cplusplus && /^(true|false)$/.test(text))
    return number(token, text === 'true');
  // Only a function-like macro is left unexpanded, and one such as `linux`, which stands for 1.
  if (!environment.isDefined(text)) return token;
  return number(token, !environment.macros.defined.has(text));
}

/** `#ifndef X` or `#if !defined X`, with `#define X` next: a header's guard against itself. */
function isGuard(line: Line, [hash, word, name, ...body]: Line = []): boolean {
  const defines = hash?.text === '#' && word?.text === 'define' && body.length <= 1;
  const flag = body.length === 0 || body[0].text === '1';
  return defines && flag && line.length <= 7 && line.some(({ text }) => text === name?.text);
}

function test(line: Line, following: Line | undefined, environment: Environment): boolean {
  const [hash, word, ...rest] = line;
  const unknown = (name: Token): void => {
    if (!isGuard(line, following)) environment.doubts.takeAsUndefined(name);
  };
  if (word.text.endsWith('def')) {
    if (rest[0]?.kind !== 'name') refuse(rest[0] ?? hash, `#${word.text} needs a macro's name`);
    const defined = environment.isDefined(rest[0].text);
    if (!defined) unknown(rest[0]);
    return defined !== word.text.endsWith('ndef');
  }
  const expander = expanderOf(rest, environment.macros);
  const tokens: Token[] = [];
  for (let token; (token = expander.next());) tokens.push(resolve(token, expander, environment));
  return holds(tokens, hash, unknown);
}

export class Conditionals {
  private readonly groups: Group[] = [];

  constructor(private readonly environment: Environment) {}

  get active(): boolean {
    return this.groups.at(-1)?.active ?? true;
  }

  /** Whether the lines are skipped only because this is not Morpher's compiler. */
  get marking(): boolean {
    return this.groups.at(-1)?.marks ?? false;
  }

  take(line: Line, following: Line | undefined): void {
    const [hash, { text: word }, ...rest] = line;
    const { groups, active } = this;
    if (word.startsWith('if')) {
      const asked = rest.map(({ text }) => text).join('');
      const marks = active && /^if(def|defined\(?)?CGRA_COMPILER\)?$/.test(word + asked);
      const chosen = active && test(line, following, this.environment);
      const settled = chosen || !active;
      if (groups.push({ opened: hash, active: chosen, settled, closing: false, marks }) > MOST)
        refuse(hash, `#if is nested more than ${MOST} deep`);
      return;
    }
    const group = groups.at(-1) ?? refuse(hash, `this #${word} has no #if`);
    if (word === 'endif') return void groups.pop();
    if (group.closing) refuse(hash, `this #${word} comes after #else`);
    group.closing = word === 'else';
    group.active = !group.settled && (group.closing || test(line, following, this.environment));
    group.settled ||= group.active;
    group.marks = false;
  }

  close(): void {
    if (this.groups.length > 0) refuse(this.groups.at(-1)!.opened, 'this #if has no #endif');
  }
}
