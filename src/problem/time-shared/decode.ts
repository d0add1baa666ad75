// Turns a solution on the resource graph into a schedule with real register numbers.
import { groupBy, obtain } from '../../base/lists.js';
import type { Kernel } from '../../kernel/kernel.js';
import { nodeReference } from '../../machines/placement.js';
import {
  outputRegister,
  type Route,
  type TimeSharedMapping,
} from '../../machines/time-shared/mapping.js';
import type { Candidate } from '../ladder.js';
import { NONE, type Problem, type Solution } from '../problem.js';
import { allocateRotating } from './registers.js';

interface Stay {
  readonly resource: number;
  readonly start: number;
  length: number;
  register: number;
}

interface Visit {
  readonly name: string;
  readonly cycle: number;
  readonly stay?: Stay;
}

/** The PEs, registers and links that a route visits. Points that only shape the graph are left out. */
function visitsOf(
  problem: Problem,
  { firings, routes }: Solution,
  edge: number,
  stays: Map<string, Stay>,
): Visit[] {
  const { points, arcs, resources } = problem.network;
  const { from } = problem.edges[edge];
  const visits: Visit[] = [
    { name: problem.sites[firings[from].site].name, cycle: firings[from].time },
  ];
  for (const step of routes[edge]) {
    const { resource, delay, ...ends } = arcs[step.arc];
    const [source, target, cycle] = [points[ends.from], points[ends.to], step.cycle + delay];
    const last = visits.at(-1)!;
    if (source.startsWith('out:') && !target.startsWith('keep') && last.name !== source)
      visits.push({ name: source, cycle: step.cycle });
    if (target.startsWith('pe:') || source === target) visits.push({ name: target, cycle });
    if (target.startsWith('crossbar')) visits.push({ name: resources[resource].name, cycle });
    if (source.startsWith('keep')) {
      const stay =
        last.stay ??
        obtain(stays, `${from} ${target} ${cycle}`, () => ({
          resource,
          start: cycle,
          length: 0,
          register: NONE,
        }));
      stay.length = Math.max(stay.length, cycle - stay.start + 1);
      visits.push({ name: target, cycle, stay });
    }
  }
  // A PE that would move its own output register to itself can idle instead.
  const isOwnOutput = (pe: Visit, other?: Visit): boolean =>
    other?.name === outputRegister(pe.name);
  return visits.filter(
    (visit, index) =>
      !(
        visit.name.startsWith('pe:') &&
        !visit.name.includes('>') &&
        isOwnOutput(visit, visits[index - 1]) &&
        isOwnOutput(visit, visits[index + 1])
      ),
  );
}

/** The same schedule, starting in cycle 0. */
function startingAtZero({ firings, racks, routes }: Solution): Solution {
  const shift = Math.min(...firings.map(({ time }) => time));
  return {
    racks,
    firings: firings.map(({ site, time }) => ({ site, time: time - shift })),
    routes: routes.map((route) => route.map(({ arc, cycle }) => ({ arc, cycle: cycle - shift }))),
  };
}

/** Undefined in the rare case that a full rotating file has room for its values but no numbering. */
export function decodeTimeShared(
  kernel: Kernel,
  problem: Problem,
  found: Solution,
): Candidate<TimeSharedMapping> | undefined {
  const { period: ii, sites, edges, network } = problem;
  const solution = startingAtZero(found);
  const stays = new Map<string, Stay>();
  const visits = edges.map((_, edge) => visitsOf(problem, solution, edge, stays));
  for (const [resource, lifetimes] of groupBy(stays.values(), (stay) => stay.resource)) {
    const registers = allocateRotating(lifetimes, network.resources[resource].capacity, ii);
    if (!registers) return undefined;
    lifetimes.forEach((stay, index) => (stay.register = registers[index]));
  }
  const nameOf = ({ name, cycle, stay }: Visit): string => {
    if (!stay) return name;
    const rotations = Math.floor(cycle / ii) - Math.floor(stay.start / ii);
    return `${name}#${(stay.register + rotations) % network.resources[stay.resource].capacity}`;
  };
  const routes = edges.map(({ from, to, distance }, edge): Route => ({
    from,
    to,
    distance,
    path: visits[edge].map(nameOf),
    cycles: visits[edge].map(({ cycle }) => cycle),
  }));
  const placement = solution.firings.map(({ site, time }, task) => ({
    ...nodeReference(kernel.nodes[task]),
    resource: sites[site].name,
    time,
  }));
  const latency = Math.max(...solution.firings.map(({ site, time }) => time + sites[site].latency));
  return { mapping: { ii, placement, routes }, metrics: { ii, latency }, solution };
}
