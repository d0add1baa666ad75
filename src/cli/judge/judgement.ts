// What `--check-with` found, as a result file keeps it and as it is printed.
import { counted } from '../../base/wording.js';

export interface Judgement {
  readonly compiler: string;
  readonly passed: boolean;
  /** The first difference. */
  readonly reason?: string;
  readonly calls: number;
  /** How many values were compared, and how often the mapped loop went round, in all. */
  readonly values: number;
  readonly iterations: number;
  /** The share of an output's largest value by which its floats may differ, if any. */
  readonly tolerance?: number;
  /** Set if whole calls were too long: the interpreter ran this many iterations of each loop. */
  readonly cutAfter?: number;
}

export function judgementText(judgement: Judgement): string {
  const { compiler, reason, calls, values, iterations, tolerance, cutAfter } = judgement;
  const cut = cutAfter
    ? `; whole calls are too long, so both left each for loop after ${cutAfter} iterations, and the interpreter stood in for the fabric`
    : '';
  if (reason) return `differs from ${compiler}: ${reason}${cut}`;
  const loop = iterations > 0 ? counted(iterations, 'iteration') : 'the mapped loop never entered';
  const within = tolerance ? `, floats to within ${tolerance.toExponential()}` : '';
  return `agrees with ${compiler} on ${counted(values, 'value')} of ${counted(calls, 'call')} (${loop})${within}${cut}`;
}
