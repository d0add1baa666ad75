// The C11 preprocessor, with gcc's extensions. Every token remembers where it was written.
import type { Place } from '../../../base/errors.js';
import { LIMITS, checkLimit } from '../../../base/limits.js';
import type { KernelSource, ReadOptions } from '../../options.js';
import { impliedConstants, macrosOf } from './definitions.js';
import { Directives, LOOP_CALL } from './directives.js';
import { withMissingHeaders } from './doubts.js';
import { Expander, Macros } from './expander.js';
import { OPERATOR_NAMES } from './headers.js';
import { linesOf, pragmaToken, refuse, type Token } from './lexer.js';
import { PREDEFINED_C } from './predefined.js';

export type { Token };

export interface Pragma {
  /** What follows `#pragma`. Other mappers' markers read as pragmas too. */
  readonly words: readonly string[];
  readonly place: Required<Place>;
  /** The index of the token that follows it. */
  readonly before: number;
}

export interface Preprocessed {
  readonly tokens: readonly Token[];
  readonly pragmas: readonly Pragma[];
  readonly cplusplus: boolean;
  /** The paths of the headers that were read from the disk. */
  readonly headers: readonly string[];
  /** The headers that were left out because they were not found. */
  readonly missing: readonly string[];
  /** Where gcc might have read something else, and what `#warning` said. */
  readonly notes: readonly string[];
}

export const isCplusplus = (file: string): boolean => /\.(cpp|cc|cxx|hpp)$/i.test(file);

/** `_Pragma("text")`, whose name has just been read. */
function pragmaOperator(name: Token, expander: Expander, from: Directives): Token | undefined {
  const [open, literal, close] = [expander.next(), expander.next(), expander.next()];
  if (open?.text !== '(' || literal?.kind !== 'string' || close?.text !== ')')
    refuse(name, 'write _Pragma("TEXT")');
  const text = literal.text.replace(/^\w*"|"$/g, '').replace(/\\(["\\])/g, '$1');
  const lines = linesOf({ file: name.place.file, text }, from.macros.cplusplus);
  return from.pragma(lines.flat(), name);
}

/** Turns `please_map_me();` into its pragma and an empty statement. Declarations of it stay. */
function takeLoopCall(tokens: Token[]): void {
  if (tokens.at(-1)!.text !== ';' || tokens.at(-4)?.text !== LOOP_CALL[1]) return;
  const [name, open, close] = tokens.slice(-4);
  const before = tokens.at(-5);
  const states = before?.pragma || /^([;{}):]|else|do)$/.test(before?.text ?? '');
  if (states && open.text === '(' && close.text === ')')
    tokens.splice(-4, 3, pragmaToken(LOOP_CALL, name.place));
}

/** Expands the constants whose header was not included, and the operators that C++ spells out. */
function completed(tokens: readonly Token[], cplusplus: boolean): Token[] {
  const implied = impliedConstants(tokens);
  if (cplusplus) {
    for (const keyword of ['true', 'false']) implied.delete(keyword);
    for (const macro of macrosOf(OPERATOR_NAMES)) implied.set(macro.name, macro);
  }
  const macros = new Macros(cplusplus, () => undefined);
  for (const macro of [...macrosOf(PREDEFINED_C), ...implied.values()])
    macros.defined.set(macro.name, macro);
  return tokens.flatMap((token) => (implied.has(token.text) ? macros.expand([token]) : token));
}

function expandAll(directives: Directives): Token[] {
  const expander = new Expander((use) => directives.token(use), directives.macros);
  const stream: Token[] = [];
  let characters = 0;
  for (let next; (next = expander.next());) {
    const token = next.text === '_Pragma' ? pragmaOperator(next, expander, directives) : next;
    if (next.kind === 'stray') refuse(next, 'this quote is not closed on its line, or is too long');
    if (!token) continue;
    checkLimit('tokens', stream.push(token), LIMITS.tokens, token.place);
    checkLimit('characters', (characters += token.text.length), LIMITS.fileBytes, token.place);
    takeLoopCall(stream);
  }
  return stream;
}

export function preprocess(source: KernelSource, options: ReadOptions = {}): Preprocessed {
  const cplusplus = isCplusplus(source.file);
  const directives = new Directives(source, options, cplusplus);
  let stream: Token[];
  try {
    stream = expandAll(directives);
  } catch (error) {
    throw withMissingHeaders(error, directives.doubts.missing);
  }
  const [tokens, pragmas]: [Token[], Pragma[]] = [[], []];
  for (const token of completed(stream, cplusplus)) {
    if (!token.pragma) tokens.push(token);
    else pragmas.push({ words: token.pragma, place: token.place, before: tokens.length });
  }
  const { missing, notes } = directives.doubts;
  const { headers } = directives.files;
  return { tokens, pragmas, cplusplus, headers, missing: [...missing], notes };
}
