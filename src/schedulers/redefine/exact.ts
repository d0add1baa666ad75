// The solver proposes and the simulator judges. A plan that runs slower than the model says is
// cut off and the solver asked again, until the bound meets the best simulated time.
import type { Encoding } from '../../../formulations/redefine/clock.js';
import { EXCLUSION, hyperOpModel } from '../../../formulations/redefine/index.js';
import { counted } from '../../base/lists.js';
import type { RedefineFabric } from '../../machines/redefine/fabric.js';
import type { Plan } from '../../machines/redefine/mapping.js';
import type { Solver } from '../../solvers/session.js';
import type { Search } from '../search.js';
import type { Incumbent } from './anneal.js';

export interface Closing {
  readonly fabric: RedefineFabric;
  readonly solver: Solver;
  readonly encoding: Encoding;
  /** Gives the time and the seed. */
  readonly search: Search<unknown>;
  /** A bound that is already proved. */
  readonly floor: number;
  onBound(cycles: number, reason: string): void;
  /** Called with each plan of the solver's, after the incumbent has tried it. */
  onPlan(plan: Plan, bound: number): Promise<void>;
}

/** Returns the bound that it reached. */
export async function closeGap(incumbent: Incumbent, { fabric, solver, encoding, search, floor, onBound, onPlan }: Closing): Promise<number> {
  const slower: Plan[] = [];
  let [bound, ceiling] = [floor, incumbent.cycles];
  let built: (ReturnType<typeof hyperOpModel> & { horizon: number }) | undefined;
  while (bound < incumbent.cycles && !search.over) {
    // The model's own optimum is found from above. From there the bound rises cycle by cycle.
    const horizon = Math.max(bound, Math.min(ceiling, incumbent.cycles) - 1);
    if (built?.horizon !== horizon) built = { ...hyperOpModel(incumbent.tasks, fabric, 'HyperOp', encoding, horizon), horizon };
    const { model, decode, exclude } = built;
    const question = {
      ...model,
      families: [...model.families, EXCLUSION],
      constraints: [...model.constraints, ...slower.map(exclude)],
      objective: undefined,
    };
    const goal = { seconds: search.remaining, seed: search.settings.seed + slower.length };
    const { status, values } = await solver.solve(question, goal, search.signal);
    if (status === 'infeasible') {
      bound = horizon + 1;
      const others = slower.length > 0 ? `, apart from ${counted(slower.length, 'mapping')} that simulated slower` : '';
      onBound(bound, `${solver.name} proved that these instructions have no mapping within ${horizon} cycles${others}`);
    } else if (!values) break;
    else {
      const { plan, cycles } = decode(values);
      ceiling = cycles;
      if (incumbent.try(plan).cycles > cycles) slower.push(plan);
      await onPlan(plan, bound);
    }
  }
  return bound;
}
