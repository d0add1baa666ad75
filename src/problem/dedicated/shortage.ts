import { groupBy } from '../../base/lists.js';
import { counted, listed } from '../../base/wording.js';
import { portsOf, type Kernel } from '../../kernel/kernel.js';
import type { Objection } from '../ladder.js';
import { matchDemands, type Shortage } from '../matching.js';
import type { Problem } from '../problem.js';

function missingPlaces(kernel: Kernel, { tasks, network }: Problem, shortage: Shortage): string {
  const nodes = shortage.demands.map((task) => kernel.nodes[task]);
  const have = shortage.suppliers.length;
  const kind = nodes.find((node) => node.kind !== 'op')?.kind;
  if (kind && have > 0)
    return `too few ${kind} lanes: ${nodes.length} are needed where the fabric has ${have}`;
  if (kind)
    return `no ${kind} lane is left for ${listed(shortage.demands.map((task) => tasks[task].name))}`;
  const byOperation = [...groupBy(nodes, (node) => (node.kind === 'op' ? node.op : ''))];
  if (have === 0)
    return `no PE can run ${listed(byOperation.map(([op, users]) => `${op} (needed by ${users[0].name})`))}`;
  const needs = listed(byOperation.map(([op, users]) => `${users.length} ${op}`));
  const places = listed(
    shortage.suppliers.map((resource) => network.resources[resource].name),
    4,
  );
  return `too few PEs: ${counted(nodes.length, 'operation')} (${needs}) can run on only ${counted(have, 'PE')} (${places})`;
}

/** What the fabric is short of, if counting PEs, ports or lanes shows that the kernel cannot fit. */
export function shortageOf(kernel: Kernel, problem: Problem): Objection | undefined {
  const { tasks, sites, units } = problem;
  const crowded = tasks.findIndex(
    (_, task) =>
      new Set(
        kernel.nodes[task].operands
          .map((use) => ('node' in use ? use.node : -1))
          .filter((node) => node >= 0),
      ).size > 4,
  );
  if (crowded >= 0)
    return {
      reason: `${tasks[crowded].name} reads more than four values, and a PE has four links`,
      witness: { kind: 'operands', node: crowded },
    };

  const ports = portsOf(kernel).map((port) => ({
    ...port,
    racks: units.find((unit) => unit.tasks[0] === port.nodes[0])!.racks,
  }));
  for (const kind of ['input', 'output']) {
    const wanted = ports.filter((port) => port.kind === kind && port.racks);
    const { shortage } = matchDemands(
      wanted.map(({ racks }) => racks!.map((rack) => rack.resource)),
    );
    if (!shortage) continue;
    const names = listed(
      shortage.demands.map(
        (port) => `${wanted[port].name} (${counted(wanted[port].nodes.length, 'lane')})`,
      ),
    );
    const reason =
      shortage.suppliers.length === 0
        ? `no ${kind} port of the fabric has room for ${names}`
        : `too few ${kind} ports: ${names} need one each, and only ${shortage.suppliers.length} are wide enough`;
    const nodes = shortage.demands.map((port) => wanted[port].nodes[0]);
    return { reason, witness: { kind: 'ports', nodes } };
  }

  const { shortage } = matchDemands(
    tasks.map((task) => task.sites.map((site) => sites[site].claims[0].resource)),
  );
  if (!shortage) return undefined;
  const witness = { kind: 'crowding', nodes: shortage.demands };
  return { reason: missingPlaces(kernel, problem, shortage), witness };
}
