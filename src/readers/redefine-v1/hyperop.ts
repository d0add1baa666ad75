// A HyperOp while it is formed: instructions, and who sends what to whom.
import type { Instruction } from '../../kernel/kernel.js';
import type { Unit } from '../../machines/redefine/fabric.js';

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
  /** Of a load or store: the row of its array's bank. */
  readonly bank?: number;
  readonly feeds: readonly Feed[];
  readonly sends: readonly Send[];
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

export function isTaskSend(send: Send): send is TaskSend {
  return 'task' in send;
}

/** Whether the tasks can all have a slot, by Hall's condition on each set of hosts. */
export function fitsSlots(
  tasks: readonly Pick<Task, 'hosts'>[],
  free: (router: number) => number,
): boolean {
  const counts = new Map<readonly number[], number>();
  for (const { hosts } of tasks) counts.set(hosts, (counts.get(hosts) ?? 0) + 1);
  return [...counts.keys()].every((hosts) => {
    let spare = hosts.reduce((total, router) => total + free(router), 0);
    for (const [others, count] of counts)
      if (others.every((router) => hosts.includes(router))) spare -= count;
    return spare >= 0;
  });
}
