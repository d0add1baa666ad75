import { obtain, sum } from '../../base/lists.js';
import { edgesOf, uniqueLabels, type Kernel } from '../../kernel/kernel.js';
import type { Refusal } from '../../machines/machine.js';
import { nodeReference } from '../../machines/placement.js';
import { hasMemory, needsMemory, peNames } from '../../machines/relay/fabric.js';
import type { RelayFabric, RelayMapping } from '../../machines/relay/fabric.js';
import { carriedValue } from '../../machines/support.js';
import type { Candidate, Ladder } from '../ladder.js';
import { NONE, type Problem, type Solution } from '../problem.js';
import { partsOf, relayNetwork } from './network.js';

/** Out of any solver's reach, so that no refuted horizon is taken for infeasibility. */
const CEILING = 1 << 24;

/** Task i is node i of the kernel, and site i is PE i. */
function lower(kernel: Kernel, fabric: RelayFabric): Problem {
  const builder = relayNetwork(fabric);
  const sites = peNames(fabric).map((name) => ({
    name,
    reads: builder.point(`${name}/alu`),
    writes: builder.point(`${name}/local`),
    latency: 1,
    claims: [{ resource: builder.resource(name), offset: 0 }],
  }));
  const everywhere = [...sites.keys()];
  const atMemory = everywhere.filter((site) => hasMemory(fabric, sites[site].name));
  const tasks = uniqueLabels(kernel).map((name, node) => ({
    name,
    sites: needsMemory(kernel.nodes[node]) ? atMemory : everywhere,
    starts: false,
    ends: true,
    wait: 0,
    lag: 0,
  }));
  // Iterations do not overlap, which keeps every order between them.
  const orders = (kernel.orders ?? []).filter(({ distance }) => distance === 0);
  return {
    network: builder.network,
    period: Infinity,
    sites,
    tasks,
    units: tasks.map(({ name }, task) => ({ name, tasks: [task] })),
    edges: edgesOf(kernel),
    precedences: orders.map((order) => ({ ...order, gap: 1 })),
    ceiling: CEILING,
  };
}

function decode(kernel: Kernel, problem: Problem, solution: Solution): Candidate<RelayMapping> {
  const { network, sites, edges } = problem;
  const { firings } = solution;
  /** By part of a PE, then by PE and cycle: its distinct uses. */
  const uses = new Map<string, Map<string, Set<string>>>();
  const routes = solution.routes.map((steps, edge) => {
    const value = edges[edge].from;
    const route = {
      from: value,
      to: edges[edge].to,
      path: [sites[firings[value].site].name],
      times: [] as number[],
    };
    for (const { arc, cycle } of steps) {
      const { resource } = network.arcs[arc];
      if (resource === NONE) continue;
      const { pe, part } = partsOf(network.resources[resource].name);
      const slots = obtain(uses, part, () => new Map());
      obtain(slots, `${pe} ${cycle}`, () => new Set()).add(`${value} ${part === 'writes' && arc}`);
      if (part !== 'writes') continue;
      route.path.push(pe);
      route.times.push(cycle);
    }
    return route;
  });
  const sizes = (part: string): number[] =>
    [...(uses.get(part)?.values() ?? [])].map(({ size }) => size);
  const peak = (part: string): number =>
    sizes(part).reduce((most, size) => Math.max(most, size), 0);
  const placement = firings.map(({ site, time }, node) => ({
    ...nodeReference(kernel.nodes[node]),
    resource: sites[site].name,
    time,
  }));
  const cycles = Math.max(...firings.map(({ time }) => time + 1));
  const metrics = {
    cycles,
    ipc: firings.length / cycles,
    links: sum(sizes('writes')),
    localRegisters: peak('local'),
    bypassRegisters: peak('bypass'),
  };
  return { mapping: { placement, routes }, metrics, solution };
}

/** A relay array runs its schedule once, so its ladder has one level. */
export function relayLadder(kernel: Kernel, fabric: RelayFabric): Ladder<RelayMapping> | Refusal {
  const carried = carriedValue(kernel, fabric);
  if (carried) return { infeasible: carried, witness: { kind: 'unsupported' } };
  const problem = lower(kernel, fabric);
  const homeless = problem.tasks.find(({ sites }) => sites.length === 0);
  if (homeless)
    return {
      infeasible: `${homeless.name} needs memory, and no PE of ${fabric.name} reaches it`,
      witness: { kind: 'crowding', nodes: [problem.tasks.indexOf(homeless)] },
    };
  return {
    length: 'cycles',
    lowest: 0,
    highest: 0,
    nested: false,
    problemAt: () => problem,
    decode: (solved, solution) => decode(kernel, solved, solution),
  };
}
