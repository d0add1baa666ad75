// The parser's place among the tokens, and the names that are in scope there.
import { quote } from '../../../base/errors.js';
import { LIMITS, checkLimit } from '../../../base/limits.js';
import {
  refuse,
  type Declared,
  type Expression,
  type Label,
  type Located,
  type Statement,
  type Tag,
} from './syntax.js';

export interface Token extends Located {
  readonly text: string;
}

export class Scope {
  readonly names = new Map<string, Declared>();
  readonly tags = new Map<string, Tag>();

  constructor(readonly outer?: Scope) {}

  get file(): Scope {
    return this.outer?.file ?? this;
  }

  find(name: string): Declared | undefined {
    return this.names.get(name) ?? this.outer?.find(name);
  }

  findTag(name: string): Tag | undefined {
    return this.tags.get(name) ?? this.outer?.findTag(name);
  }

  known(): string[] {
    return [...this.names.keys(), ...(this.outer?.known() ?? [])];
  }
}

/**
 * Types hold expressions, which hold statements: the parts of the parser reach back through this.
 */
export interface Grammar {
  assignment(cursor: Cursor): Expression;
  expression(cursor: Cursor): Expression;
  statements(cursor: Cursor): Statement[];
}

/** What the statements of one function share. */
export interface Body {
  readonly name: string;
  readonly labels: Map<string, Label & { defined?: boolean }>;
  /** Those of the innermost `switch`. */
  cases?: Label[];
}

const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };
const KEYWORDS = new Set(
  (
    'break case char const continue default do double else enum extern float for goto if ' +
    'int long register return short signed sizeof static struct switch typedef union unsigned ' +
    'void volatile while'
  ).split(' '),
);

const isOpener = (text: string): boolean => Object.hasOwn(CLOSERS, text);
export const isName = (text: string): boolean =>
  /^[\p{L}_$][^"']*$/u.test(text) && !KEYWORDS.has(text);

export class Cursor {
  at = 0;
  scope = new Scope();
  /** The function whose body is being parsed. */
  body?: Body;
  /** Namespaces share the file's scope, so once there is one, a repeated name may be another. */
  namespaces = false;
  packs = false;
  private depth = 0;

  constructor(
    readonly tokens: readonly Token[],
    readonly cplusplus: boolean,
    readonly grammar: Grammar,
  ) {}

  /** After the last token come endless empty ones. */
  peek(skip = 0): Token {
    return this.tokens[this.at + skip] ?? { text: '', place: this.tokens.at(-1)!.place };
  }

  take(): Token {
    const token = this.peek();
    this.at++;
    return token;
  }

  sees(...texts: string[]): boolean {
    return texts.includes(this.peek().text);
  }

  accept(...texts: string[]): string | undefined {
    return this.sees(...texts) ? this.take().text : undefined;
  }

  expect(text: string): void {
    if (!this.accept(text))
      refuse(this.peek(-1), `syntax error: expected ${quote(text)} after this`);
  }

  expectName(): Token {
    return isName(this.peek().text) ? this.take() : this.unexpected();
  }

  unexpected(): never {
    const { text } = this.peek();
    return refuse(this.peek(), `syntax error at ${text ? quote(text) : 'the end of the file'}`);
  }

  /** Passes over one token, or all up to its partner if it opens a bracket. Gives their texts. */
  skip(): string[] {
    const [start, open] = [this.at, [] as Token[]];
    do {
      const token = this.take();
      if (isOpener(token.text)) open.push(token);
      else if (open.length > 0 && token.text === CLOSERS[open.at(-1)!.text]) open.pop();
      else if (open.length > 0 && /^[)\]}]?$/.test(token.text))
        refuse(open.at(-1)!, `syntax error: this ${open.at(-1)!.text} is never closed`);
    } while (open.length > 0);
    return this.tokens.slice(start, this.at).map(({ text }) => text);
  }

  /** Items with commas between them, up to and including `closer`. */
  separated<Item>(closer: string, item: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.sees(closer)) {
      items.push(item());
      if (!this.accept(',')) break;
    }
    this.expect(closer);
    return items;
  }

  /** Bounds the depth of the tree, and so the stack of everything that walks it. */
  deeper<Node>(parse: (descend: () => void) => Node): Node {
    const before = this.depth;
    const descend = (): void =>
      checkLimit('levels of nesting', ++this.depth, 3 * LIMITS.nesting, this.peek().place);
    try {
      descend();
      return parse(descend);
    } finally {
      this.depth = before;
    }
  }

  within<Node>(scope: Scope, parse: () => Node): Node {
    const before = this.scope;
    this.scope = scope;
    try {
      return parse();
    } finally {
      this.scope = before;
    }
  }

  scoped<Node>(parse: () => Node): Node {
    return this.within(new Scope(this.scope), parse);
  }

  /** Puts off parsing what stands here until it is asked for. */
  later<Node>(parse: (cursor: Cursor) => Node): () => Node {
    const fork = new Cursor(this.tokens, this.cplusplus, this.grammar);
    const [at, scope] = [this.at, this.scope];
    let node: Node | undefined;
    return () => (node ??= parse(Object.assign(fork, { at, scope, packs: this.packs })));
  }

  declare<Entry extends Declared>(entry: Entry): Entry {
    const known = this.scope.names.get(entry.name);
    const mayRepeat = entry.kind === 'function' || (entry.kind === 'typedef' && !this.namespaces);
    const repeats = mayRepeat && known?.kind === entry.kind;
    if (known && !repeats) refuse(entry, `${entry.name} is declared twice`);
    this.scope.names.set(entry.name, entry);
    return entry;
  }
}
