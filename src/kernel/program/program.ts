// A whole function, as a control-flow graph of dataflow blocks.
import type { Fixed, OpNode, Operand } from '../node.js';
import type { MemoryImage, StoredCells } from '../memory.js';
import type { Word } from '../words.js';

export const SCALAR_TYPES = [
  'i8',
  'u8',
  'i16',
  'u16',
  'i32',
  'u32',
  'i64',
  'u64',
  'f32',
  'f64',
] as const;

/** Narrow integers are held extended to 32 bits, in variables and in memory alike. */
export type ScalarType = (typeof SCALAR_TYPES)[number];

/** A scalar parameter: a variable that the caller sets. Every other variable starts at zero. */
export interface Parameter {
  readonly name: string;
  readonly type: ScalarType;
}

/** Loads and stores name their array, and address it by cell from 0, row by row. */
export interface ProgramArray {
  readonly name: string;
  readonly type: ScalarType;
  /** Only a table is constant. A result is written for the caller, who sees it by value. */
  readonly kind: 'parameter' | 'global' | 'table' | 'local' | 'result';
  /** No parameter but itself points into it. */
  readonly restrict?: boolean;
  /** Every access counts, and a load may give a new value each time. */
  readonly volatile?: boolean;
  /** Set if it holds the member of this name for each of some structs. */
  readonly member?: string;
  /** Its cells are pointers: offsets into another array. */
  readonly pointers?: boolean;
  /** The number of cells, where the program fixes it. */
  readonly length?: number;
  /** The first cells of a table or an initialised global, as words in decimal. The rest are zero. */
  readonly cells?: readonly string[];
}

/** Where the parts of one element lie. Each member of a struct has arrays of its own. */
export type Layout =
  | { readonly array: string }
  | { readonly members: readonly Member[] }
  | { readonly rows: string; readonly to: Layout };

export interface Member {
  readonly name: string;
  /** Its dimensions, if it is an array. */
  readonly shape: readonly number[];
  readonly element: Layout;
}

/** Memory that the inputs or outputs name. */
export interface Datum {
  readonly name: string;
  /** A `copy` is a struct that is passed by value. */
  readonly role: 'pointer' | 'copy' | 'global' | 'return';
  /** The dimensions of an object of fixed size. What a pointer points at has no shape. */
  readonly shape?: readonly number[];
  readonly element: Layout;
  /** The inputs may leave it to its initialiser. */
  readonly optional?: boolean;
  /** The function of a static local. */
  readonly owner?: string;
  /** Its name in C, where something else has taken that. */
  readonly variable?: string;
}

/** Sets a variable when its block ends. All the writes of a block happen at once. */
export interface Write {
  readonly variable: string;
  readonly value: Operand;
}

/**
 * Straight-line code. An operand is a constant, an earlier node of the same block (never with a
 * distance), or `{ invariant: name }`: what that variable held when the block began. The operations
 * are those of `operations/scalar.ts`, `load` (address) and `store` (value, address). None is
 * predicated, and loads and stores take effect in the order listed.
 */
export interface Dataflow {
  readonly nodes: readonly OpNode[];
  readonly writes: readonly Write[];
}

/** Where control goes next. Its operands are read like a node's, so before the block's writes. */
export type Terminator =
  | { readonly kind: 'jump'; readonly to: number }
  | {
      readonly kind: 'branch';
      /** True unless zero. */
      readonly condition: Operand;
      readonly whenTrue: number;
      readonly whenFalse: number;
    }
  | {
      readonly kind: 'return';
      readonly value?: Operand;
      /** Why the call breaks off here, as after a failed `assert`. */
      readonly stop?: string;
    };

export interface Block extends Dataflow {
  readonly end: Terminator;
  /** The source line on which the block begins. */
  readonly line: number;
  /** By division or floating-point operation: the first source line that has it. */
  readonly lines?: Readonly<Record<string, number>>;
  /** Its first call of `printf` or the like, which only the host can make. */
  readonly prints?: { readonly name: string; readonly line: number };
}

/**
 * Blocks are in reverse postorder from block 0, the entry, and the graph is reducible: an edge to
 * the same or an earlier block is a loop's back edge. Only variables that are read later are written.
 */
export interface Program {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly arrays: readonly ProgramArray[];
  /** All but the plain pointer parameters, which `dataOf` adds. */
  readonly data?: readonly Datum[];
  readonly returns?: ScalarType;
  readonly blocks: readonly Block[];
  /** Typical values of scalar parameters, as words in decimal, for runs without given inputs. */
  readonly sample?: Readonly<Record<string, string>>;
}

export interface RegroupedSum {
  readonly variable: string;
  readonly type: 'f32' | 'f64';
}

/** A load or store of a kernel whose address in iteration k is `start + k * stride`, in 32 bits. */
export interface StridedAccess {
  readonly node: number;
  readonly start: Fixed;
  readonly stride: Fixed;
}

/**
 * How a kernel stands in for one innermost loop of its program. On reaching `header` the host runs
 * `setup`, then the kernel for at least one iteration, with the program's variables as invariants.
 * It then advances the `inductions` and copies each of the kernel's results to the variable of that
 * name. A loop has `trips`, `exit` or both.
 */
export interface MappedLoop {
  readonly header: number;
  /** The blocks that the kernel replaces, the header first. */
  readonly blocks: readonly number[];
  /** Set if the user picked this loop. */
  readonly marked?: boolean;
  /** Hoisted code, which computes the kernel's other invariants. */
  readonly setup: Dataflow;
  /** The number of iterations, unless `exit` ends the loop sooner. */
  readonly trips?: Fixed;
  /** The block that follows when the trips run out. */
  readonly next?: number;
  readonly exit?: LoopExit;
  /** Variables that grow by `step` in each iteration. */
  readonly inductions: readonly { readonly variable: string; readonly step: Fixed }[];
  readonly strided: readonly StridedAccess[];
  /** Float sums that the kernel adds in another order than the program does. */
  readonly regrouped?: readonly RegroupedSum[];
}

/**
 * An exit that depends on data. Iterations past it are harmless: they store nothing and keep the
 * results that matter, since both are guarded by `node` at distance 1. A machine may therefore stop
 * after the exiting iteration or any later one.
 */
export interface LoopExit {
  /** The kernel node that is 1 while the loop goes on, and 0 from the exiting iteration onward. */
  readonly node: number;
  /** The result that holds that node's last value. */
  readonly running: string;
  /** What the host sets when the loop leaves by this exit, from constants and results. */
  readonly writes: readonly Write[];
  /** The block that follows: a constant, or a variable among the results. */
  readonly target: Fixed;
}

/** What one pointer in memory points at when a call begins, and how the inputs wrote that. */
export interface Row {
  readonly start: number;
  readonly length: number;
  readonly given: unknown;
}

/** Everything that one call of a program reads. */
export interface Call {
  /** A word for each scalar parameter. */
  readonly scalars: ReadonlyMap<string, Word>;
  /** Every array, tables included. Pass it to `createMemory`, which makes overlaps work. */
  readonly memory: MemoryImage;
  /** The number of cells of each array that has an end. Seeded arrays have none. */
  readonly lengths: ReadonlyMap<string, number>;
  /** By array of pointers. */
  readonly rows?: ReadonlyMap<string, readonly Row[]>;
  /** By array: the cells that lie between its rows, and belong to none. */
  readonly gaps?: ReadonlyMap<string, ReadonlySet<number>>;
  /** Set if the user gave these inputs, who must then hear if the call breaks off. */
  readonly given?: boolean;
}

/** Everything that one call produces. */
export interface Effects {
  readonly returned?: Word;
  /** As `Memory.stored` gives them. */
  readonly stored: readonly StoredCells[];
}

export function successorsOf({ end }: Pick<Block, 'end'>): number[] {
  if (end.kind === 'return') return [];
  return end.kind === 'jump' ? [end.to] : [end.whenTrue, end.whenFalse];
}

/** Whether two arrays, given by name, can share a cell that one of them writes. */
export function mayOverlap(
  { arrays }: Pick<Program, 'arrays'>,
  one: string,
  other: string,
): boolean {
  if (one === other) return true;
  const pair = arrays.filter(({ name }) => name === one || name === other);
  const [first, second] = pair;
  return (
    pair.every(({ kind, restrict }) => (kind === 'parameter' || kind === 'global') && !restrict) &&
    pair.some(({ kind }) => kind === 'parameter') &&
    first.type === second.type &&
    first.pointers === second.pointers &&
    (!first.member || !second.member || first.member === second.member)
  );
}
