// The run whose length is a schedule's `cycles`.
import type { Kernel } from '../../kernel/kernel.js';
import { headerAsRead, programAsRead } from '../../kernel/program/directives.js';
import type { Call } from '../../kernel/program/program.js';
import { seededCall } from '../../kernel/program/seeded-call.js';
import type { Code } from './hyperop.js';
import { configure } from './configure.js';
import type { RedefineFabric } from './fabric.js';
import type { Plan } from './mapping.js';
import { simulateCall, timeIteration, type Run } from './simulate.js';

/** A longer call is timed only this far. */
const MOST_REGIONS = 10_000;
/** Not the search's seed, so that all schedules of a function are timed on the same arguments. */
const SEED = 1;

const calls = new WeakMap<Kernel, Call>();

/** One iteration of a plain kernel, or one call of a function with seeded arguments. */
export function measure(
  kernel: Kernel,
  code: Code,
  fabric: RedefineFabric,
  plans: readonly Plan[],
  contexts?: readonly number[],
  mostRegions = MOST_REGIONS,
): Run {
  const configuration = configure(code, fabric, plans, contexts);
  const { program } = kernel;
  if (!program) return timeIteration(fabric, configuration);
  if (!calls.has(kernel))
    calls.set(kernel, seededCall(programAsRead(kernel), headerAsRead(kernel), SEED).call);
  return simulateCall(program, fabric, configuration, calls.get(kernel)!, {
    mostRegions,
  });
}
