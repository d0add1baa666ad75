// The counting arguments of REDEFINE's certificates, worked out from the kernel and the fabric.
import { z } from 'zod';
import { isUse, type OpNode } from '../../kernel/kernel.js';
import { below, demand, listedNodes, witnessCheck, type WitnessChecks } from '../witness.js';
import { accessRouter, unitFor, type RedefineFabric } from './fabric.js';
import { Topology } from './network/topology.js';
import { misfitOf, neededOperations } from './rules/kernel.js';
import { dutiesOf, hostsOf } from './rules/whole.js';

type Trip = readonly [from: number, to: number];

const pairs = (sources: readonly number[], targets: readonly number[]): Trip[] =>
  sources.flatMap((from) => targets.map((to) => [from, to] as const));

export const WITNESSES: WitnessChecks<RedefineFabric> = {
  /** An operation that the kernel needs, and that no CE of the window can run. */
  operation: witnessCheck(
    z.object({ name: z.string(), op: z.string() }),
    ({ kernel, fabric }, { name, op }) => {
      const named = neededOperations(kernel).filter((node) => node.name === name && node.op === op);
      demand(named.length > 0, `the kernel needs no ${op} named ${name}`);
      demand(
        named.some((node) => misfitOf(node, fabric)),
        `${fabric.name} can run ${name}`,
      );
      return {};
    },
  ),

  /** Operations of a graph of one HyperOp, each of which waits for the one before. */
  path: witnessCheck(
    z.object({ nodes: z.array(z.int()).min(1) }),
    ({ kernel, fabric }, { nodes }) => {
      const duties = !kernel.program && dutiesOf(kernel, fabric);
      demand(duties, 'the kernel is no graph that fits one HyperOp');
      const { launch, network, element, memory } = fabric;
      const topology = new Topology(network);
      const shortest = (trips: readonly Trip[]): number =>
        trips.reduce((least, [from, to]) => {
          const withinCe = from === to && from % network.width > 0;
          return Math.min(
            least,
            withinCe ? 0 : topology.route(from, to).length * network.hopCycles + network.flits,
          );
        }, Infinity);
      const path = listedNodes(kernel, nodes).map((index) => {
        demand(duties.has(index), `node ${index} is no operation`);
        const node = kernel.nodes[index] as OpNode;
        return { ...node, ...duties.get(index)!, hosts: hostsOf(fabric, node.op) };
      });

      // The first waits for its row's count packet, its own word, and the operands that the launch brings.
      const fed = path[0].operands.filter(
        (each) => !isUse(each) || each.distance || !duties.has(each.node),
      );
      let cycle =
        launch.cycles +
        network.flits * (1 + fed.length) +
        shortest(path[0].hosts.map((host) => [accessRouter(fabric, host), host]));
      for (const [
        at,
        { name, op, hosts, bank, readers, triggered, exports, movs },
      ] of path.entries()) {
        const done = cycle + unitFor(fabric, op)!.latency;
        const sources = bank === undefined ? hosts : [bank];
        const leaves =
          done +
          element.distance -
          1 +
          (bank === undefined ? 0 : shortest(pairs(hosts, sources)) + memory.cycles);
        // A result's first trip ends at its reader, or at one of its MOVs.
        const toMovs = pairs(sources, movs > 0 ? hostsOf(fabric, 'move') : []);
        const next = path[at + 1];
        if (next) {
          const reads = readers.includes(next.node);
          demand(reads || triggered.includes(next.node), `${next.name} does not wait for ${name}`);
          const bySlotOrder =
            !reads && element.issue === 'in-order' && bank !== undefined && bank === next.bank;
          cycle = bySlotOrder
            ? cycle + 1
            : leaves + shortest([...pairs(sources, next.hosts), ...toMovs]);
        } else if (exports > 0)
          cycle =
            leaves +
            shortest([
              ...sources.map((from): Trip => [from, accessRouter(fabric, from)]),
              ...toMovs,
            ]);
        else cycle = bank === undefined ? done : leaves;
      }
      return below('cycles', cycle);
    },
  ),
};
