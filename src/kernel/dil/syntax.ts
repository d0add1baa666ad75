// The syntax tree of DIL, and its tokens. `at` is an offset into the source.
import { InputError, quote } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';

export type Expression = { readonly at: number } & (
  | { readonly kind: 'number'; readonly value: bigint }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'list'; readonly items: readonly Expression[] }
  | {
      readonly kind: 'index';
      readonly of: Expression;
      readonly high: Expression;
      readonly low?: Expression;
    }
  | { readonly kind: 'operator'; readonly op: string; readonly operands: readonly Expression[] }
);

/** Without a width, it is inferred and no value is ever cut short. */
export interface Type {
  readonly signed: boolean;
  readonly width?: Expression;
}

export interface Declaration {
  readonly at: number;
  readonly type: Type;
  readonly name: string;
  readonly sizes: readonly Expression[];
  readonly direction?: string;
  readonly value?: Expression;
}

export interface Assignment {
  readonly kind: 'assign';
  readonly at: number;
  readonly target: Expression;
  readonly delay: number;
  readonly value: Expression;
}

export type Statement =
  | Assignment
  | ({ readonly at: number } & (
      | { readonly kind: 'declare'; readonly declarations: readonly Declaration[] }
      | { readonly kind: 'call'; readonly name: string; readonly operands: readonly Expression[] }
      | { readonly kind: 'block'; readonly body: readonly Statement[] }
      | {
          readonly kind: 'if';
          readonly test: Expression;
          readonly then: Statement;
          readonly otherwise?: Statement;
        }
      | {
          readonly kind: 'for';
          readonly first: Statement;
          readonly test: Expression;
          readonly step: Assignment;
          readonly body: Statement;
        }
    ));

export interface Module {
  readonly at: number;
  readonly parameters: readonly Declaration[];
  readonly body: Statement;
}

export interface Program {
  readonly constants: readonly Statement[];
  readonly modules: ReadonlyMap<string, Module>;
}

export function errorAt(source: Source, at: number, cause: string): InputError {
  return new InputError(cause, placeAt(source, at));
}

const TOKEN =
  /\/\/.*|\/\*[^]*?\*\/|\/\*|<\d+=(?!=)|[\p{L}\d_]+|<<|>>|[<>=!+-]=|&&|\|\||\+\+|--|\S/gu;

export class Tokens {
  private readonly tokens: { text: string; at: number }[];
  private next = 0;

  constructor(readonly source: Source) {
    const all = [...source.text.matchAll(TOKEN)].map((match) => ({
      text: match[0],
      at: match.index,
    }));
    const unclosed = all.find(({ text }) => text === '/*');
    if (unclosed) throw errorAt(source, unclosed.at, 'this comment is never closed');
    this.tokens = all.filter(({ text }) => !/^\/[/*]/.test(text));
  }

  get at(): number {
    return this.tokens[this.next]?.at ?? this.source.text.trimEnd().length;
  }

  /** Empty at the end of the file. */
  peek(ahead = 0): string {
    return this.tokens[this.next + ahead]?.text ?? '';
  }

  take(): string {
    return this.tokens[this.next++].text;
  }

  accept(...texts: string[]): string | undefined {
    return texts.includes(this.peek()) ? this.take() : undefined;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.fail(quote(text));
  }

  name(): string {
    return /^[\p{L}_]/u.test(this.peek()) ? this.take() : this.fail('a name');
  }

  fail(wanted: string): never {
    const found = this.peek() ? quote(this.peek()) : 'the end of the file';
    // A missing semicolon belongs to the statement before, which may be on another line.
    const before = wanted === '";"' ? this.tokens[this.next - 1] : undefined;
    throw errorAt(
      this.source,
      before ? before.at + before.text.length : this.at,
      `expected ${wanted}, found ${found}`,
    );
  }
}
