// The loop at one II. Every operation of an iteration comes no later than its branch, so the loop
// needs no epilogue, and is right for any number of trips.
import type { Code } from '../../compiler/openedge/code.js';
import type { Value } from '../../compiler/openedge/values.js';
import { uniqueNames } from '../../kernel/program/operands.js';
import { MOST_STEPS, REGISTERS, columnOf, rowOf } from '../../machines/openedge/fabric.js';
import type { Problem } from '../problem.js';
import { ALL_PES, ProblemDraft, constantsIn, type Stretch } from './draft.js';

/** The local registers of each PE that hold values in flight. The others hold invariants. */
export const PASSING = 2;
export const HOLDING = REGISTERS - PASSING;
/** The entry and the EXIT take a step each. */
export const MOST_II = MOST_STEPS - 2;

export interface LoopStretch extends Stretch {
  readonly latch: number;
  /** Any schedule can be shifted round the torus until its branch is on one of these PEs. */
  readonly corner: readonly number[];
  /** By `kept` value that the loop computes: the task that marks its place after the branch. */
  readonly keepers: ReadonlyMap<Value, number>;
}

/** The operands that take a register of the PE for the whole loop. */
export function invariantsOf(value: Value): Value[] {
  const constants = constantsIn(value);
  return [
    ...new Set(value.operands.filter((each, at) => !each.varies && constants[at] === undefined)),
  ];
}

export function loopStretch(code: Code, ii: number): LoopStretch {
  const draft = new ProblemDraft(PASSING, ii);
  const fresh = uniqueNames('_');
  const pesFor = (value: Value): number[] =>
    ALL_PES.filter((pe) => !code.oneColumn.has(value) || columnOf(pe) === 0);
  const tasks = new Map(
    code.operations.map((value) => {
      const name = fresh(code.names.get(value) ?? value.op.toLowerCase());
      return [
        value,
        draft.operation(name, value, pesFor(value), invariantsOf(value).length, HOLDING),
      ];
    }),
  );
  const supply = (operand: Value, task: number): void => {
    const link = code.links.get(operand);
    draft.connect(tasks.get(link?.next ?? operand)!, task, link ? 1 : 0);
  };
  for (const [value, task] of tasks)
    constantsIn(value).forEach((constant, at) => {
      const operand = value.operands[at];
      if (operand.varies) supply(operand, task);
      else
        draft.jobs[task].supplies.push(
          constant === undefined ? { invariant: operand } : { constant },
        );
    });

  const latch = tasks.get(code.latch)!;
  const feeding = new Set(draft.edges.filter((edge) => !edge.distance).map(({ from }) => from));
  for (const task of tasks.values()) if (!feeding.has(task)) draft.order(task, latch, 0);
  for (const value of code.certain) draft.order(latch, tasks.get(value)!, 1, 1);
  for (const { from, to, distance } of code.orders)
    draft.order(tasks.get(from)!, tasks.get(to)!, 1, distance);
  const keepers = new Map<Value, number>();
  for (const kept of code.kept.filter(({ source }) => source!.varies)) {
    const task = draft.marker(
      fresh('result'),
      ALL_PES.map((pe) => [pe, `in${pe}`]),
    );
    supply(kept.source!, task);
    draft.order(latch, task, 1);
    draft.order(task, latch, -1);
    keepers.set(kept, task);
  }
  const corner = ALL_PES.filter((pe) => (code.oneColumn.size > 0 ? rowOf(pe) : pe) === 0);
  return { ...draft.finish(MOST_STEPS), latch, corner, keepers };
}

/** The loop with its branch just before the horizon. A shorter iteration can start later. */
export function endingAt(stretch: LoopStretch, horizon: number): LoopStretch {
  const { problem, latch } = stretch;
  const tasks = problem.tasks.with(latch, {
    ...problem.tasks[latch],
    between: [horizon - 1, horizon - 1],
  });
  return { ...stretch, problem: { ...problem, tasks, ceiling: horizon } };
}

/** The problem with its branch in the corner. That helps a solver, and hinders the router. */
export function cornered({ problem, latch, corner, pes }: LoopStretch): Problem {
  const task = problem.tasks[latch];
  const sites = task.sites.filter((site) => corner.includes(pes[site]));
  return { ...problem, tasks: problem.tasks.with(latch, { ...task, sites }) };
}
