// A graph as another tool's file gives it, with whatever that leaves out.
import { InputError, quote, type Place } from '../../base/errors.js';
import type { ValueType } from '../../kernel/kernel.js';

export type DataType = ValueType | 'u64';

export interface SketchNode {
  readonly name: string;
  readonly role: 'op' | 'input' | 'output' | 'const' | 'invariant' | 'result';
  readonly op?: string;
  /** A constant's value, as written. */
  readonly value?: string;
  readonly type?: DataType;
  readonly array?: string;
  readonly aliasSet?: number;
  /** For a lane of a vector port, or a node that is known to users by another name. */
  readonly port?: string;
  readonly lane?: number;
  readonly group?: number;
  readonly place: () => Place;
}

export interface Wire {
  readonly from: number;
  readonly to: number;
  /** Which operand it is. Without one it takes the first that is free. */
  readonly slot?: number | 'if' | 'unless' | 'order';
  readonly distance?: number;
  /** Numbers, or names of invariants. */
  readonly init?: readonly string[];
  /** It gives only the first value of an operand that another wire carries. */
  readonly initial?: boolean;
  /** An ordering edge that stands for control flow, and so says nothing about memory. */
  readonly control?: boolean;
}

export interface Sketch {
  readonly nodes: readonly SketchNode[];
  readonly wires: readonly Wire[];
  readonly assumptions: readonly string[];
  /** Accesses to one named array see each other's stores even without an ordering edge. */
  readonly arraysAlias: boolean;
}

/** The value of an attribute that counts something; `what` names it in the error. */
export function wholeNumber(what: string, text: string, place: () => Place): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InputError(`${what} must be a whole number, not ${quote(text)}`, place());
}
