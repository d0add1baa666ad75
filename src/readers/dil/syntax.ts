// The syntax tree of DIL. `at` is an offset into the source.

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
