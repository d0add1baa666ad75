// The least cycles per iteration by counting: steps, plus one for each access, plus stalls.
import { sum } from '../../base/lists.js';
import { counted, listed } from '../../base/wording.js';
import type { Code } from '../../compiler/openedge/code.js';
import type { Value } from '../../compiler/openedge/values.js';
import { PES } from '../../machines/openedge/fabric.js';
import { isAccess, isConditional, isMultiply } from '../../machines/openedge/instruction.js';
import { recurrenceAmong } from '../least-ii.js';
import type { Precedence, Problem } from '../problem.js';
import { HOLDING, MOST_II, invariantsOf, loopStretch } from './loop.js';

/** A step that multiplies has time for this many accesses. */
export const HIDDEN = 2;

export interface Counts {
  readonly ii: number;
  readonly accesses: number;
  /** Cycles for which multiplications stall even when they all share a step. */
  readonly stalls: number;
  readonly cycles: number;
  readonly reason: string;
  /** Why the loop fits at no II, if counting shows that. */
  readonly misfit?: string;
}

/** Every dependence of a problem, with its least gap. */
export const linksOf = ({ tasks, sites, edges, precedences }: Problem): Precedence[] => [
  ...edges.map((edge) => ({ ...edge, gap: sites[tasks[edge.from].sites[0]].latency })),
  ...precedences,
];

export function countsOf(code: Code): Counts {
  const { operations } = code;
  const count = (test: (op: string) => boolean): number =>
    operations.filter(({ op }) => test(op)).length;
  const { problem } = loopStretch(code, 1);
  const recurrence = recurrenceAmong(
    problem.tasks.map(({ name }) => name),
    linksOf(problem),
  );
  const chain = listed(recurrence?.cycle.map(({ from }) => problem.tasks[from].name) ?? []);
  const [[ii, cause]] = (
    [
      [
        Math.ceil(operations.length / PES),
        `${counted(operations.length, 'operation')} on ${PES} PEs`,
      ],
      [count(isConditional), 'as many branches'],
      [recurrence?.ii ?? 1, `the recurrence through ${chain}`],
    ] as [number, string][]
  ).sort((left, right) => right[0] - left[0]);
  const accesses = count(isAccess);
  const stalls = count(isMultiply) > 0 ? Math.max(0, HIDDEN - accesses) : 0;
  const parts = [
    `${counted(ii, 'step')} for ${cause}`,
    accesses > 0 && `${counted(accesses, 'cycle')} for loads and stores`,
    stalls > 0 && `${stalls} more to multiply`,
  ].filter((part) => part !== false);
  const invariants = sum(operations.map((value) => invariantsOf(value).length));
  const depths = new Map<Value, number>();
  for (const value of operations)
    depths.set(value, 1 + Math.max(0, ...value.operands.map((each) => depths.get(each) ?? 0)));
  const depth = Math.max(...depths.values());
  const room = `a kernel has room for ${MOST_II}`;
  const misfit = [
    ii > MOST_II && `needs ${parts[0]}, and ${room}`,
    depth > MOST_II && `has a chain of ${depth} operations, and ${room}`,
    invariants > HOLDING * PES &&
      `reads ${invariants} invariants, and the PEs have ${HOLDING * PES} registers for them`,
  ].find((cause) => cause !== false);
  return { ii, accesses, stalls, cycles: ii + accesses + stalls, reason: listed(parts), misfit };
}
