import type { RelayFabric, RelayMapping } from '../../machines/relay/fabric.js';
import type { Ladder } from '../../problem/ladder.js';
import type { Firing, Solution } from '../../problem/problem.js';
import { keepPlacement, restrictLadder } from '../../problem/restrict.js';
import { DEFAULT_SAT_SOLVER } from '../../solvers/catalog.js';
import { withSolver } from '../../solvers/session.js';
import { Climb } from '../climb.js';
import { autoAndExact, type Job, type Scheduler } from '../scheduler.js';
import { listPlacement, nearPlacement } from './list-placement.js';
import { relaxAndRoute } from './rip-up.js';
import { confineToTiles } from './tiles.js';

type RelayScheduler = Scheduler<RelayFabric, Ladder<RelayMapping>, RelayMapping>;
type Method = (climb: Climb<RelayMapping>, job: Job<RelayFabric>) => Promise<void>;

export const RELAY_TECHNIQUES = {
  reuse: 'routes start from copies that other routes have left (non-transient copies)',
  relaxation: 'an empty step is inserted where congestion remains',
};

/** Restarts end after this many in a row have brought nothing. */
const RESTARTS = 60;

const portsOf = ({ readPorts, writePorts }: RelayFabric): number => readPorts + writePorts;

async function route(
  climb: Climb<RelayMapping>,
  { options: { off = [] } }: Job<RelayFabric>,
  firings: readonly Firing[],
): Promise<void> {
  const { ladder, search } = climb;
  const problem = ladder.problemAt(0);
  const techniques = { reuse: !off.includes('reuse'), relaxation: !off.includes('relaxation') };
  const found = (solution: Solution): void => void climb.offer(ladder.decode(problem, solution));
  await search.drive(relaxAndRoute(problem, firings, techniques, found, climb.length - 1));
  if (search.due) await search.pause();
}

const fastDataRelay: Method = (climb, job) =>
  route(climb, job, listPlacement(climb.ladder.problemAt(0), portsOf(job.fabric)));

const restarts: Method = async (climb, job) => {
  const { ladder, search } = climb;
  const whole = ladder.problemAt(0);
  const problems = [confineToTiles(whole, job.fabric.tilesAcross * job.fabric.tilesDown), whole];
  await fastDataRelay(climb, job);
  for (let idle = 0; idle < RESTARTS && !search.over; idle++) {
    const before = climb.length;
    await route(climb, job, nearPlacement(problems[idle % 2], portsOf(job.fabric), search.random));
    if (climb.length < before) idle = 0;
  }
};

const solve: Method = async (climb, { options: { solver = DEFAULT_SAT_SOLVER, threads } }) => {
  if (climb.search.over) return;
  const { exact } = await import('../exact.js');
  await withSolver(solver, (opened) => exact(climb, opened, { threads }));
};

const exactly: Method = async (climb, job) => {
  await restarts(climb, job);
  await solve(climb, job);
};

const hybrid: Method = async (climb, job) => {
  const { ladder, search } = climb;
  const firings = listPlacement(ladder.problemAt(0), portsOf(job.fabric));
  await route(climb, job, firings);
  const inner = new Climb(
    restrictLadder(ladder, (problem) => keepPlacement(problem, { firings })),
    search.restricted(search.remaining, (candidate) => climb.offer(candidate)),
  );
  inner.offer(search.best);
  await solve(inner, job);
  if (inner.search.status === 'optimal' && search.status !== 'optimal')
    search.notes.add('No schedule that keeps every node on its list-placed PE is shorter');
};

function onLadder(method: Method): RelayScheduler['run'] {
  return async (ladder, search, job) => {
    const climb = new Climb(ladder, search);
    if (!search.over) await method(climb, job);
  };
}

const formulations = ['timed'];

export const RELAY_SCHEDULERS: Readonly<Record<string, RelayScheduler>> = {
  ...autoAndExact({
    summary: 'fdr, restarts and negotiation from above, proofs from below',
    formulations,
    run: onLadder(exactly),
  }),
  fdr: {
    summary: 'fast data relay: list placement, rip-up routing, reusable copies, step relaxation',
    timeLimit: 10,
    run: onLadder(fastDataRelay),
  },
  hybrid: {
    summary: "fdr's PEs, with times and routes solved exactly",
    timeLimit: 60,
    formulations,
    run: onLadder(hybrid),
  },
};
