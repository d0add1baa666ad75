import type { Stimulus } from '../../kernel/interpreter.js';
import { isUse, type Kernel } from '../../kernel/kernel.js';
import type { Token } from '../../kernel/words.js';
import { runDatapath } from '../datapath.js';
import { HardwareFault, type Simulation, type SimulatorOptions } from '../machine.js';
import type { Metrics } from '../metrics.js';
import { matchPlacements } from '../placement.js';
import { PORT, wiresOf, type GridMapping } from './fabric.js';

/** A cell or a lane of a port: what it listens to and, unless it is a passgate, what it runs. */
export interface GridUnit {
  readonly name: string;
  readonly sources: readonly string[];
  readonly node?: number;
}

export function configureGrid(kernel: Kernel, { placement, routes }: GridMapping): GridUnit[] {
  const names = matchPlacements(kernel, placement).placed.map(({ resource }, node) =>
    resource === PORT ? `${PORT}:${node}` : resource,
  );
  const lastHops = new Map(
    wiresOf(kernel).map(({ from, to }, wire) => [`${from} ${to}`, routes[wire].path.at(-2)!]),
  );
  // A shared passgate listens to the route that reaches it first, which rules out loops.
  const hops = routes
    .flatMap(({ path }) =>
      path.slice(1, -1).map((name, depth) => ({ name, depth, source: path[depth] })),
    )
    .sort((left, right) => right.depth - left.depth);
  const passgates = new Map(hops.map(({ name, source }) => [name, { name, sources: [source] }]));
  const units = kernel.nodes.map(({ operands }, node) => ({
    name: names[node],
    node,
    sources: operands
      .filter(isUse)
      .map((use) => lastHops.get(`${use.node} ${node}`) ?? names[use.node]),
  }));
  return [...units, ...passgates.values()];
}

/** A unit fires in the cycle after the last of its sources. Iterations run one after another. */
export function simulateGrid(
  kernel: Kernel,
  units: readonly GridUnit[],
  stimulus: Stimulus,
  { probe }: SimulatorOptions,
): Simulation {
  return runDatapath(kernel, stimulus, (execute) => {
    let cycle = 0;
    for (let iteration = 0; iteration < stimulus.iterations; iteration++) {
      const outputs = new Map<string, Token>();
      for (let waiting = units; waiting.length > 0; cycle++) {
        const ready = waiting.filter(({ sources }) => sources.every((name) => outputs.has(name)));
        if (ready.length === 0) {
          const resource = waiting[0].name;
          throw new HardwareFault({
            cycle,
            resource,
            message: `${resource} never gets its operands`,
          });
        }
        for (const { name, sources, node } of ready) {
          const wired = sources.map((source) => outputs.get(source)!);
          const token = node === undefined ? wired[0] : execute(node, iteration, wired);
          outputs.set(name, token);
          if (token !== null) probe?.(cycle, name, token);
        }
        waiting = waiting.filter(({ name }) => !outputs.has(name));
      }
    }
    const measured: Metrics = cycle > 0 ? { throughput: stimulus.iterations / cycle } : {};
    return { cycles: cycle, measured };
  });
}
