// The part of the C preprocessor that kernels need. Every token remembers where it was written.
import { InputError, quote, type Place } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { scan, type Lexicon, type Token } from '../tokens.js';
import { STANDARD_HEADERS, STANDARD_MACROS } from './standard.js';

export interface Pragma {
  /** What follows `#pragma cgra`. */
  readonly text: string;
  readonly place: Required<Place>;
}

export interface Preprocessed {
  /** One token on each line. */
  readonly text: string;
  readonly pragmas: readonly Pragma[];
  /** Where the token on a row of `text` was written, or the macro that it came from. */
  placeOf(row: number): Required<Place>;
}

const quoted = (mark: string): string =>
  String.raw`${mark}(?:\\.|[^${mark}\\\n]){0,${LIMITS.lineLength}}${mark}`;

const LEXICON: Lexicon = {
  end: /\n/y,
  blank: /[^\S\n]+|\\[ \t]*\n|\/\/[^]*?(?:(?<!\\)(?=\n)|$)/y,
  number: new RegExp(String.raw`\.?\d(?:[eEpP][+-]|[\w.]){0,${LIMITS.nameLength}}`, 'y'),
  name: /\w+/y,
  literal: new RegExp(`${quoted('"')}|${quoted("'")}`, 'y'),
  operator: /<<=|>>=|\.\.\.|->|\+\+|--|<<|>>|&&|\|\||[-+*/%&|^<>=!]=/y,
};

const textsOf = (tokens: Iterable<Token>): string[] => Array.from(tokens, ({ text }) => text);

class Preprocessor {
  readonly output: Token[] = [];
  readonly pragmas: Pragma[] = [];
  /** A function-like macro has no body here, and is refused where it is used. */
  private readonly macros = new Map<string, readonly string[] | undefined>(
    Object.entries(STANDARD_MACROS).map(([name, body]) => [
      name,
      textsOf(scan({ file: name, text: body }, LEXICON)),
    ]),
  );
  private readonly conditions: { holds: boolean; opened: Token }[] = [];
  private expansions = 0;

  constructor(private readonly source: Source) {}

  run(): void {
    let line: Token[] = [];
    for (const token of scan(this.source, LEXICON, LIMITS.tokens)) {
      if (token.kind !== 'end') line.push(token);
      else if (line.length > 0) {
        this.takeLine(line);
        line = [];
      }
    }
    this.takeLine(line);
    if (this.conditions.length > 0) this.fail(this.conditions[0].opened, 'this #if has no #endif');
  }

  private takeLine(line: readonly Token[]): void {
    if (line[0]?.text === '#') this.directive(line);
    else if (this.active) for (const token of line) this.expand(token, []);
  }

  private get active(): boolean {
    return this.conditions.every(({ holds }) => holds);
  }

  private fail({ offset }: Token, problem: string): never {
    throw new InputError(problem, placeAt(this.source, offset));
  }

  private expand(token: Token, within: readonly string[]): void {
    const { text, offset } = token;
    checkLimit('tokens', ++this.expansions, LIMITS.tokens, () => placeAt(this.source, offset));
    if (within.length > LIMITS.nesting)
      this.fail(token, `macros are nested more than ${LIMITS.nesting} deep`);
    if (!this.macros.has(text) || within.includes(text)) {
      this.output.push(token);
      if (text === ';') this.takeTypedef();
      return;
    }
    const body =
      this.macros.get(text) ??
      this.fail(token, `the function-like macro ${text} is not supported; write a function`);
    for (const part of body) this.expand({ ...token, text: part }, [...within, text]);
  }

  /** The parser keeps no table of type names, so a scalar typedef becomes a macro. */
  private takeTypedef(): void {
    const start =
      this.output.findLastIndex(
        ({ text }, at) => at < this.output.length - 1 && !/^\w+$/.test(text),
      ) + 1;
    const [keyword, ...words] = textsOf(this.output.slice(start, -1));
    if (keyword !== 'typedef' || words.length < 2) return;
    this.macros.set(words.pop()!, words);
    this.output.length = start;
  }

  private directive([hash, word, ...rest]: readonly Token[]): void {
    const [name, texts] = [word?.text ?? '', textsOf(rest)];
    if (/^(if|ifn?def|else|elif|endif)$/.test(name)) return this.conditional(hash, name, texts);
    if (!this.active || !word) return;
    if (name === 'include') {
      const header = texts.join('').slice(1, -1);
      if (!STANDARD_HEADERS.includes(header.replace(/\.h$/, '')))
        this.fail(
          hash,
          `only standard headers can be included; paste in what is needed from ${quote(header)}`,
        );
    } else if (name === 'define' && rest.length > 0) {
      const takesArguments =
        texts[1] === '(' && rest[1].offset === rest[0].offset + texts[0].length;
      this.macros.set(texts[0], takesArguments ? undefined : texts.slice(1));
    } else if (name === 'undef') this.macros.delete(texts[0]);
    else if (name !== 'pragma') this.fail(hash, `${quote(`#${name}`)} is not supported here`);
    else if (texts[0] === 'cgra')
      this.pragmas.push({
        text: texts.slice(1).join(' '),
        place: placeAt(this.source, hash.offset),
      });
  }

  private conditional(hash: Token, name: string, texts: readonly string[]): void {
    if (name === 'else' || name === 'endif') {
      const open = this.conditions.pop() ?? this.fail(hash, `this #${name} has no #if`);
      if (name === 'else') this.conditions.push({ ...open, holds: !open.holds });
      return;
    }
    const value = (this.macros.get(texts[0]) ?? texts.slice(0, 1)).join(' ');
    if (
      name === 'elif' ||
      (name === 'if' && this.active && (texts.length > 1 || !/^\d+$/.test(value)))
    )
      this.fail(
        hash,
        `#${name} with an expression is not supported; use #ifdef, #ifndef or #if NUMBER`,
      );
    const holds =
      name === 'if' ? Number(value) !== 0 : this.macros.has(texts[0]) === (name === 'ifdef');
    if (this.conditions.push({ holds, opened: hash }) > LIMITS.nesting)
      this.fail(hash, `#if is nested more than ${LIMITS.nesting} deep`);
  }
}

export function preprocess(source: Source): Preprocessed {
  const preprocessor = new Preprocessor(source);
  preprocessor.run();
  const { output, pragmas } = preprocessor;
  const places: Required<Place>[] = [];
  // Each search for a line break starts where the one before ended.
  let [line, lineStart, lineEnd] = [1, 0, source.text.indexOf('\n')];
  for (const { offset } of output) {
    for (; lineEnd >= 0 && lineEnd < offset; line++) {
      lineStart = lineEnd + 1;
      lineEnd = source.text.indexOf('\n', lineStart);
    }
    places.push({ file: source.file, line, column: offset - lineStart + 1 });
  }
  return {
    text: textsOf(output).join('\n'),
    pragmas,
    placeOf: (row) => places[row] ?? places.at(-1) ?? placeAt(source, 0),
  };
}
