// PipeRench's schedulers. What they prove of the compiler's netlists is a note, and no bound.
import { stripeModel, stripeModelSize } from '../../../formulations/piperench/stripes.js';
import { counted } from '../../base/wording.js';
import type { PiperenchFabric, PiperenchMapping } from '../../machines/piperench/fabric.js';
import { configure } from '../../problem/piperench/configure.js';
import {
  countingBounds,
  mostPromising,
  netlistsOf,
  type Layout,
  type Lowering,
} from '../../compiler/piperench/netlist.js';
import { DEFAULT_SAT_SOLVER, findSolver } from '../../solvers/catalog.js';
import { withSolver } from '../../solvers/session.js';
import { searchWithin } from '../narrowed.js';
import type { Scheduler } from '../scheduler.js';
import type { Search } from '../search.js';
import { ask } from '../solving.js';
import { STRATEGIES, placeByList } from './list.js';
import { OUTSIDE } from './outside.js';

type StripeScheduler = Scheduler<PiperenchFabric, Lowering, PiperenchMapping>;
type StripeSearch = Search<PiperenchMapping>;

/** `auto` turns to the solver for models up to this size, and gives each this much effort. */
const SMALL_MODEL = 25_000;
const AUTO_EFFORT = 1;

function offer(search: StripeSearch, layout: Layout): void {
  const stripes = layout.spots.reduce((most, { stripe }) => Math.max(most, stripe + 1), 1);
  const metrics = {
    stripes,
    noops: layout.cells.filter(({ slices }) => slices[0].op === 'pass').length,
  };
  if (!search.best || search.compare(metrics, search.best.metrics) < 0)
    search.offer({ mapping: configure(layout), metrics });
}

export async function placeGreedily(
  lowering: Lowering,
  fabric: PiperenchFabric,
  search: StripeSearch,
): Promise<void> {
  const { stripes, reason } = countingBounds(mostPromising(lowering, fabric), fabric);
  search.prove('stripes', stripes, reason);
  search.prove('noops', 0);
  for (const netlist of netlistsOf(lowering)) {
    const ideal = { stripes: countingBounds(netlist, fabric).stripes, noops: 0 };
    for (const strategy of STRATEGIES) {
      if (search.over || (search.best && search.compare(search.best.metrics, ideal) <= 0)) break;
      const layout = await search.drive(placeByList(netlist, fabric, strategy));
      if (layout) offer(search, layout);
    }
  }
  if (!search.over && !search.best)
    search.notes.add(
      'The list scheduler ran out of pass registers; raise "passRegisters" in the fabric, or keep fewer values alive',
    );
}

const largestModel = (lowering: Lowering, fabric: PiperenchFabric, stripes: number): number =>
  Math.max(...netlistsOf(lowering).map((netlist) => stripeModelSize(netlist, fabric, stripes)));

/** One stripe fewer until that is refuted, and then the fewest noops. */
export async function placeExactly(
  lowering: Lowering,
  fabric: PiperenchFabric,
  search: StripeSearch,
  solverName: string,
  effort?: number,
): Promise<void> {
  await withSolver(solverName, async (solver) => {
    /** Whether every netlist was settled. Unless it minimises, the first layout ends it. */
    const settle = async (stripes: number, minimise: boolean): Promise<boolean> => {
      let settled = true;
      for (const netlist of netlistsOf(lowering)) {
        if (search.over) return false;
        if (countingBounds(netlist, fabric).stripes > stripes) continue;
        const { model, decode } = stripeModel(netlist, fabric, stripes);
        const posed = minimise ? model : { ...model, objective: undefined };
        const { status, values } = await ask(search, solver, posed, { effort });
        if (values) offer(search, decode(values));
        if (values && !minimise) return true;
        settled &&= status === 'optimal' || status === 'infeasible';
      }
      return settled;
    };
    while (!search.over && search.bound.stripes !== search.best?.metrics.stripes) {
      const stripes = search.best ? search.best.metrics.stripes - 1 : search.bound.stripes;
      if (largestModel(lowering, fabric, stripes) > solver.mostVariables) return;
      if (!(await settle(stripes, false))) return;
      if (!search.best || search.best.metrics.stripes > stripes)
        search.prove(
          'stripes',
          stripes + 1,
          `${solver.name} proved that the netlist, with its lazy noops, does not fit ${counted(stripes, 'stripe')}`,
        );
    }
    if (await settle(search.bound.stripes, true))
      search.prove(
        'noops',
        search.best!.metrics.noops,
        `${solver.name} proved that none on these stripes has fewer`,
      );
  });
}

type Mode = 'list' | 'auto' | 'exact';

function placer(mode: Mode): StripeScheduler['run'] {
  return async (lowering, search, { fabric, options }) => {
    await placeGreedily(lowering, fabric, search);
    if (mode === 'list' || search.over) return;
    const { name, mostVariables } = findSolver(options.solver ?? DEFAULT_SAT_SOLVER);
    const size = largestModel(
      lowering,
      fabric,
      search.best?.metrics.stripes ?? search.bound.stripes,
    );
    if (size <= Math.min(mostVariables, mode === 'auto' ? SMALL_MODEL : Infinity))
      await placeExactly(lowering, fabric, search, name, mode === 'auto' ? AUTO_EFFORT : undefined);
    else if (mode === 'exact')
      search.notes.add(
        `The exact model would have about ${size} variables, and ${name} takes ${mostVariables}, so this is the list scheduler's result`,
      );
  };
}

function scheduler(mode: Mode): StripeScheduler['run'] {
  return async (lowering, search, job) => {
    OUTSIDE.count(lowering, search, job);
    await searchWithin(search, "For this compiler's netlist only", (inner) =>
      placer(mode)(lowering, inner, job),
    );
  };
}

export const PIPERENCH_SCHEDULERS: Readonly<Record<string, StripeScheduler>> = {
  auto: {
    summary: 'list, then the exact model if the netlist is small',
    timeLimit: 10,
    formulations: ['stripes'],
    run: scheduler('auto'),
  },
  exact: {
    summary: 'the fewest stripes for the netlist, then the fewest noops, by a solver',
    timeLimit: 60,
    formulations: ['stripes'],
    run: scheduler('exact'),
  },
  list: {
    summary: 'linear-time place and route with lazy noops',
    timeLimit: 60,
    run: scheduler('list'),
  },
};
