import type { GridFabric, GridMapping } from '../../machines/grid/fabric.js';
import { candidateOf, countingBound } from '../../problem/grid/circuit.js';
import type { Circuit, Layout } from '../../problem/grid/circuit.js';
import { withSolver } from '../../solvers/session.js';
import { autoAndExact, type Options, type Scheduler } from '../scheduler.js';
import type { Search } from '../search.js';
import { FULL_EFFORT, anneal } from './annealing.js';
import { anytimeAStar } from './astar.js';
import { treeRollup } from './rollup.js';
import { PatternTree } from './tree.js';
import type { Walk } from './walk.js';

type GridScheduler = Scheduler<GridFabric, Circuit, GridMapping>;
type Method = (circuit: Circuit, search: Search<GridMapping>, options: Options) => Promise<unknown>;

export const GRID_TECHNIQUES = {
  patterns: 'cycles of up to six operations are placed as a whole, not node by node',
  learning:
    'arrangements come from good layouts of other kernels, not from a listing of cheap ones',
  dictionary:
    'a node is tried only where the dictionary says, not in every cell within distance 10',
  rescue: 'a pattern search that is slow to find its first layout gets one from annealing',
};

const ANNEALING_RUNS = 30;
/** Children tried without a layout, after which annealing is asked for one. */
const RESCUE_AFTER = 40_000;
/** The exact search runs annealing once for this many questions to the solver. */
const QUESTIONS_PER_RUN = 10;

function offerTo(search: Search<GridMapping>, circuit: Circuit): (layout: Layout) => void {
  return (layout) => void search.offer(candidateOf(circuit, layout));
}

function walkOf(circuit: Circuit, search: Search<GridMapping>, { off = [] }: Options): Walk {
  return {
    tree: new PatternTree(circuit, off),
    incumbent: () => search.best?.metrics.cost ?? Infinity,
    found: offerTo(search, circuit),
  };
}

/** Drives a pattern search, which on a crowded grid can take minutes to find any layout. */
async function walk(
  circuit: Circuit,
  search: Search<GridMapping>,
  options: Options,
  method: (walk: Walk) => Iterable<void>,
): Promise<void> {
  let rescued = options.off?.includes('rescue');
  function* rescue(): Generator<void> {
    if (search.best || rescued) return;
    rescued = true;
    search.notes.add(
      'The pattern search was slow to start, so annealing was run for a first layout',
    );
    for (let run = 0; run < ANNEALING_RUNS && !search.best; run++)
      yield* annealingSteps(circuit, search, run);
  }
  function* watched(): Generator<void> {
    const own = walkOf(circuit, search, options);
    for (const step of method(own)) {
      if (own.tree.tried > RESCUE_AFTER) yield* rescue();
      yield step;
    }
    yield* rescue();
  }
  await search.drive(watched());
}

const aStar: Method = async (circuit, search, options) => {
  let floor = 0;
  await walk(circuit, search, options, (own) => anytimeAStar(own, (cost) => (floor = cost)));
  if (search.best && floor > search.bound.cost)
    search.notes.add(
      `Among the layouts that the dictionary can express, none costs less than ${floor}`,
    );
};

/** The first runs are short, so that there is an early answer. */
function annealingSteps(
  circuit: Circuit,
  search: Search<GridMapping>,
  run: number,
): Generator<void> {
  return anneal(circuit, search.random, Math.min(FULL_EFFORT, 2 ** run), offerTo(search, circuit));
}

const annealing: Method = async (circuit, search) => {
  for (let run = 0; run < ANNEALING_RUNS && !search.over; run++)
    await search.drive(annealingSteps(circuit, search, run));
};

const exactly: Method = async (circuit, search, options) => {
  await search.drive(treeRollup(walkOf(circuit, search, options), 12));
  await search.drive(treeRollup(walkOf(circuit, search, { ...options, off: ['learning'] }), 12));
  if (!search.over) await search.drive(annealingSteps(circuit, search, 1));
  if (search.over) return;
  const { rectangleProver, solverFor } = await import('./exact.js');
  await withSolver(options.solver ?? solverFor(circuit), async (solver) => {
    const ask = rectangleProver(circuit, search, solver);
    let [runs, open] = [2, true];
    const prove = async (questions: number): Promise<void> => {
      for (let asked = 0; open && asked < questions; asked++) open = await ask();
    };
    const improve = async (until: number): Promise<void> => {
      while (runs < until && !search.over)
        await search.drive(annealingSteps(circuit, search, runs++));
    };
    try {
      if (options.threads > 1) await Promise.all([prove(Infinity), improve(ANNEALING_RUNS)]);
      while (!search.over && (open || runs < ANNEALING_RUNS)) {
        await improve(runs + 1);
        await prove(QUESTIONS_PER_RUN);
      }
    } finally {
      search.stop();
    }
  });
};

function onCircuit(method: Method): GridScheduler['run'] {
  return async (circuit, search, { options }) => {
    const { cost, reason } = countingBound(circuit);
    search.prove('cost', cost, reason);
    if (circuit.names.length === 0) return offerTo(search, circuit)({ cells: [], passgates: [] });
    await method(circuit, search, options);
  };
}

export const GRID_SCHEDULERS: Readonly<Record<string, GridScheduler>> = {
  ...autoAndExact({
    summary: 'rollup and annealing from above, rectangles refuted from below',
    formulations: ['rectangles'],
    run: onCircuit(exactly),
  }),
  astar: {
    summary: 'Anytime A* over a dictionary of patterns',
    timeLimit: 10,
    run: onCircuit(aStar),
  },
  rollup: {
    summary: 'Anytime Multiline Tree Rollup over a dictionary of patterns',
    timeLimit: 10,
    run: onCircuit((circuit, search, options) => walk(circuit, search, options, treeRollup)),
  },
  anneal: {
    summary: 'simulated annealing, the best of 30 runs',
    timeLimit: 10,
    run: onCircuit(annealing),
  },
};
