// Splits a file into lines of preprocessing tokens: phases 1 to 3 of C11 5.1.1.2, without trigraphs.
import { InputError, type Place } from '../../../base/errors.js';
import type { Source } from '../../../base/files.js';
import { LIMITS } from '../../../base/limits.js';

export interface Token {
  /** A `stray` is a quote that its line never closes, with the rest of that line. */
  readonly kind: 'name' | 'number' | 'string' | 'char' | 'symbol' | 'stray';
  readonly text: string;
  /** Where it was written, or where the macro that it came from was used. */
  readonly place: Required<Place>;
  /** Whether a blank comes before it. */
  readonly spaced: boolean;
  /** Set on a macro's name that was met within its own expansion, and is never expanded again. */
  readonly painted?: boolean;
  /** Set on what stands for a pragma among other tokens. */
  readonly pragma?: readonly string[];
}

/** A line break within a comment or after a backslash ends no line. */
export type Line = readonly Token[];

/** CGRA-ME marks a loop with a comment, which reads as this pragma. */
export const LOOP_COMMENT = ['cgra', 'DFGLoop'];

const MOST = LIMITS.nameLength;
const quoted = (mark: string): string =>
  String.raw`(?:u8|[uUL])?${mark}(?:\\.|[^${mark}\\\n]){0,${LIMITS.lineLength}}${mark}`;
const LETTER = String.raw`[\w$\p{L}\p{M}\p{N}]|\\u[\da-fA-F]{4}|\\U[\da-fA-F]{8}`;
const OPERATOR = String.raw`%:%:|<<=|>>=|\.\.\.|->|\+\+|--|<<|>>|&&|\|\||##|[-+*/%&|^<>=!]=`;

function lexicon(cplusplus: boolean): readonly (readonly [Token['kind'], RegExp])[] {
  const digit = String.raw`[eEpP][+-]|[\w.]${cplusplus ? String.raw`|'\w` : ''}`;
  return [
    ['string', new RegExp(quoted('"'), 'y')],
    ['char', new RegExp(quoted("'"), 'y')],
    ['number', new RegExp(String.raw`\.?\d(?:${digit}){0,${MOST}}`, 'y')],
    ['name', new RegExp(`(?:${LETTER}){1,${MOST + 1}}`, 'uy')],
    ['stray', /["'].*/y],
    ['symbol', new RegExp(`${OPERATOR}|${cplusplus ? '::|<:(?!:)' : '<:'}|:>|<%|%>|%:|[^]`, 'uy')],
  ];
}

const LEXICONS = [lexicon(false), lexicon(true)];
const BLANK = /[^\S\n]+/y;
const RAW_STRING = /(?:u8|[uUL])?R"([^\s()\\]{0,16})\(/y;
const HEADER_NAME = /<[^>\n]{1,1000}>|"[^"\n]{1,1000}"/y;
const DIGRAPHS = new Map(
  Object.entries({ '<:': '[', ':>': ']', '<%': '{', '%>': '}', '%:': '#', '%:%:': '##' }),
);

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

/** The token that begins at an offset. */
export function tokenAt(
  text: string,
  offset: number,
  cplusplus: boolean,
): Pick<Token, 'kind' | 'text'> {
  const raw = matchAt(RAW_STRING, text, offset);
  if (raw) {
    const end = text.indexOf(`)${raw[1]}"`, offset);
    if (end < 0) return { kind: 'stray', text: text.slice(offset) };
    return { kind: 'string', text: text.slice(offset, end + raw[1].length + 2) };
  }
  for (const [kind, pattern] of LEXICONS[Number(cplusplus)]) {
    const match = matchAt(pattern, text, offset);
    if (match) return { kind, text: match[0] };
  }
  return { kind: 'symbol', text: '' };
}

/** Joins lines that end in a backslash. `placeOf` takes offsets of the joined text, in order. */
function splice({ file, text: written }: Source): {
  text: string;
  placeOf(offset: number): Required<Place>;
} {
  const joints: number[] = [];
  let removed = 0;
  const text = written.replace(/\\[ \t]*\n/g, (joint, at: number) => {
    joints.push(at - removed);
    removed += joint.length;
    return '';
  });
  const breakAfter = (from: number): number => (text.indexOf('\n', from) + 1 || Infinity) - 1;
  let [line, start, joint, end] = [1, 0, 0, breakAfter(0)];
  const placeOf = (offset: number): Required<Place> => {
    for (; end < offset; line++) [start, end] = [end + 1, breakAfter(end + 1)];
    for (; joints[joint] <= offset; line++) start = Math.max(start, joints[joint++]);
    return { file, line, column: offset - start + 1 };
  };
  return { text, placeOf };
}

const awaitsHeader = ([hash, word, ...rest]: Line): boolean =>
  hash?.text === '#' &&
  (rest.length === 0
    ? /^(include|include_next|import)$/.test(word?.text)
    : rest.at(-1)!.text === '(' && /^__has_include/.test(rest.at(-2)?.text ?? ''));

/** The lines that hold tokens. */
export function linesOf(source: Source, cplusplus: boolean): Line[] {
  const { text, placeOf } = splice(source);
  const lines: Line[] = [];
  let [line, spaced, count]: [Token[], boolean, number] = [[], true, 0];
  const fail = (offset: number, problem: string): never => {
    throw new InputError(problem, placeOf(offset));
  };
  /** The end of the blank or comment that begins at an offset, if one does. */
  const skip = (offset: number): number | undefined => {
    if (matchAt(BLANK, text, offset)) return BLANK.lastIndex;
    if (text.startsWith('//', offset)) return (text.indexOf('\n', offset) + 1 || Infinity) - 1;
    if (!text.startsWith('/*', offset)) return undefined;
    const end = text.indexOf('*/', offset + 2);
    return end < 0 ? fail(offset, 'this comment is never closed with */') : end + 2;
  };
  for (let offset = 0; offset < text.length;) {
    const end = text[offset] === '\n' ? offset + 1 : skip(offset);
    if (end !== undefined) {
      if (text[offset] === '\n' && line.length > 0) line = [];
      else if (matchAt(/\/\/ ?DFGLoop[ \t]*(:|$)/imy, text, offset))
        lines.push([pragmaToken(LOOP_COMMENT, placeOf(offset))]);
      [offset, spaced] = [end, true];
      continue;
    }
    const header =
      line.length < 100 && /["<]/.test(text[offset]) && awaitsHeader(line)
        ? matchAt(HEADER_NAME, text, offset)
        : null;
    const found = header
      ? { kind: 'string' as const, text: header[0] }
      : tokenAt(text, offset, cplusplus);
    if (/^(name|number)$/.test(found.kind) && found.text.length > MOST)
      fail(offset, `this ${found.kind} is too long: the limit is ${MOST} characters`);
    if (++count > LIMITS.tokens) fail(offset, `too many tokens: the limit is ${LIMITS.tokens}`);
    if (line.length === 0) lines.push(line);
    line.push({ kind: found.kind, text: plain(found.text), place: placeOf(offset), spaced });
    [offset, spaced] = [offset + found.text.length, false];
  }
  return lines;
}

/** A digraph as the symbol that it stands for. */
export const plain = (text: string): string => DIGRAPHS.get(text) ?? text;

export function pragmaToken(words: readonly string[], place: Token['place']): Token {
  return { kind: 'symbol', text: '', place, spaced: true, pragma: words };
}

/** Tokens as text, with one blank wherever any was written. */
export function spell(tokens: readonly Pick<Token, 'text' | 'spaced'>[]): string {
  return tokens.map(({ text, spaced }, at) => (spaced && at > 0 ? ` ${text}` : text)).join('');
}

export function refuse({ place }: Pick<Token, 'place'>, problem: string): never {
  throw new InputError(problem, place);
}
