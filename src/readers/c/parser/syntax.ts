// C as it is parsed. Each name already points at its declaration, so scopes end here.
import { InputError, type Place } from '../../../base/errors.js';
import type { ScalarType } from '../../../kernel/program/program.js';

export interface Located {
  readonly place: Required<Place>;
}

export function refuse({ place }: Located, problem: string): never {
  throw new InputError(problem, place);
}

export type CType = ScalarType | 'bool';

export interface Qualifiers {
  readonly const?: boolean;
  readonly volatile?: boolean;
  readonly restrict?: boolean;
}

/** A type that may be named freely, and is refused only where an object of it is used. */
export interface UnsupportedType extends Located {
  readonly kind: 'unsupported';
  readonly problem: string;
}

/** A type as written: its sizes are still expressions. */
export type TypeName = Qualifiers &
  (
    | { readonly kind: 'scalar'; readonly name: CType; readonly implicit?: boolean }
    | { readonly kind: 'void' }
    | { readonly kind: 'auto' }
    | { readonly kind: 'named'; readonly typedef: Typedef }
    | { readonly kind: 'typeof'; readonly of: Expression }
    | { readonly kind: 'tagged'; readonly tag: Tag }
    | { readonly kind: 'pointer'; readonly to: TypeName; readonly reference?: boolean }
    | { readonly kind: 'array'; readonly of: TypeName; readonly length?: Expression }
    | FunctionType
    | UnsupportedType
  );

export interface FunctionType {
  readonly kind: 'function';
  readonly returns: TypeName;
  readonly parameters: readonly Variable[];
  readonly variadic?: boolean;
}

/** A struct, union or enumeration. It is filled in when its braces are reached. */
export interface Tag extends Located {
  readonly kind: 'struct' | 'union' | 'enum';
  readonly name: string;
  members?: readonly { readonly name: string; readonly type: TypeName }[];
  enumerators?: readonly Enumerator[];
  /** Why it cannot be used. */
  problem?: string;
  /** An attribute sets its layout, so its size is not known. */
  packed?: boolean;
}

interface Named extends Located {
  readonly name: string;
}

export interface Typedef extends Named {
  readonly kind: 'typedef';
  readonly type: TypeName;
}

/** Its value is `base + offset`. */
export interface Enumerator extends Named {
  readonly kind: 'enumerator';
  readonly base?: Expression;
  readonly offset: number;
  readonly previous?: Enumerator;
}

/** The declarations of one global are merged as they come. */
export interface Variable extends Named {
  readonly kind: 'variable';
  type: TypeName;
  /** `extern` is a global that this file declares and does not define. */
  storage: 'automatic' | 'static' | 'global' | 'extern';
  /** The function of a static local. */
  readonly owner?: string;
  /** At file level it is parsed when first asked for. */
  initialiser?: () => Initialiser;
}

/** A name whose declaration could not be read. */
export interface Unreadable extends Named {
  readonly kind: 'unreadable';
  readonly error: InputError;
}

export type Declared =
  Variable | Typedef | Enumerator | Unreadable | (Named & { readonly kind: 'function' });

export type Initialiser = Expression | InitialiserList;

export interface InitialiserList extends Located {
  readonly kind: 'list';
  readonly items: readonly {
    /** Members by name, and elements by index. */
    readonly designators: readonly (string | Expression)[];
    readonly value: Initialiser;
  }[];
}

interface Operands {
  readonly operator: string;
  readonly left: Expression;
  readonly right: Expression;
}

/** `a[i]` is parsed as `*(a + i)`, and `p->x` as `(*p).x`. */
export type Expression = Located &
  (
    | { readonly kind: 'literal'; readonly text: string }
    | { readonly kind: 'string'; readonly bytes: readonly number[] }
    | { readonly kind: 'variable'; readonly variable: Variable }
    | { readonly kind: 'enumerator'; readonly enumerator: Enumerator }
    | { readonly kind: 'unary'; readonly operator: string; readonly operand: Expression }
    | { readonly kind: 'postfix'; readonly operator: string; readonly operand: Expression }
    | ({ readonly kind: 'binary' } & Operands)
    | ({ readonly kind: 'assignment' } & Operands)
    | { readonly kind: 'choice'; readonly test: Expression; readonly arms: readonly Expression[] }
    | { readonly kind: 'member'; readonly operand: Expression; readonly name: string }
    | { readonly kind: 'cast'; readonly type: TypeName; readonly operand: Expression }
    | { readonly kind: 'sizeof'; readonly type: TypeName }
    | { readonly kind: 'compound'; readonly variable: Variable }
    | { readonly kind: 'block'; readonly statements: readonly Statement[] }
    | { readonly kind: 'unsupported'; readonly problem: string }
    | {
        readonly kind: 'call';
        readonly name: string;
        readonly given: readonly Expression[];
        /** It was written `std::name`. */
        readonly qualified: boolean;
      }
  );

export type ExpressionOf<Kind> = Extract<Expression, { kind: Kind }>;

/** Where a `goto` or a `switch` jumps to. A case has one value, or the two ends of a range. */
export interface Label extends Located {
  readonly values: readonly Expression[];
  /** Set on a named label until a `goto` names it. */
  idle?: boolean;
}

export type Statement = Located &
  (
    | { readonly kind: 'expression'; readonly expression: Expression }
    | { readonly kind: 'declaration'; readonly declared: readonly (Variable | Typedef)[] }
    | { readonly kind: 'block'; readonly statements: readonly Statement[] }
    | {
        readonly kind: 'if';
        readonly test: Expression;
        readonly consequence: Statement;
        readonly alternative?: Statement;
      }
    | {
        readonly kind: 'loop';
        readonly start?: Statement;
        readonly test?: Expression;
        readonly update?: Expression;
        readonly body: Statement;
        readonly testsFirst: boolean;
      }
    | {
        readonly kind: 'switch';
        readonly value: Expression;
        readonly cases: readonly Label[];
        readonly body: Statement;
      }
    | { readonly kind: 'label' | 'goto'; readonly label: Label }
    | { readonly kind: 'break' | 'continue' }
    | { readonly kind: 'return'; readonly value?: Expression }
  );

export type StatementOf<Kind> = Extract<Statement, { kind: Kind }>;

/** The operands of an expression that are evaluated. */
export function operandsOf(node: Expression): readonly Expression[] {
  if ('operand' in node) return [node.operand];
  if ('left' in node) return [node.left, node.right];
  if (node.kind === 'choice') return [node.test, ...node.arms];
  return node.kind === 'call' ? node.given : [];
}
