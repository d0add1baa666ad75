// What a kernel costs, read from its words alone.
import { range, sum } from '../../base/lists.js';
import type { Metrics } from '../metrics.js';
import { isConditional, stepCycles, type Instruction } from './instruction.js';

export type Steps = readonly (readonly Instruction[])[];

/** Where a branch leads, if that does not depend on a register. */
export function targetOf({ op, a, b, imm }: Instruction): number | undefined {
  if (isConditional(op)) return imm & 31;
  const known = [a, b].every((source) => source === 'IMM' || source === 'ZERO');
  return op === 'JUMP' && known
    ? (imm * (Number(a === 'IMM') + Number(b === 'IMM'))) & 31
    : undefined;
}

/** The first and last step of each stretch that a branch repeats. */
export function backEdges(steps: Steps): [number, number][] {
  return steps.flatMap((step, last) =>
    step.flatMap((instruction): [number, number][] => {
      const first = targetOf(instruction) ?? Infinity;
      return first <= last ? [[first, last]] : [];
    }),
  );
}

/** The longest loop that holds no other. */
export function innerLoop(steps: Steps): [number, number] | undefined {
  const loops = backEdges(steps);
  return loops
    .filter(([first, last]) => !loops.some(([from, to]) => from > first && to <= last))
    .sort((left, right) => right[1] - right[0] - (left[1] - left[0]))[0];
}

/**
 * A launch that goes once through every step and N times round the loop takes overhead + N *
 * cycles.
 */
export function metricsOf(steps: Steps, loop?: readonly [number, number]): Metrics {
  const cycles = steps.map(stepCycles);
  if (!loop) return { overheadCycles: 1 + sum(cycles), contexts: steps.length };
  const inside = range(loop[1] + 1).slice(loop[0]);
  const cyclesPerIteration = sum(inside.map((step) => cycles[step]));
  return {
    cyclesPerIteration,
    ii: inside.length,
    overheadCycles: 1 + sum(cycles) - cyclesPerIteration,
    contexts: steps.length,
    throughput: 1 / cyclesPerIteration,
  };
}
