// What the lowering of C knows at one point of a function.
import { InputError } from '../../base/errors.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { obtain } from '../../base/lists.js';
import { Assembler } from '../../compiler/assembler.js';
import type { Fixed } from '../../kernel/kernel.js';
import { ZERO, integer, uniqueNames } from '../../kernel/program/operands.js';
import type { Datum } from '../../kernel/program/program.js';
import { isReal, lowOf, type Scalar } from './arithmetic.js';
import {
  refuse,
  type Enumerator,
  type Expression,
  type Label,
  type Located,
  type Statement,
  type Tag,
  type Typedef,
  type Variable,
} from './parser/syntax.js';
import type { Definition, Unit } from './parser/unit.js';
import type { Region, Regions } from './regions.js';
import { VOID, type Type } from './types.js';

/** A pointer, or the object that an lvalue stands for. */
export interface Pointer {
  readonly to: Type;
  /** The regions that it may be in, and the id of the one that it is in, or 0 if it is null. */
  readonly targets: readonly Region[];
  readonly which: Fixed;
  readonly nullable?: boolean;
  /** In elements from the start of the region. */
  readonly offset: Fixed;
}

/** The value of a struct stays where it is until it is copied. */
export type Value = Scalar | Pointer | { readonly struct: Pointer };

export const NULL: Pointer = { to: VOID, targets: [], which: ZERO, nullable: true, offset: ZERO };
export const isScalar = (value: Value): value is Scalar => 'type' in value;
export const isPointer = (value: Value): value is Pointer => 'to' in value;

export function startOf(region: Region, to: Type): Pointer {
  return { to, targets: [region], which: integer(region.id), offset: ZERO };
}

export function typeOfValue(value: Value): Type {
  if (isScalar(value)) return { kind: 'scalar', name: value.type };
  return isPointer(value) ? { kind: 'pointer', to: value.to } : value.struct.to;
}

export function asScalar(value: Value, at: Located): Scalar {
  if (isScalar(value)) return value;
  return refuse(at, `a ${isPointer(value) ? 'pointer' : 'struct'} cannot be used as a number`);
}

export function asPointer(value: Value, at: Located): Pointer {
  return isPointer(value) ? value : refuse(at, 'expected an array or a pointer into one');
}

export function asInteger(value: Value, at: Located): Scalar {
  const scalar = asScalar(value, at);
  return isReal(scalar.type) ? refuse(at, 'expected an integer') : scalar;
}

/** Addresses and lengths have 32 bits. */
export function asIndex({ code }: Context, value: Value, at: Located): Fixed {
  return lowOf(code, asInteger(value, at));
}

/** Memory that the inputs and outputs name, before its layout is known. */
export type Exposed = Omit<Datum, 'element'> & { readonly region: Region };

/** One lowering of the whole function, with the calls that are inlined. */
export class Round {
  /** Nothing is recursive, so each variable has one object at a time. */
  readonly objects = new Map<Variable, Pointer>();
  readonly types = new Map<Typedef | Tag, Type>();
  readonly enumerators = new Map<Enumerator, Scalar>();
  readonly arrays = new Map<Region, string>();
  readonly exposed: Exposed[] = [];
  /** What must run before the function's first statement. */
  readonly prologue: ((context: Context) => void)[] = [];
  branches = 0;
  /** An error that stands only if no later round learns more. */
  doubt?: InputError;
  private readonly freshArray = uniqueNames('.');
  private steps = 0;
  private depth = 0;

  arrayOf(region: Region): string {
    const suffix = region.element?.kind === 'pointer' ? '.rows' : '';
    return obtain(this.arrays, region, () => this.freshArray(region.name + suffix));
  }

  suspect({ place }: Located, problem: string): void {
    this.doubt ??= new InputError(problem, place);
  }

  /** Bounds the work and the stack, which inlining and chains of declarations multiply. */
  step<Result>({ place }: Located, work: () => Result): Result {
    checkLimit('operations', ++this.steps / 10, 5 * LIMITS.nodes, place);
    checkLimit('levels of nesting', ++this.depth, 6 * LIMITS.nesting, place);
    const result = work();
    this.depth--;
    return result;
  }
}

/** The parts of the lowering that come first reach the later ones through this. */
export interface Lowering {
  /** Undefined for an expression of type void. */
  perform(context: Context, node: Expression): Value | undefined;
  locate(context: Context, node: Expression): Pointer;
  execute(context: Context, node: Statement): void;
}

export interface Context extends Lowering {
  readonly unit: Unit;
  readonly regions: Regions;
  readonly round: Round;
  readonly code: Assembler;
  /** The functions that have been entered, and a key for the calls that entered them. */
  readonly active: readonly Definition[];
  readonly site: string;
  readonly labels: Map<Label, { readonly block: number; entered?: boolean }>;
  /** Leaves the current function. */
  readonly leave: (at: Located, value?: Value) => void;
  /** Ends the whole call, for the given reason. */
  readonly stop: (code: Assembler, reason: string) => void;
  /** The blocks that `break` and `continue` go to. */
  readonly exit?: number;
  readonly next?: number;
}

export function evaluate(context: Context, node: Expression): Value {
  return context.perform(context, node) ?? refuse(node, 'this expression has no value');
}

export const isLvalue = (node: Expression): boolean =>
  /^(variable|member|string|compound)$/.test(node.kind) ||
  (node.kind === 'unary' && node.operator === '*');

/** The type of an expression that is not evaluated, so that its code goes nowhere. */
export function typeOf(context: Context, node: Expression): Type {
  const { doubt } = context.round;
  const aside = {
    ...context,
    code: new Assembler(0),
    labels: new Map(),
    leave: () => {},
    stop: () => {},
  };
  const object = isLvalue(node) ? context.locate(aside, node) : undefined;
  const value = object ? undefined : context.perform(aside, node);
  context.round.doubt = doubt;
  return object?.to ?? (value ? typeOfValue(value) : VOID);
}

export function countBranch({ round }: Context, { place }: Located): void {
  checkLimit('branches', ++round.branches, LIMITS.branches, place);
}
