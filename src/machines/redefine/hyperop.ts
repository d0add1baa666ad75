// What the machine runs: regions of HyperOps, their instructions, and who sends what to whom.
import type { Fixed, Instruction, Kernel } from '../../kernel/kernel.js';
import type { Unit } from './fabric.js';

/** An instruction names at most this many destinations. */
export const DESTINATIONS = 3;
/** The ports of a slot beyond its operands. A trigger carries order and no data. */
export const [PREDICATE, TRIGGER] = [8, 9];

export interface TaskSend {
  readonly task: number;
  readonly port: number;
}

/** A destination: a port of a task, an operand of a later HyperOp, or a variable. */
export type Send =
  TaskSend | { readonly hyperOp: number; readonly operand: number } | { readonly variable: string };

/** An operand that comes with the launch. */
export type Feed = { readonly port: number } & (
  { readonly constant: string } | { readonly input: number }
);

export interface Task {
  /** Unique in its HyperOp. */
  readonly name: string;
  readonly instruction: Instruction;
  /** With the predicate, if there is one. */
  readonly operandCount: number;
  readonly unit: Unit;
  /** The CEs of the window that have the unit. */
  readonly hosts: readonly number[];
  /** Of a load or store: the access router of its array's bank. */
  readonly bank?: number;
  readonly feeds: readonly Feed[];
  readonly sends: readonly Send[];
  /** In a dataflow graph: the kernel's node that it computes. */
  readonly node?: number;
  /** A MOV that the compiler added for fan-out. */
  readonly inserted?: boolean;
}

/** An operand of a context: a copy of a variable, or a value from an earlier HyperOp. */
export type Input = { readonly variable: string } | { readonly hyperOp: number };

export interface HyperOp {
  readonly region: number;
  /** Each after those that send to it. */
  readonly tasks: readonly Task[];
  readonly inputs: readonly Input[];
  /** HyperOps that must have ended first, to keep memory in order. */
  readonly after: readonly number[];
}

/** Where control goes when a region is done. The last exit has no condition. */
export interface Exit {
  readonly when?: { readonly variable: string; readonly negated: boolean };
  /** A region, or RETURN. */
  readonly to: number;
}

export const RETURN = -1;
/** The variable that takes a function's result. */
export const RETURNED = 'return';

/** Sets a variable without an instruction. `{ invariant }` is a variable as the region began. */
export interface Copy {
  readonly variable: string;
  readonly value: Fixed;
}

/** A kernel as the machine runs it. Regions run one at a time, from region 0. */
export interface Code {
  readonly regions: readonly {
    readonly name: string;
    readonly copies: readonly Copy[];
    readonly exits: readonly Exit[];
  }[];
  /** Region by region; within a region, each after those that feed it. */
  readonly hyperOps: readonly HyperOp[];
  /** Variables that do not start at zero. Here `{ invariant }` is one of the kernel's. */
  readonly presets: readonly Copy[];
  /** Variables that the host sets before each iteration. */
  readonly streamed: readonly string[];
}

/** The variables through which the host feeds and reads a dataflow graph. */
export const laneVariable = (node: number): string => `lane ${node}`;
export const resultVariable = (name: string): string => `result ${name}`;
export const invariantVariable = (name: string): string => `invariant ${name}`;

export function streamedVariables({ nodes, program }: Kernel): string[] {
  return program
    ? []
    : nodes.flatMap(({ kind }, node) => (kind === 'input' ? [laneVariable(node)] : []));
}

/** The variables that a region sets, once for each copy or destination that does so. */
export function writtenIn({ regions, hyperOps }: Code, region: number): string[] {
  const sends = hyperOps
    .filter((hyperOp) => hyperOp.region === region)
    .flatMap(({ tasks }) => tasks.flatMap((task) => task.sends));
  return [...regions[region].copies, ...sends].flatMap((each) =>
    'variable' in each ? [each.variable] : [],
  );
}

export function isTaskSend(send: Send): send is TaskSend {
  return 'task' in send;
}

/** The HyperOps that write into this one's context. */
export function feedersOf({ inputs, after }: HyperOp): number[] {
  return [
    ...new Set([
      ...inputs.flatMap((input) => ('hyperOp' in input ? [input.hyperOp] : [])),
      ...after,
    ]),
  ];
}
