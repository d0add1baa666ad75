// The counting arguments of a dedicated-PE array.
import { z } from 'zod';
import { obtain, range } from '../../base/lists.js';
import { edgesOf, portsOf, type Port } from '../../kernel/kernel.js';
import { gridPoints, linkName, peName } from '../layout.js';
import { resolvePins } from '../pins.js';
import { beyondStreams } from '../support.js';
import { checkCrowding, crowdingSchema, type Spot, type Terrain } from '../terrain.js';
import { below, demand, listedNodes, witnessCheck } from '../witness.js';
import type { Case, WitnessChecks } from '../witness.js';
import type { DedicatedFabric, HardwarePort } from './fabric.js';
import { laneSwitches, linksOf } from './geometry.js';
import { peRuns, timingOf } from './operations.js';

/** The hardware ports that are wide enough; undefined if the fabric's lanes are free of ports. */
function portsFor(fabric: DedicatedFabric, { kind, nodes }: Port): HardwarePort[] | undefined {
  const all = kind === 'input' ? fabric.inputPorts : fabric.outputPorts;
  return all?.filter(({ lanes }) => lanes.length >= nodes.length);
}

/** By node: the lanes that leave room, on some port, for the lanes before and after it. */
function lanesByNode({ kernel, fabric }: Case<DedicatedFabric>): Map<number, string[]> {
  const { inputs, outputs } = laneSwitches(fabric);
  const entries = portsOf(kernel).flatMap((port) =>
    port.nodes.map((node, lane): [number, string[]] => {
      const [prefix, all] = port.kind === 'input' ? ['in', inputs] : ['out', outputs];
      const after = port.nodes.length - 1 - lane;
      const lanes = portsFor(fabric, port)?.flatMap((each) =>
        each.lanes.filter((_, at) => at >= lane && at + after < each.lanes.length),
      );
      return [node, [...new Set(lanes ?? range(all.length))].map((each) => `${prefix}:${each}`)];
    }),
  );
  return new Map(entries);
}

/** The first link of a route takes no time, and every later one a cycle. */
function terrainOf(problem: Case<DedicatedFabric>): Terrain {
  const { kernel, fabric, options } = problem;
  const [forbidden, pinned] = [new Set(options.forbid), resolvePins(kernel, options)];
  const wires = linksOf(fabric)
    .filter(([from, to]) => ![from, to, linkName(from, to)].some((name) => forbidden.has(name)))
    .flatMap(([from, to]) => [
      { from, to, cycles: 1 },
      { from: `${from} result`, to, cycles: 0 },
    ]);
  const [lanes, pes] = [lanesByNode(problem), new Map<string, string[]>()];
  const pesFor = (op: string): string[] =>
    obtain(pes, op, () =>
      gridPoints(fabric.width, fabric.height)
        .filter((point) => peRuns(fabric, point, op))
        .map(peName),
    );
  const spots = kernel.nodes.map((node, index): Spot[] => {
    const latency = node.kind === 'op' ? timingOf(fabric, node.op).latency : 0;
    return (node.kind === 'op' ? pesFor(node.op) : lanes.get(index)!)
      .filter((place) => !forbidden.has(place) && (pinned.get(index) ?? place) === place)
      .map((place) => ({ place, latency, inlet: place, outlet: `${place} result` }));
  });
  const counts = (node: number): boolean => kernel.nodes[node].kind === 'output';
  return { kernel, spots, wires, period: 1, counts };
}

const index = z.int().min(0);

export const DEDICATED_WITNESSES: WitnessChecks<DedicatedFabric> = {
  unsupported: witnessCheck(z.object({}), ({ kernel, fabric }) => {
    demand(beyondStreams(kernel, fabric), 'the fabric has hardware for all that the kernel needs');
    return {};
  }),

  /** A node that reads more values than links lead to a PE. */
  operands: witnessCheck(z.object({ node: index }), ({ kernel }, { node }) => {
    const values = edgesOf(kernel).filter(({ to }) => to === node).length;
    demand(values > 4, `node ${node} reads only ${values} values`);
    return {};
  }),

  /** Ports of the kernel, each named by its first node, with too few hardware ports between them. */
  ports: witnessCheck(z.object({ nodes: z.array(index) }), ({ kernel, fabric }, { nodes }) => {
    const ports = portsOf(kernel);
    const hardware = listedNodes(kernel, nodes).flatMap((node) => {
      const port = ports.find((each) => each.nodes[0] === node);
      const fitting = port && portsFor(fabric, port);
      demand(fitting, `node ${node} does not open a port that needs a hardware port`);
      return fitting.map(({ id }) => `${port.kind} ${id}`);
    });
    demand(new Set(hardware).size < nodes.length, 'there are enough hardware ports for these');
    return {};
  }),

  crowding: witnessCheck(crowdingSchema, (problem, witness) => {
    // The times of a recurrence that feeds no output would rise for ever.
    demand(!beyondStreams(problem.kernel, problem.fabric), 'this kernel has no times to count');
    checkCrowding(terrainOf(problem), witness);
    return below('latency', (witness.horizon ?? Infinity) + 1);
  }),
};
