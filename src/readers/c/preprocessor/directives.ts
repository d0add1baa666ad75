// Walks the lines of a file and its headers, obeys the directives, and hands out the other tokens.
import { quote } from '../../../base/errors.js';
import { LIMITS } from '../../../base/limits.js';
import { obtain } from '../../../base/lists.js';
import type { KernelSource, ReadOptions } from '../../options.js';
import { CONDITIONAL, Conditionals, QUERY, type Environment } from './conditionals.js';
import { applyFlags, macrosOf } from './definitions.js';
import { Doubts } from './doubts.js';
import { Macros } from './expander.js';
import { Files, headerName, type HeaderName, type SourceFile } from './files.js';
import { builtInHeader, type Header } from './headers.js';
import { linesOf, pragmaToken, refuse, spell, type Line, type Token } from './lexer.js';
import { readMacro, type Macro } from './macro.js';
import { PREDEFINED_C, PREDEFINED_CPLUSPLUS, SYSTEM_NAMES } from './predefined.js';

interface OpenFile {
  readonly file: SourceFile;
  readonly lines: readonly Line[];
  readonly conditionals: Conditionals;
  next: number;
  /** What `#line` made of this file's name, and what it adds to each line's number. */
  presumed?: { readonly file: string; readonly shift: number };
}

/** Morpher marks a loop with a call of this function, which reads as this pragma. */
export const LOOP_CALL = ['cgra', 'please_map_me'];

const COMPUTED = /^__(LINE|FILE|FILE_NAME|BASE_FILE|COUNTER|INCLUDE_LEVEL)__$/;
/** A search for a header takes about as long as this many tokens do. */
const INCLUDE_COST = 100;
const ASSERTIONS = { assert: 'assert' };
const NO_ASSERTIONS = { 'assert(...)': '((void)0)' };
const [USING_STD] = linesOf({ file: 'built in', text: 'using namespace std;' }, true);
const GLIBC = { __GLIBC__: 2, __GLIBC_MINOR__: 36, __WORDSIZE: 64 };
/** gcc brings these itself, without the C library. */
const FREESTANDING = /^(float|iso646|omp|std(align|arg|atomic|bool|def|noreturn))\.h$/;

export class Directives implements Environment {
  readonly macros: Macros;
  readonly doubts: Doubts;
  readonly files: Files;
  private readonly open: OpenFile[] = [];
  /** The files that said `#pragma once`, and the built-in headers that were included. */
  private readonly done = new Set<string | Header | undefined>();
  private readonly pushed = new Map<string, (Macro | undefined)[]>();
  private readonly systemNames: Set<string>;
  private line: Line = [];
  private at = 0;
  private counter = 0;

  constructor(source: KernelSource, options: ReadOptions, cplusplus: boolean) {
    this.macros = new Macros(cplusplus, (name) => this.computed(name));
    this.doubts = new Doubts(options.undefine);
    this.files = new Files(source, options.includeDirs ?? [], cplusplus);
    this.systemNames = new Set(SYSTEM_NAMES.filter((name) => !options.undefine?.includes(name)));
    this.define(macrosOf(cplusplus ? PREDEFINED_CPLUSPLUS : PREDEFINED_C));
    applyFlags(this.macros.defined, options, cplusplus);
    this.enter(this.files.main, linesOf(source, cplusplus));
  }

  isDefined(name: string): boolean {
    const builtIn = COMPUTED.test(name) || QUERY.test(name) || this.systemNames.has(name);
    return builtIn || this.macros.defined.has(name);
  }

  hasHeader(header: HeaderName, next: boolean): boolean {
    const found = this.files.find(header, this.open.at(-1)!.file, next);
    return Boolean(found ?? builtInHeader(header.name, this.macros.cplusplus));
  }

  /** The next token outside directives, as an `Expander` takes them. */
  token(use?: 'before' | 'within'): Token | undefined {
    while (this.at === this.line.length) {
      const current = this.open.at(-1);
      const line = current?.lines[current.next];
      if (!current || (use && !line) || (use === 'before' && line![0].text === '#')) return;
      if (line) this.takeLine(current, line);
      else this.open.pop()!.conditionals.close();
    }
    return this.line[this.at++];
  }

  /** Obeys the pragmas that concern the preprocessor. Any other is returned as a token. */
  pragma(words: Line, at: Token): Token | undefined {
    const texts = words.map(({ text }) => text);
    const [first, second, third] = texts;
    const { defined } = this.macros;
    if (first === 'once') this.done.add(this.open.at(-1)?.file.identity);
    else if (first === 'GCC' && second === 'error') refuse(at, `#pragma ${spell(words)}`);
    else if (/^(push|pop)_macro$/.test(first) && words[2]?.kind === 'string') {
      const name = third.slice(1, -1);
      const stack = obtain(this.pushed, name, () => []);
      if (first === 'push_macro') stack.push(defined.get(name));
      else if (stack.length > 0) {
        const macro = stack.pop();
        if (macro) defined.set(name, macro);
        else defined.delete(name);
      }
    } else return pragmaToken(this.withCounts(words), at.place);
    return undefined;
  }

  /** The words of a pragma. Where they give a count or a sample, that may be a macro. */
  private withCounts(words: Line): string[] {
    const counts = words.some(({ text }) => /^(unroll|unroll_count|UNROLL|sample)$/.test(text));
    return words.flatMap((word, at) =>
      counts && at > 0 && words[at + 1]?.text !== '=' && !/^(unroll|sample)/.test(word.text)
        ? this.macros.expand([word]).map(({ text }) => text)
        : word.text,
    );
  }

  private define(macros: readonly Macro[]): void {
    for (const macro of macros) this.macros.defined.set(macro.name, macro);
  }

  private enter(file: SourceFile, lines: readonly Line[]): void {
    this.open.push({ file, lines, conditionals: new Conditionals(this), next: 0 });
  }

  private computed(name: Token): Token | undefined {
    const [, which] = COMPUTED.exec(name.text) ?? [];
    if (!which) return undefined;
    const { file, line } = name.place;
    const numbers = { LINE: line, INCLUDE_LEVEL: this.open.length - 1 };
    const number = which === 'COUNTER' ? this.counter++ : numbers[which as 'LINE'];
    if (number !== undefined) return { ...name, kind: 'number', text: String(number) };
    const path = which === 'BASE_FILE' ? this.files.main.path : file;
    const text = JSON.stringify(which === 'FILE_NAME' ? path.split(/[\\/]/).at(-1) : path);
    return { ...name, kind: 'string', text };
  }

  private takeLine(current: OpenFile, written: Line): void {
    const { conditionals, presumed } = current;
    const line = presumed
      ? written.map((token) => {
          const { line: number, column } = token.place;
          return {
            ...token,
            place: { file: presumed.file, line: number + presumed.shift, column },
          };
        })
      : written;
    const [first, word] = line;
    const following = current.lines[++current.next];
    const conditional = first.text === '#' && CONDITIONAL.test(word?.text);
    this.macros.spend(conditional || conditionals.active || presumed ? line.length : 1, first);
    [this.line, this.at] = [[], 0];
    if (conditional) conditionals.take(line, following);
    else if (!conditionals.active) {
      if (conditionals.marking && first.text === LOOP_CALL[1] && line[1]?.text === '(')
        this.line = [pragmaToken(LOOP_CALL, first.place)];
    } else if (first.text !== '#') this.line = line;
    else if (word) this.obey(current, line, written.at(-1)!.place.line);
  }

  private obey(current: OpenFile, [hash, word, ...rest]: Line, lastLine: number): void {
    switch (word.kind === 'number' ? 'line' : word.text) {
      case 'define':
        return this.define([readMacro(rest, hash)]);
      case 'undef':
        if (rest[0]?.kind !== 'name') refuse(rest[0] ?? hash, "#undef needs a macro's name");
        this.macros.defined.delete(rest[0].text);
        this.systemNames.delete(rest[0].text);
        return this.doubts.remove(rest[0].text);
      case 'include':
      case 'include_next':
      case 'import':
        return this.include(headerName(this.macros.expand(rest), hash), hash, word.text);
      case 'line': {
        const [number, name] = word.kind === 'number' ? [word, ...rest] : this.macros.expand(rest);
        if (!/^\d{1,10}$/.test(number?.text) || (name && name.text[0] !== '"'))
          refuse(hash, 'write #line NUMBER or #line NUMBER "FILE"');
        const file = name?.text.slice(1, -1).replace(/\\(.)/g, '$1') ?? hash.place.file;
        current.presumed = { file, shift: Number(number.text) - lastLine - 1 };
        return;
      }
      case 'pragma':
        this.line = [this.pragma(rest, hash) ?? []].flat();
        return;
      case 'error':
        return refuse(hash, `#error ${spell(rest).slice(0, 500)}`.trimEnd());
      case 'warning':
        return this.doubts.warn(hash.place, `#warning ${spell(rest).slice(0, 500)}`);
      case 'ident':
      case 'sccs':
        return;
      default:
        return refuse(hash, `${quote(`#${word.text}`)} is no directive`);
    }
  }

  private include(header: HeaderName, hash: Token, how: string): void {
    const { files, open } = this;
    this.macros.spend(INCLUDE_COST, hash);
    const file = files.find(header, open.at(-1)!.file, how === 'include_next');
    if (!file) {
      // These two bring the float overloads of sqrt, abs and the like out of std.
      if (this.macros.cplusplus && /^(math|stdlib)\.h$/.test(header.name))
        this.line = USING_STD.map((token) => ({ ...token, place: hash.place }));
      return this.includeBuiltIn(header, hash);
    }
    if (this.done.has(file.identity)) return;
    if (how === 'import') this.done.add(file.identity);
    if (open.length > LIMITS.nesting)
      refuse(hash, `#include is nested more than ${LIMITS.nesting} deep`);
    this.enter(file, files.read(file, hash));
  }

  private includeBuiltIn({ name, quoted }: HeaderName, hash: Token): void {
    const { macros, doubts, done } = this;
    const header = builtInHeader(name, macros.cplusplus);
    if (!header) {
      const remedy = this.files.readsDisk
        ? 'name its folder with -I'
        : 'a kernel that is given as text reads no files, so paste in what it needs';
      if (quoted) refuse(hash, `cannot find the header ${quote(name)}; ${remedy}`);
      return void doubts.missing.add(name.slice(0, 100));
    }
    if (name === 'assert.h')
      this.define(macrosOf(macros.defined.has('NDEBUG') ? NO_ASSERTIONS : ASSERTIONS));
    if (done.has(header)) return;
    done.add(header);
    if (!FREESTANDING.test(name)) this.define(macrosOf(GLIBC));
    if (header.macros) this.define(macrosOf(header.macros));
    if (header.others) doubts.allowFor(header.others);
    for (const other of header.includes ?? [])
      this.includeBuiltIn({ name: other, quoted: false }, hash);
  }
}
