// Garp's schedulers. Bounds and proofs hold for every choice of queues.
import { decodeGarp, garpModel } from '../../../formulations/garp/modulo.js';
import { InputError } from '../../base/errors.js';
import { sum } from '../../base/lists.js';
import type { GarpFabric } from '../../machines/garp/fabric.js';
import type { GarpMapping } from '../../machines/garp/mapping.js';
import {
  fewestModules,
  intervalBounds,
  moduleGraph,
  type ModuleGraph,
} from '../../problem/garp/graph.js';
import { insertRegisters } from '../../problem/garp/registers.js';
import { DEFAULT_MILP_SOLVER, findSolver } from '../../solvers/catalog.js';
import { withSolver } from '../../solvers/session.js';
import { searchWithin } from '../narrowed.js';
import { autoAndExact, type Job, type Scheduler } from '../scheduler.js';
import type { Search } from '../search.js';
import { ask } from '../solving.js';
import { tryingQueues } from './choices.js';
import { iterativeSchedule, shrinkSlack } from './iterative.js';

type GarpScheduler = Scheduler<GarpFabric, ModuleGraph, GarpMapping>;
type GarpSearch = Search<GarpMapping>;
type Method = (graph: ModuleGraph, search: GarpSearch, job: Job<GarpFabric>) => Promise<void>;

/** At this II the modules could fire one after another, so no larger one is tried. */
const serialLength = ({ vertices }: ModuleGraph): number =>
  Math.max(1, sum(vertices.map(({ latency }) => latency)));

function offer(graph: ModuleGraph, search: GarpSearch, ii: number, times: readonly number[]): void {
  const candidate = insertRegisters(graph, ii, times);
  if (candidate.metrics.rows <= graph.fabric.rows) search.offer(candidate);
}

const iterate: Method = (open, search, { options }) =>
  tryingQueues(open, search, async (graph) => {
    const last = (): number => search.best?.metrics.ii ?? serialLength(graph);
    for (let { ii } = intervalBounds(graph).least; ii <= last() && !search.over; ii++) {
      const times = iterativeSchedule(graph, ii);
      if (times)
        offer(
          graph,
          search,
          ii,
          options.off?.includes('shrinking') ? times : shrinkSlack(graph, ii, times),
        );
      if (search.due) await search.pause();
    }
  });

/** The paper's baseline: an iteration starts when the one before has ended. */
const unpipelined: Method = (open, search) =>
  tryingQueues(open, search, async (graph) => {
    const { vertices } = graph;
    const early = iterativeSchedule(graph, serialLength(graph));
    if (!early) return;
    const lengthOf = (times: readonly number[]): number =>
      Math.max(1, insertRegisters(graph, serialLength(graph), times).metrics.latency);
    const ii = lengthOf(early);
    const shrunk = shrinkSlack(graph, ii, early);
    offer(graph, search, ii, vertices.length > 0 && lengthOf(shrunk) <= ii ? shrunk : early);
    if (search.due) await search.pause();
  });

const solveExactly: Method = async (graph, search, job) => {
  const { name, kind } = findSolver(job.options.solver ?? DEFAULT_MILP_SOLVER);
  if (kind === 'sat')
    throw new InputError(
      `the modulo formulation has integer times, which a SAT solver such as ${name} cannot take; use highs, glpk or z3`,
    );
  await iterate(graph, search, job);
  if (search.over) return;
  await withSolver(name, async (solver) => {
    const solve = async (
      ii: number,
      goal: 'registers' | 'latency',
      limits = {},
    ): Promise<string> => {
      const { status, values } = await ask(search, solver, garpModel(graph, ii, goal, limits));
      const found = values && decodeGarp(graph, values);
      if (found) offer(found.graph, search, ii, found.times);
      return status;
    };
    for (let { ii } = search.bound; ii <= serialLength(graph); ii++) {
      const known = search.best?.metrics.ii === ii ? search.best.metrics.registers : undefined;
      const status = known === 0 ? 'optimal' : await solve(ii, 'registers', { registers: known });
      if (status === 'infeasible') {
        search.prove(
          'ii',
          ii + 1,
          `${solver.name} proved that no schedule has II ${ii}: the dependences, the bus and the rows conflict`,
        );
        continue;
      }
      if (status !== 'optimal') return;
      const { registers, latency } = search.best!.metrics;
      search.prove(
        'registers',
        registers,
        registers > 0 ? `${solver.name} proved that none at this II has fewer` : undefined,
      );
      if ((await solve(ii, 'latency', { registers, latency })) === 'optimal')
        search.prove(
          'latency',
          search.best!.metrics.latency,
          `${solver.name} proved that none with these registers is shorter`,
        );
      return;
    }
  });
};

function running(method: Method): GarpScheduler['run'] {
  const proveLeast = (graph: ModuleGraph, search: GarpSearch): void => {
    const { ii, reason } = intervalBounds(graph).least;
    search.prove('ii', ii, reason);
  };
  const attempt: Method = async (graph, search, job) => {
    const [modules, { rows }] = [fewestModules(graph), graph.fabric];
    proveLeast(graph, search);
    if (modules <= rows) await method(graph, search, job);
    if (!search.best)
      search.notes.add(
        `The modules take ${modules} of the ${rows} rows, and no schedule was found whose registers fit in the rest; a fabric with more "rows" may take it`,
      );
  };
  return async (graph, search, job) => {
    const usesQueues = graph.openQueues > 0 || graph.vertices.some(({ queued }) => queued);
    if (!usesQueues || !job.options.off?.includes('queues')) return attempt(graph, search, job);
    // The fabric still has its queues, so what is proved without them is no bound.
    proveLeast(graph, search);
    await searchWithin(search, 'Without queues', (inner) =>
      attempt(moduleGraph(graph.kernel, graph.fabric, []), inner, job),
    );
  };
}

export const GARP_SCHEDULERS: Readonly<Record<string, GarpScheduler>> = {
  ...autoAndExact({
    summary: 'iterative, then the least II, registers and latency by a solver',
    formulations: ['modulo'],
    run: running(solveExactly),
  }),
  iterative: {
    summary: 'iterative modulo scheduling, slack shrinking and register insertion',
    timeLimit: 10,
    run: running(iterate),
  },
  unpipelined: {
    summary: 'one iteration at a time, as a baseline',
    timeLimit: 10,
    run: running(unpipelined),
  },
};
