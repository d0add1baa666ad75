// The solver proposes and the simulator judges. Where a plan runs slower than the model says, the
// model gains the outputs at which packets queued or, failing that, a cut against that one plan.
// This repeats until the bound meets the best simulated time.
import type { Encoding } from '../../../formulations/redefine/clock.js';
import { hyperOpModel, without } from '../../../formulations/redefine/index.js';
import type { RedefineFabric } from '../../machines/redefine/fabric.js';
import type { Plan } from '../../machines/redefine/mapping.js';
import type { Solver } from '../../solvers/session.js';
import type { Search } from '../search.js';
import { ask } from '../solving.js';
import { anneal, type Incumbent } from './anneal.js';

/** What a model had to gain before it had no solution. */
export interface Refinement {
  /** The router outputs at which contention counts. */
  readonly watched: readonly number[];
  /** Plans that run for longer than the model says. */
  readonly slower: readonly Plan[];
}

export interface Closing {
  readonly fabric: RedefineFabric;
  readonly solver: Solver;
  readonly encoding: Encoding;
  /** Gives the time and the seed. */
  readonly search: Search<unknown>;
  /** A bound that is already proved. */
  readonly floor: number;
  /** Whether to anneal each plan of the solver's. */
  readonly polish: boolean;
  onBound?(cycles: number, refinement: Refinement): void;
  /** Called with each plan of the solver's, after the incumbent has tried it. */
  onPlan?(): void;
}

/** Of the time left. If a question from above outlasts it, the rest goes to raising the bound. */
const DESCENT_SHARE = 0.7;
/** For each instruction. */
const POLISHING_STEPS = 10;

/** Returns the bound that it reached. */
export async function closeGap(
  incumbent: Incumbent,
  { fabric, solver, encoding, search, floor, polish, onBound, onPlan }: Closing,
): Promise<number> {
  const slower: Plan[] = [];
  const watched: number[] = [];
  let [bound, ceiling] = [floor, incumbent.cycles];
  let built: (ReturnType<typeof hyperOpModel> & { horizon: number }) | undefined;
  while (bound < incumbent.cycles && !search.over) {
    // The model's own optimum is found from above. From there the bound rises cycle by cycle.
    const horizon = Math.max(bound, Math.min(ceiling, incumbent.cycles) - 1);
    if (built?.horizon !== horizon)
      built = {
        ...hyperOpModel(incumbent.tasks, fabric, { name: 'HyperOp', encoding, horizon, watched }),
        horizon,
      };
    const question = without(built, slower);
    const seconds = search.remaining * (horizon > bound ? DESCENT_SHARE : 1);
    const seed = search.settings.seed + slower.length;
    const { status, values } = await ask(search, solver, question, { seconds, seed });
    if (status === 'infeasible') {
      bound = horizon + 1;
      onBound?.(bound, { watched: [...watched], slower: [...slower] });
    } else if (!values) {
      if (horizon === bound) break;
      ceiling = bound;
    } else {
      const { plan, cycles } = built.decode(values);
      ceiling = cycles;
      const trial = incumbent.try(plan);
      const crowded = [...trial.waits.keys()].filter(
        (output) => trial.waits[output] > 0 && !watched.includes(output),
      );
      if (trial.cycles > cycles && crowded.length === 0) slower.push(plan);
      else if (trial.cycles > cycles) {
        watched.push(...crowded);
        built = undefined;
      }
      const steps = POLISHING_STEPS * incumbent.tasks.length;
      if (polish) await search.drive(anneal(incumbent, plan, fabric, search.random, steps, bound));
      onPlan?.();
    }
  }
  return bound;
}
