// Runs Garp cycle by cycle: the sequencer, the register chains, the queues and the address bus.
import { fixedValue, streamedValue, type Stimulus } from '../../kernel/interpreter.js';
import { isMemoryAccess, isUse, portsOf, type Kernel, type OpNode } from '../../kernel/kernel.js';
import { createMemory, type Memory } from '../../kernel/memory.js';
import { functionalUnit } from '../../kernel/operations/index.js';
import { wrap, type Token } from '../../kernel/words.js';
import type { Fault, Simulation, SimulatorOptions } from '../machine.js';
import type { Metrics } from '../metrics.js';
import type { GarpFabric } from './fabric.js';
import {
  inputsOf,
  latencyOf,
  moduleName,
  streamCounter,
  usesBus,
  type GarpConfiguration,
} from './modules.js';

/** Undefined is what a module puts out in a cycle that is not its own. */
type Signal = Token | undefined;

/** A queue at its worst: it has read everything before the loop, and writes only after it. */
function queuedMemory(stimulus: Stimulus, pending: ((memory: Memory) => void)[]): Memory {
  return {
    ...createMemory(stimulus.memory),
    store: (access, address, value) =>
      void pending.push((memory) => memory.store(access, address, value)),
  };
}

export function simulateGarp(
  kernel: Kernel,
  fabric: GarpFabric,
  { ii, modules }: GarpConfiguration,
  stimulus: Stimulus,
  { probe }: SimulatorOptions = {},
): Simulation {
  const memory = createMemory(stimulus.memory);
  const pending: ((target: Memory) => void)[] = [];
  const queues = queuedMemory(stimulus, pending);
  const outputs = new Map(portsOf(kernel, 'output').map(({ name }) => [name, [] as Token[][]]));
  const results = new Map(
    (kernel.results ?? []).map(({ name, value }) => [
      name,
      isUse(value) ? null : fixedValue(value, stimulus),
    ]),
  );
  /** One-hot in the hardware; here a set stage holds its iteration's number. */
  const sequencer = new Array<number | undefined>(
    Math.max(ii, ...modules.map(({ time }) => time)) + 1,
  ).fill(undefined);
  let last = stimulus.iterations - 1;

  const exit = (tokens: readonly Token[], iteration: number): Token => {
    kernel.results?.forEach(({ name }, index) => results.set(name, tokens[index]));
    if (kernel.loop?.exit && tokens.at(-1) === 0n) last = iteration;
    return null;
  };
  const behaviourOf = (
    index: number,
    queued = false,
  ): ((tokens: Token[], iteration: number) => Token) => {
    const node = kernel.nodes[index];
    if (node.kind === 'input')
      return (_, iteration) => streamedValue(stimulus, node.name, node.lane, iteration);
    if (node.kind === 'output')
      return ([token], iteration) =>
        ((outputs.get(node.name)![iteration] ??= [])[node.lane] = token);
    const unit = functionalUnit(node as OpNode, node.operands.length, queued ? queues : memory);
    if (!queued) return unit;
    let address = fixedValue(streamCounter(kernel, node as OpNode)!.init?.[0], stimulus);
    return (tokens) =>
      unit(tokens.with(Number((node as OpNode).op === 'store'), wrap(++address, 32)));
  };
  const isStore = (node: number | 'exit'): boolean =>
    node !== 'exit' && isMemoryAccess(kernel.nodes[node]) && kernel.nodes[node].op === 'store';
  const rows = modules
    .map((module, row) => ({
      ...module,
      row,
      inputs: inputsOf(kernel, module),
      onBus: usesBus(kernel, module),
      fire: module.node === 'exit' ? exit : behaviourOf(module.node, module.queued),
      stages: new Array<Signal>(latencyOf(kernel, fabric, module)).fill(undefined),
      /** The module's output register, and then its chain. */
      registers: new Array<Signal>(module.chain + 1).fill(undefined),
    }))
    .sort((left, right) => Number(isStore(left.node)) - Number(isStore(right.node)));
  const byNode = new Map(rows.map((row) => [row.node, row]));

  let [cycle, cycles, firstDone] = [0, 0, 0];
  let fault: Fault | undefined;
  if (last >= 0) sequencer[0] = 0;
  for (
    ;
    !fault && sequencer.some((iteration) => iteration !== undefined && iteration <= last);
    cycle++
  ) {
    let busOwner: string | undefined;
    for (const row of rows) {
      const iteration = sequencer[row.time];
      row.stages[0] = undefined;
      // Iterations younger than the one that took the exit are dropped.
      if (iteration === undefined || iteration > last) continue;
      const name = moduleName(kernel, row);
      const tokens = row.inputs.map((operand, position): Signal => {
        if (!isUse(operand)) return fixedValue(operand, stimulus);
        const [{ registers }, tap] = [byNode.get(operand.node)!, row.taps[position] ?? 0];
        // The host primes a carried value by writing the register that supplies it.
        if (iteration < (operand.distance ?? 0) && tap < registers.length)
          registers[tap] = fixedValue(operand.init?.[iteration], stimulus);
        return registers[tap];
      });
      if (tokens.includes(undefined))
        fault ??= {
          cycle,
          resource: `row:${row.row}`,
          message: `${name} reads a register that holds no value`,
        };
      if (row.onBus && busOwner)
        fault ??= {
          cycle,
          resource: 'bus',
          message: `${busOwner} and ${name} both drive the address bus`,
        };
      if (fault) break;
      if (row.onBus) busOwner = name;
      const token = (row.stages[0] = row.fire(tokens as Token[], iteration));
      if (token !== null) probe?.(cycle, `row:${row.row}`, token);
      cycles = Math.max(cycles, cycle + row.stages.length);
      if (iteration === 0) firstDone = Math.max(firstDone, cycle + row.stages.length);
    }
    for (const { registers, stages, holds, time } of rows) {
      if (!holds || cycle % ii === (time + stages.length) % ii) registers.copyWithin(1, 0);
      registers[0] = stages.at(-1);
      stages.copyWithin(1, 0);
    }
    sequencer.copyWithin(1, 0);
    sequencer[0] = sequencer[ii] === undefined ? undefined : sequencer[ii] + 1;
  }
  for (const write of pending) write(memory);
  // Younger iterations that an exit dropped may have run on, so only a full run is timed.
  const timed = last > 0 && last === stimulus.iterations - 1 && !fault;
  const measured: Metrics = timed ? { throughput: last / (cycles - firstDone) } : {};
  return { response: { outputs, results, stored: memory.stored() }, cycles, measured, fault };
}
