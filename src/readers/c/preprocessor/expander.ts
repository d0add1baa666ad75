// Replaces macros in a stream of tokens, and scans the replacements again (C11 6.10.3.4).
import { LIMITS } from '../../../base/limits.js';
import { obtain } from '../../../base/lists.js';
import { counted } from '../../../base/wording.js';
import { refuse, type Line, type Token } from './lexer.js';
import { substitute, type Macro } from './macro.js';

/** Reading the files and expanding their macros may handle this many tokens in all. */
const MOST_WORK = 10 * LIMITS.tokens;

/** What all the expansions of one translation unit share. */
export class Macros {
  readonly defined = new Map<string, Macro>();
  /** Those whose replacements are being scanned. */
  readonly busy = new Set<string>();
  depth = 0;
  private work = 0;

  constructor(
    readonly cplusplus: boolean,
    /** The value of a macro such as `__LINE__`, where a token names one. */
    readonly computed: (name: Token) => Token | undefined,
  ) {}

  spend(tokens: number, at: Pick<Token, 'place'>): void {
    this.work += tokens;
    if (this.work > MOST_WORK)
      refuse(at, `too many tokens pass through macros and headers: the limit is ${MOST_WORK}`);
  }

  expand(tokens: Line): Token[] {
    const expander = expanderOf(tokens, this);
    const result: Token[] = [];
    for (let token; (token = expander.next());) result.push(token);
    return result;
  }
}

/** Gives tokens. `within` a macro's use it stops at the end of a file; `before` one, at a directive too. */
export type TokenSource = (use?: 'before' | 'within') => Token | undefined;

export function expanderOf(tokens: Line, macros: Macros): Expander {
  let at = 0;
  return new Expander(() => tokens[at++], macros);
}

export class Expander {
  private readonly replacements: { macro?: string; tokens: Line; at: number }[] = [];
  /** A macro's name leaves its blank to whatever comes next. */
  private blank = false;

  constructor(
    private readonly source: TokenSource,
    private readonly macros: Macros,
  ) {}

  /** The next token as it stands. */
  take(use?: 'before' | 'within'): Token | undefined {
    const { replacements, macros } = this;
    let top = replacements.at(-1);
    for (; top && top.at === top.tokens.length; top = replacements.at(-1)) {
      replacements.pop();
      macros.depth--;
      if (top.macro) macros.busy.delete(top.macro);
    }
    let token = top ? top.tokens[top.at++] : this.source(use);
    if (token && this.blank) token = { ...token, spaced: true };
    this.blank = false;
    return token && !token.painted && macros.busy.has(token.text)
      ? { ...token, painted: true }
      : token;
  }

  /** The next token that is not replaced. */
  next(): Token | undefined {
    for (;;) {
      const name = this.take();
      if (name?.kind !== 'name' || name.painted) return name;
      const macro = this.macros.defined.get(name.text);
      if (!macro) return this.macros.computed(name) ?? name;
      const given = macro.parameters ? this.takeArguments(macro, name) : [];
      if (!given) return name;
      this.replace(macro, name, given);
    }
  }

  private replace(macro: Macro, name: Token, given: readonly Line[]): void {
    const { macros } = this;
    if (++macros.depth > LIMITS.nesting)
      refuse(name, `macros are nested more than ${LIMITS.nesting} deep`);
    const expanded = new Map<number, Line>();
    const tokens = substitute(macro, {
      name,
      given,
      cplusplus: macros.cplusplus,
      expanded: (at) => obtain(expanded, at, () => macros.expand(given[at] ?? [])),
      spend: (count) => macros.spend(count, name),
    });
    macros.spend(1, name);
    if (tokens.length > 0) tokens[0] = { ...tokens[0], spaced: false };
    this.blank = name.spaced;
    macros.busy.add(macro.name);
    this.replacements.push({ macro: macro.name, tokens, at: 0 });
  }

  /** Undefined if no parenthesis follows, which leaves the name an ordinary one. */
  private takeArguments({ parameters, variadic }: Macro, name: Token): Line[] | undefined {
    const open = this.take('before');
    if (open?.text !== '(') {
      if (!open) return undefined;
      this.replacements.push({ tokens: [open], at: 0 });
      this.macros.depth++;
      return undefined;
    }
    const wanted = parameters!.size;
    const given: Token[][] = [[]];
    for (let depth = 0; ;) {
      const token = this.take('within') ?? refuse(name, `this use of ${name.text} has no ")"`);
      this.macros.spend(1, name);
      depth += Number(token.text === '(') - Number(token.text === ')');
      if (depth < 0) break;
      if (token.text === ',' && depth === 0 && !(variadic && given.length === wanted))
        given.push([]);
      else given.at(-1)!.push(token);
    }
    const least = wanted - Number(variadic ?? false);
    if (least === 0 && given.length === 1 && given[0].length === 0) return [];
    if (given.length < least || given.length > wanted)
      refuse(
        name,
        `${name.text} takes ${variadic ? 'at least ' : ''}${counted(least, 'argument')}, not ${given.length}`,
      );
    return given;
  }
}
