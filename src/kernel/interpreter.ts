import { evaluationOrder } from './graph.js';
import { isUse, portsOf, type Fixed, type Kernel, type Operand } from './kernel.js';
import { createMemory, type Memory, type MemoryImage, type StoredCells } from './memory.js';
import { functionalUnit } from './operations/index.js';
import type { Token, Word } from './words.js';

/** Everything that a run of a kernel reads. */
export interface Stimulus {
  readonly iterations: number;
  /** Per input port, the lanes of each iteration. A stream that ends early supplies invalid. */
  readonly streams: ReadonlyMap<string, readonly (readonly Word[])[]>;
  readonly invariants: ReadonlyMap<string, Word>;
  readonly memory: MemoryImage;
}

/** Everything that a run of a kernel produces. */
export interface Response {
  /** Per output port, the lanes of each iteration. */
  readonly outputs: ReadonlyMap<string, readonly (readonly Token[])[]>;
  readonly results: ReadonlyMap<string, Token>;
  readonly stored: readonly StoredCells[];
}

export function fixedValue(fixed: Fixed | undefined, stimulus: Stimulus): Word {
  if (!fixed) return 0n;
  return 'constant' in fixed ? BigInt(fixed.constant) : stimulus.invariants.get(fixed.invariant)!;
}

export function streamedValue(
  stimulus: Stimulus,
  port: string,
  lane: number,
  iteration: number,
): Token {
  return stimulus.streams.get(port)?.[iteration]?.[lane] ?? null;
}

/** Makes a run's memory, which may ask which iteration is running. */
type MemoryFor = (iteration: () => number) => Memory;

/** Runs the kernel one iteration after another: the meaning that every schedule must keep. */
export function interpret(kernel: Kernel, stimulus: Stimulus, memoryFor?: MemoryFor): Response {
  return runInOrder(kernel, evaluationOrder(kernel), stimulus, memoryFor);
}

/** `interpret`, for many runs of one kernel. */
export function interpreterFor(kernel: Kernel): (stimulus: Stimulus) => Response {
  const order = evaluationOrder(kernel);
  return (stimulus) => runInOrder(kernel, order, stimulus);
}

function runInOrder(
  kernel: Kernel,
  order: readonly number[],
  stimulus: Stimulus,
  memoryFor: MemoryFor = () => createMemory(stimulus.memory),
): Response {
  const { nodes, results = [] } = kernel;
  let iteration = 0;
  const memory = memoryFor(() => iteration);
  const units = nodes.map(
    (node) => node.kind === 'op' && functionalUnit(node, node.operands.length, memory),
  );
  const operands = [
    ...nodes.flatMap((node) => node.operands),
    ...results.map(({ value }) => value),
  ];
  const depth =
    1 + operands.filter(isUse).reduce((most, use) => Math.max(most, use.distance ?? 0), 0);
  const history = Array.from({ length: depth }, () => new Array<Token>(nodes.length).fill(null));
  const read = (operand: Operand, iteration: number): Token => {
    if (!isUse(operand)) return fixedValue(operand, stimulus);
    if (iteration < 0) return null;
    const produced = iteration - (operand.distance ?? 0);
    if (produced < 0) return fixedValue(operand.init?.[iteration], stimulus);
    return history[produced % depth][operand.node];
  };

  const ports = portsOf(kernel, 'output');
  const outputs = new Map(ports.map(({ name }) => [name, [] as Token[][]]));
  for (; iteration < stimulus.iterations; iteration++) {
    const values = history[iteration % depth];
    for (const index of order) {
      const [node, unit] = [nodes[index], units[index]];
      const tokens = node.operands.map((operand) => read(operand, iteration));
      if (node.kind === 'input')
        values[index] = streamedValue(stimulus, node.name, node.lane, iteration);
      else values[index] = unit ? unit(tokens) : tokens[0];
    }
    for (const port of ports)
      outputs.get(port.name)!.push(port.nodes.map((index) => values[index]));
  }
  const last = stimulus.iterations - 1;
  return {
    outputs,
    results: new Map(results.map(({ name, value }) => [name, read(value, last)])),
    stored: memory.stored(),
  };
}
