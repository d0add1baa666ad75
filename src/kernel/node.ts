// The nodes of a dataflow graph, of which both kernels and the blocks of programs are made.

/** An operand that needs no route: a 64-bit constant in decimal, or a loop-invariant input. */
export type Fixed = { readonly constant: string } | { readonly invariant: string };

/** The value of a node, from this iteration or from `distance` iterations before. */
export interface Use {
  readonly node: number;
  readonly distance?: number;
  /** What the first `distance` iterations read instead, in order; zero where missing. */
  readonly init?: readonly Fixed[];
}

export type Operand = Use | Fixed;

interface NodeBase {
  readonly name: string;
  /** Groups are independent graphs in one configuration. Absent means group 0. */
  readonly group?: number;
  readonly operands: readonly Operand[];
}

/** One lane of a port that is streamed in or out on every iteration. */
export interface LaneNode extends NodeBase {
  readonly kind: 'input' | 'output';
  readonly lane: number;
  /** Set on the lanes of a port declared with a width, even a width of one. */
  readonly vector?: boolean;
}

/** What a PE must know to execute an operation, apart from where its operands come from. */
export interface Instruction {
  readonly op: string;
  /** The last operand is a predicate: unless its truth equals this, the result is invalid. */
  readonly predicate?: boolean;
  /** The memory that a load or store addresses, cell by cell. Absent means "memory". */
  readonly array?: string;
  /** Accesses in different alias sets are taken never to touch the same cell. */
  readonly aliasSet?: number;
}

export interface OpNode extends NodeBase, Instruction {
  readonly kind: 'op';
}

export type KernelNode = LaneNode | OpNode;
