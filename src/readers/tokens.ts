// The tokeniser of every reader whose language has C's comments.
import { InputError, quote, type Place } from '../base/errors.js';
import { placeAt, type Source } from '../base/files.js';
import { LIMITS } from '../base/limits.js';
import { parseInteger } from '../kernel/words.js';

export interface Token {
  /** A key of the lexicon, `symbol` for a character that none matches, or `eof`. */
  readonly kind: string;
  readonly text: string;
  readonly offset: number;
}

/** Sticky patterns by kind, tried in order. What matches `blank` is dropped. */
export type Lexicon = Readonly<Record<string, RegExp>>;

/** It stops one character past the limit, since a longer match can overflow the pattern's stack. */
export const NAME = new RegExp(`[\\p{L}_$][\\p{L}\\p{M}\\p{N}_]{0,${LIMITS.nameLength}}`, 'uy');

/** An integer in which a leading 0 means octal, or undefined. */
export function parseCInteger(text: string): bigint | undefined {
  return parseInteger(text.replace(/^([+-]?)0(?=\d)/, '$10o'));
}

/** Gives one token at a time, so that the first fault in the file is the one reported. */
export function* scan(source: Source, lexicon: Lexicon, most = Infinity): Generator<Token> {
  const { text } = source;
  const patterns = Object.entries(lexicon);
  const fail = (offset: number, problem: string): never => {
    throw new InputError(problem, placeAt(source, offset));
  };
  const tokenAt = (offset: number): Token => {
    if (text.startsWith('/*', offset)) {
      const end = text.indexOf('*/', offset + 2);
      if (end < 0) fail(offset, 'this comment is never closed with */');
      return { kind: 'blank', text: text.slice(offset, end + 2), offset };
    }
    for (const [kind, pattern] of patterns) {
      pattern.lastIndex = offset;
      if (pattern.test(text)) return { kind, text: text.slice(offset, pattern.lastIndex), offset };
    }
    return { kind: 'symbol', text: String.fromCodePoint(text.codePointAt(offset)!), offset };
  };
  for (let offset = 0, count = 0; offset < text.length;) {
    const token = tokenAt(offset);
    const { kind, text: written } = token;
    if ((kind === 'name' || kind === 'number') && written.length > LIMITS.nameLength)
      fail(offset, `this ${kind} is too long: the limit is ${LIMITS.nameLength} characters`);
    if (kind !== 'blank' && kind !== 'end' && ++count > most)
      fail(offset, `too many tokens: the limit is ${most}`);
    if (kind !== 'blank') yield token;
    offset += written.length;
  }
}

/** A recursive-descent parser's view of its tokens. After the last come endless `eof` tokens. */
export class TokenReader {
  private readonly ahead: Token[] = [];
  private readonly eof: Token;
  /** Where the token that was taken last ends. */
  private end = 0;

  constructor(
    readonly source: Source,
    private readonly tokens: Iterator<Token, void>,
  ) {
    this.eof = { kind: 'eof', text: '', offset: source.text.trimEnd().length };
  }

  peek(skip = 0): Token {
    while (this.ahead.length <= skip) this.ahead.push(this.tokens.next().value ?? this.eof);
    return this.ahead[skip];
  }

  take(): Token {
    const token = this.peek();
    this.ahead.shift();
    this.end = token.offset + token.text.length;
    return token;
  }

  /** Whether the next token has one of these texts. */
  sees(...texts: string[]): boolean {
    return texts.includes(this.peek().text);
  }

  accept(...texts: string[]): string | undefined {
    return this.sees(...texts) ? this.take().text : undefined;
  }

  expect(text: string): void {
    // A missing semicolon belongs to the statement before, which may be on another line.
    if (!this.accept(text)) this.expected(quote(text), text === ';' ? this.end : undefined);
  }

  /** `wanted` describes the token in the error. */
  expectKind(kind: string, wanted: string): Token {
    return this.peek().kind === kind ? this.take() : this.expected(wanted);
  }

  expected(wanted: string, offset = this.peek().offset): never {
    const { text } = this.peek();
    const found =
      text === '' ? 'the end of the file' : text === '\n' ? 'the end of the line' : quote(text);
    return this.fail({ offset }, `expected ${wanted}, found ${found}`);
  }

  placeOf({ offset }: Pick<Token, 'offset'>): Place {
    return placeAt(this.source, offset);
  }

  fail(token: Pick<Token, 'offset'>, problem: string): never {
    throw new InputError(problem, this.placeOf(token));
  }
}
