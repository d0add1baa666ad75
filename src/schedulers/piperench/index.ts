// PipeRench's schedulers. Bounds and proofs are about the netlist that operator expansion gives.
import { stripeModel, stripeModelSize } from '../../../formulations/piperench/stripes.js';
import { counted } from '../../base/wording.js';
import type { PiperenchFabric, PiperenchMapping } from '../../machines/piperench/fabric.js';
import { configure } from '../../problem/piperench/configure.js';
import { countingBounds, type Layout, type Netlist } from '../../compiler/piperench/netlist.js';
import { DEFAULT_SAT_SOLVER, findSolver } from '../../solvers/catalog.js';
import { withSolver } from '../../solvers/session.js';
import type { Scheduler } from '../scheduler.js';
import type { Search } from '../search.js';
import { ask } from '../solving.js';
import { STRATEGIES, placeByList } from './list.js';

type StripeScheduler = Scheduler<PiperenchFabric, Netlist, PiperenchMapping>;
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
  netlist: Netlist,
  fabric: PiperenchFabric,
  search: StripeSearch,
): Promise<void> {
  const { stripes, reason, noops } = countingBounds(netlist, fabric);
  search.prove('stripes', stripes, reason);
  search.prove('noops', noops);
  for (const strategy of STRATEGIES) {
    const layout = search.over
      ? undefined
      : await search.drive(placeByList(netlist, fabric, strategy));
    if (layout) offer(search, layout);
  }
  if (!search.over && !search.best)
    search.notes.add(
      'The list scheduler ran out of pass registers; raise "passRegisters" in the fabric, or keep fewer values alive',
    );
}

/** One stripe fewer until that is refuted, and then the fewest noops. */
export async function placeExactly(
  netlist: Netlist,
  fabric: PiperenchFabric,
  search: StripeSearch,
  solverName: string,
  effort?: number,
): Promise<void> {
  await withSolver(solverName, async (solver) => {
    const solve = async (stripes: number, minimise: boolean): Promise<string> => {
      const { model, decode } = stripeModel(netlist, fabric, stripes);
      const posed = minimise ? model : { ...model, objective: undefined };
      const { status, values } = await ask(search, solver, posed, { effort });
      if (values) offer(search, decode(values));
      return status;
    };
    while (!search.over && search.bound.stripes !== search.best?.metrics.stripes) {
      const stripes = search.best ? search.best.metrics.stripes - 1 : search.bound.stripes;
      if (stripeModelSize(netlist, fabric, stripes) > solver.mostVariables) return;
      const status = await solve(stripes, false);
      if (status === 'unknown') return;
      if (status === 'infeasible')
        search.prove(
          'stripes',
          stripes + 1,
          `${solver.name} proved that the netlist, with its lazy noops, does not fit ${counted(stripes, 'stripe')}`,
        );
    }
    if (!search.over && (await solve(search.bound.stripes, true)) === 'optimal')
      search.prove(
        'noops',
        search.best!.metrics.noops,
        `${solver.name} proved that none on these stripes has fewer`,
      );
  });
}

function scheduler(mode: 'list' | 'auto' | 'exact'): StripeScheduler['run'] {
  return async (netlist, search, { fabric, options }) => {
    await placeGreedily(netlist, fabric, search);
    if (mode === 'list' || search.over) return;
    const { name, mostVariables } = findSolver(options.solver ?? DEFAULT_SAT_SOLVER);
    const size = stripeModelSize(
      netlist,
      fabric,
      search.best?.metrics.stripes ?? search.bound.stripes,
    );
    if (size <= Math.min(mostVariables, mode === 'auto' ? SMALL_MODEL : Infinity))
      await placeExactly(netlist, fabric, search, name, mode === 'auto' ? AUTO_EFFORT : undefined);
    else if (mode === 'exact')
      search.notes.add(
        `The exact model would have about ${size} variables, and ${name} takes ${mostVariables}, so this is the list scheduler's result`,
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
    summary: 'the fewest stripes, then the fewest noops, by a solver',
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
