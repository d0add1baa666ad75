// What the lowering of C knows at one point of a function.
import { didYouMean, quote } from '../../base/errors.js';
import { obtain } from '../../base/lists.js';
import type { Fixed } from '../../kernel/kernel.js';
import type { Assembler } from '../../compiler/assembler.js';
import type { CType, Scalar } from './arithmetic.js';
import { refuse, type Syntax } from './syntax.js';

/** Which array a pointer is in is known when the function is read; only the offset varies. */
export interface Pointer {
  readonly array: string;
  readonly element: CType;
  /** In cells from the start of the array. */
  readonly offset: Fixed;
  /** The dimensions of what it points at: none for a scalar, one for a row. */
  readonly shape: readonly Fixed[];
  /** Set where the pointer stands for a whole array, for `sizeof`. */
  readonly length?: Fixed;
}

export type Value = Scalar | Pointer;

export const isPointer = (value: Value): value is Pointer => 'array' in value;

/** What a name or an lvalue stands for. A pointer variable takes its array from its first value. */
export type Location =
  | { readonly kind: 'fixed'; readonly value: Value }
  | { readonly kind: 'cell'; readonly pointer: Pointer }
  | { readonly kind: 'scalar'; readonly variable: string; readonly type: CType }
  | ({ readonly kind: 'pointer'; readonly variable: string; array?: string } & Pick<
      Pointer,
      'element' | 'shape'
    >);

export class Scope {
  /** Names at file level are worked out when first used, so unused code is never refused. */
  readonly pending = new Map<string, (use: Syntax) => Location>();
  private readonly names = new Map<string, Location>();

  constructor(private readonly outer?: Scope) {}

  declare(name: Syntax, location: Location): Location {
    if (this.names.has(name.text)) refuse(name, `${name.text} is declared twice`);
    this.names.set(name.text, location);
    return location;
  }

  find(use: Syntax): Location {
    const { text } = use;
    return (
      this.lookUp(use) ??
      refuse(use, `${quote(text)} is not declared${didYouMean(text, this.known())}`)
    );
  }

  private lookUp(use: Syntax): Location | undefined {
    const make = this.pending.get(use.text);
    this.pending.delete(use.text);
    if (make) return obtain(this.names, use.text, () => make(use));
    return this.names.get(use.text) ?? this.outer?.lookUp(use);
  }

  private known(): string[] {
    return [...this.names.keys(), ...this.pending.keys(), ...(this.outer?.known() ?? [])];
  }
}

export interface Context {
  readonly code: Assembler;
  readonly scope: Scope;
  /** What the whole function has so far, with the calls that are inlined. */
  readonly tally: { branches: number };
  /** A name for a variable or array that no other has. */
  readonly fresh: (stem: string) => string;
  /** Inlines a call of a function of the file. Gives undefined for one that returns nothing. */
  readonly inline: (call: Syntax, given: readonly Value[]) => Scalar | undefined;
  readonly functions: ReadonlyMap<string, Syntax>;
  /** Leaves the current function. */
  readonly leave: (statement: Syntax, value?: Scalar) => void;
  /** The blocks that `break` and `continue` go to. */
  readonly loop?: { readonly exit: number; readonly next: number };
}
