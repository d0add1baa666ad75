import type { StreamingFabric, StreamingMapping } from '../../machines/streaming/fabric.js';
import type { Block } from '../../problem/streaming/block.js';
import { DEFAULT_SAT_SOLVER } from '../../solvers/catalog.js';
import { withSolver, type Solver } from '../../solvers/session.js';
import { autoAndExact, type Options, type Scheduler } from '../scheduler.js';
import { bandMap, mapShuffled, mapWith, sparseMap, tabuBinder } from './heuristics.js';
import { Standing } from './standing.js';

type StreamingScheduler = Scheduler<StreamingFabric, Block, StreamingMapping>;
type Method = (standing: Standing, options: Options) => Promise<void>;

export const STREAMING_TECHNIQUES = {
  multicast: "an input may take several buses (BandMap's port allocation, SparseMap's Mul-CI)",
  association: "inputs that feed the same outputs are read together (SparseMap's AIBA)",
  'adder-trees': "sums are rebuilt to suit the times of their terms (SparseMap's RID-AT)",
};

function published(heuristic: typeof bandMap): Method {
  return (standing, { off = [] }) =>
    mapWith(standing, heuristic(standing.block, off), tabuBinder(standing));
}

async function withExact(
  { solver = DEFAULT_SAT_SOLVER }: Options,
  use: (exact: typeof import('./exact.js'), solver: Solver) => Promise<void>,
): Promise<void> {
  const exact = await import('./exact.js');
  await withSolver(solver, (opened) => use(exact, opened));
}

const exactly: Method = async (standing, options) => {
  await published(sparseMap)(standing, options);
  await published(bandMap)(standing, options);
  await mapShuffled(standing);
  if (!standing.search.over)
    await withExact(options, ({ solveStreaming }, solver) => solveStreaming(standing, solver));
};

const hybrid: Method = (standing, options) =>
  withExact(options, ({ solverBinder }, solver) =>
    mapWith(standing, sparseMap(standing.block, options.off ?? []), solverBinder(standing, solver)),
  );

function onBlock(method: Method): StreamingScheduler['run'] {
  return (block, search, { options }) => method(new Standing(block, search), options);
}

const formulations = ['joint'];

export const STREAMING_SCHEDULERS: Readonly<Record<string, StreamingScheduler>> = {
  ...autoAndExact({
    summary: 'both heuristics, then times, places and adder trees solved together',
    formulations,
    run: onBlock(exactly),
  }),
  bandmap: {
    summary: 'BandMap: more input buses in place of routing PEs, bound by tabu search',
    timeLimit: 10,
    run: onBlock(published(bandMap)),
  },
  sparsemap: {
    summary: 'SparseMap: associated reads, multicast and rebuilt adder trees, bound by tabu search',
    timeLimit: 10,
    run: onBlock(published(sparseMap)),
  },
  hybrid: {
    summary: "sparsemap's times, with the binding solved exactly",
    timeLimit: 60,
    formulations,
    run: onBlock(hybrid),
  },
};
