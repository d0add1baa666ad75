// Evaluates the expression of an #if in 64 bits, signed or unsigned (C11 6.10.1).
import { quote } from '../../../base/errors.js';
import { LIMITS } from '../../../base/limits.js';
import { parseCInteger } from '../../tokens.js';
import { refuse, type Line, type Token } from './lexer.js';

interface Value {
  readonly number: bigint;
  readonly unsigned: boolean;
}

const typed = (number: bigint, unsigned: boolean): Value => ({
  number: unsigned ? BigInt.asUintN(64, number) : BigInt.asIntN(64, number),
  unsigned,
});
const truth = (holds: boolean): Value => typed(BigInt(holds), false);

const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE = new Map(
  LEVELS.flatMap((level, rank) => level.split(' ').map((symbol) => [symbol, rank] as const)),
);

const OPERATORS: Readonly<Record<string, (left: bigint, right: bigint) => bigint | boolean>> = {
  '||': (left, right) => left !== 0n || right !== 0n,
  '&&': (left, right) => left !== 0n && right !== 0n,
  '|': (left, right) => left | right,
  '^': (left, right) => left ^ right,
  '&': (left, right) => left & right,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
  '<': (left, right) => left < right,
  '>': (left, right) => left > right,
  '<=': (left, right) => left <= right,
  '>=': (left, right) => left >= right,
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '%': (left, right) => left % right,
};

function apply(symbol: string, left: Value, right: Value): Value {
  if (symbol === '<<' || symbol === '>>') {
    const count = symbol === '<<' ? right.number : -right.number;
    return typed(left.number << (count > 64n ? 64n : count < -64n ? -64n : count), left.unsigned);
  }
  const unsigned = left.unsigned || right.unsigned;
  const [one, other] = [left, right].map(({ number }) => typed(number, unsigned).number);
  const result = OPERATORS[symbol](one, other);
  return typeof result === 'boolean' ? truth(result) : typed(result, unsigned);
}

function integer(token: Token): Value {
  const [, digits, suffix] = /^(.*?)(u?l{0,2}|l{1,2}u)$/i.exec(token.text.replaceAll("'", ''))!;
  const number = /^(0x[\da-f]+|0b[01]+|\d+)$/i.test(digits) ? parseCInteger(digits) : undefined;
  if (number === undefined) refuse(token, `#if takes integers, and ${quote(token.text)} is none`);
  if (number >> 64n) refuse(token, `${quote(token.text)} does not fit in 64 bits`);
  return typed(number, /u/i.test(suffix) || number >> 63n > 0n);
}

const ESCAPES = new Map(Object.entries({ a: 7, b: 8, e: 27, f: 12, n: 10, r: 13, t: 9, v: 11 }));

function character(token: Token): Value {
  const [, prefix, inner] = /^(\w*)'(.*)'$/s.exec(token.text)!;
  const parts = inner.match(/\\([0-7]{1,3}|x[\da-fA-F]+|u\w{4}|U\w{8}|.)|./gsu) ?? [];
  const codes = parts.flatMap((part): bigint[] => {
    if (part[0] !== '\\')
      return (prefix ? [part.codePointAt(0)!] : [...Buffer.from(part)]).map(BigInt);
    if (/^\\[xuU][\da-fA-F]+$/.test(part)) return [BigInt(`0x${part.slice(2)}`)];
    if (/^\\[0-7]/.test(part)) return [BigInt(`0o${part.slice(1)}`)];
    return [BigInt(ESCAPES.get(part[1]) ?? part.codePointAt(1)!)];
  });
  if (codes.length === 0) refuse(token, 'this character constant is empty');
  if (prefix) return typed(codes.at(-1)!, prefix !== 'L');
  const packed = codes.reduce((word, code) => (word << 8n) | (code & 255n), 0n);
  return typed(BigInt.asIntN(codes.length > 1 ? 32 : 8, packed), false);
}

/** `live` is false in an operand that is not evaluated, where nothing can go wrong or matter. */
class Evaluation {
  private at = 0;
  private depth = 0;

  constructor(
    private readonly tokens: Line,
    private readonly directive: Token,
    private readonly unknown: (name: Token) => void,
  ) {}

  whole(): boolean {
    const { number } = this.sequence(true);
    if (this.at < this.tokens.length) this.expected('an operator');
    return number !== 0n;
  }

  private expected(what: string): never {
    const token = this.tokens[this.at];
    const found = token ? quote(token.text) : 'the end of the line';
    const before = this.tokens[this.at - 1];
    if (token?.text === '(' && before?.kind === 'name')
      refuse(before, `${before.text} is not a function-like macro`);
    return refuse(token ?? this.directive, `expected ${what} in this condition, found ${found}`);
  }

  private accept(text: string): boolean {
    if (this.tokens[this.at]?.text !== text) return false;
    this.at++;
    return true;
  }

  private nested(read: () => Value): Value {
    if (++this.depth > LIMITS.nesting)
      refuse(this.directive, `this condition is nested more than ${LIMITS.nesting} deep`);
    const value = read();
    this.depth--;
    return value;
  }

  private sequence(live: boolean): Value {
    let value = this.choice(live);
    while (this.accept(',')) value = this.choice(live);
    return value;
  }

  private choice(live: boolean): Value {
    const test = this.binary(0, live);
    if (!this.accept('?')) return test;
    const holds = test.number !== 0n;
    const first = this.nested(() => this.sequence(live && holds));
    if (!this.accept(':')) this.expected('":"');
    const second = this.nested(() => this.choice(live && !holds));
    return typed((holds ? first : second).number, first.unsigned || second.unsigned);
  }

  private binary(least: number, live: boolean): Value {
    for (let left = this.unary(live); ;) {
      const token = this.tokens[this.at];
      const rank = PRECEDENCE.get(token?.text) ?? -1;
      if (rank < least) return left;
      this.at++;
      const settled = token.text === (left.number === 0n ? '&&' : '||');
      const right = this.binary(rank + 1, live && !settled);
      if (right.number !== 0n || !/[/%]/.test(token.text)) left = apply(token.text, left, right);
      else if (live) refuse(token, 'this condition divides by zero');
    }
  }

  private unary(live: boolean): Value {
    const token = this.tokens[this.at];
    if (!token || !(/^(name|number|char)$/.test(token.kind) || /^[-+~!(]$/.test(token.text)))
      this.expected('a value');
    this.at++;
    if (token.kind === 'number') return integer(token);
    if (token.kind === 'char') return character(token);
    if (token.kind === 'name') {
      if (live) this.unknown(token);
      return truth(false);
    }
    const value = this.nested(() => (token.text === '(' ? this.sequence(live) : this.unary(live)));
    if (token.text === '(' && !this.accept(')')) this.expected('")"');
    if (token.text === '!') return truth(value.number === 0n);
    if (token.text === '~') return typed(~value.number, value.unsigned);
    return token.text === '-' ? typed(-value.number, value.unsigned) : value;
  }
}

/** Macros are already expanded. Each name that is left counts as 0, and goes to `unknown`. */
export function holds(tokens: Line, directive: Token, unknown: (name: Token) => void): boolean {
  return new Evaluation(tokens, directive, unknown).whole();
}
