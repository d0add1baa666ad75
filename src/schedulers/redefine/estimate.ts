import { transitOn } from '../../../formulations/redefine/variables.js';
import { compile } from '../../compiler/redefine/index.js';
import { isRefusal } from '../../machines/machine.js';
import type { RedefineFabric } from '../../machines/redefine/fabric.js';
import { measure } from '../../machines/redefine/measure.js';
import type { Job } from '../scheduler.js';
import { listPlan } from './list.js';

/** A call is timed only this far. */
const MOST_REGIONS = 1000;

/** The cycles of the seeded call under list scheduling, to compare two versions of a program by. */
export function estimateCycles({ kernel, fabric }: Job<RedefineFabric>): number[] {
  const code = compile(kernel, fabric);
  if (isRefusal(code)) return [Infinity];
  const transit = transitOn(fabric);
  const plans = code.hyperOps.map(({ tasks }) => listPlan(tasks, fabric, transit));
  const { cycles, fault } = measure(kernel, code, fabric, plans, undefined, MOST_REGIONS);
  return [fault ? Infinity : cycles];
}
