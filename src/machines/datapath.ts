// The functional units and ports of a simulated machine whose kernels carry nothing round the loop.
import { groupBy, range } from '../base/lists.js';
import { fixedValue, streamedValue, type Stimulus } from '../kernel/interpreter.js';
import { isUse, portsOf, type Kernel } from '../kernel/kernel.js';
import { createMemory } from '../kernel/memory.js';
import { functionalUnit } from '../kernel/operations/index.js';
import type { Token } from '../kernel/words.js';
import { HardwareFault, type Simulation } from './machine.js';
import type { Metrics } from './metrics.js';

/** Executes a node, given what the wires deliver for each operand that is not a fixed one. */
export type Execute = (node: number, iteration: number, wired: readonly Token[]) => Token;

/** Runs a machine's clock, which moves the values, and gathers what leaves the machine. */
export function runDatapath(
  kernel: Kernel,
  stimulus: Stimulus,
  clock: (execute: Execute) => { cycles: number; measured: Metrics },
): Simulation {
  const { nodes, results: wanted = [] } = kernel;
  const memory = createMemory(stimulus.memory);
  const units = nodes.map(
    (node) => node.kind === 'op' && functionalUnit(node, node.operands.length, memory),
  );
  const outputs = new Map(
    portsOf(kernel, 'output').map((port) => [
      port.name,
      range(stimulus.iterations).map(() => port.nodes.map((): Token => null)),
    ]),
  );
  const last = stimulus.iterations - 1;
  const results = new Map(
    wanted.map(({ name, value }): [string, Token] => {
      if (!isUse(value)) return [name, fixedValue(value, stimulus)];
      const early = last >= 0 && last < (value.distance ?? 0);
      return [name, early ? fixedValue(value.init?.[last], stimulus) : null];
    }),
  );
  const watchers = groupBy(wanted, ({ value }) => (isUse(value) ? value.node : -1));

  const execute: Execute = (index, iteration, wired) => {
    const [node, unit] = [nodes[index], units[index]];
    let next = 0;
    const tokens = node.operands.map((operand) =>
      isUse(operand) ? wired[next++] : fixedValue(operand, stimulus),
    );
    let token = unit ? unit(tokens) : tokens[0];
    if (node.kind === 'input') token = streamedValue(stimulus, node.name, node.lane, iteration);
    if (node.kind === 'output') outputs.get(node.name)![iteration][node.lane] = token;
    for (const { name, value } of watchers.get(index) ?? [])
      if (isUse(value) && iteration + (value.distance ?? 0) === last) results.set(name, token);
    return token;
  };
  const response = (): Simulation['response'] => ({ outputs, results, stored: memory.stored() });
  try {
    return { ...clock(execute), response: response() };
  } catch (error) {
    if (!(error instanceof HardwareFault)) throw error;
    return { response: response(), cycles: error.fault.cycle, measured: {}, fault: error.fault };
  }
}
