import type { Stimulus } from '../../kernel/interpreter.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Token } from '../../kernel/words.js';
import { runDatapath } from '../datapath.js';
import { HardwareFault, type Simulation, type SimulatorOptions } from '../machine.js';
import { GLOBAL_FILE, type Step, type StreamingConfiguration } from './configure.js';
import type { StreamingFabric } from './fabric.js';

const isRegister = (name: string): boolean => name.includes('.');

/** Starts an iteration every II cycles. Buses and PE results hold a value for one cycle only. */
export function simulateStreaming(
  kernel: Kernel,
  fabric: StreamingFabric,
  { contexts, registers: taken }: StreamingConfiguration,
  stimulus: Stimulus,
  { probe }: SimulatorOptions,
): Simulation {
  const ii = contexts.length;
  const stages = Math.max(
    ...contexts.flatMap(({ drives, steps }) => [...drives, ...steps].map(({ stage }) => stage)),
  );
  return runDatapath(kernel, stimulus, (execute) => {
    let [cycle, cycles] = [0, 0];
    const fail = (resource: string, problem: string): never => {
      throw new HardwareFault({ cycle, resource, message: `${resource} ${problem}` });
    };
    for (const [file, count] of Object.entries(taken)) {
      const size = file === GLOBAL_FILE ? fabric.globalRegisters : fabric.localRegisters;
      if (count > size) fail(file, `needs ${count} registers and has ${size}`);
    }
    const registers = new Map<string, Token>();
    let wires = new Map<string, Token>();
    const run = ({ node, stage, reads, writes }: Step, written: Map<string, Token>): void => {
      const iteration = Math.floor(cycle / ii) - stage;
      if (iteration < 0 || iteration >= stimulus.iterations) return;
      const wired = reads.map((location) => {
        const name = location[iteration % location.length];
        const token = (isRegister(name) ? registers : wires).get(name);
        return token === undefined ? fail(name, 'is read but holds nothing') : token;
      });
      const token = node === undefined ? wired[0] : execute(node, iteration, wired);
      for (const location of writes) {
        const name = location[iteration % location.length];
        if (written.has(name)) fail(name, 'has two drivers');
        written.set(name, token);
        if (token !== null) probe?.(cycle, name, token);
      }
      cycles = cycle + 1;
    };
    for (; cycle < (stimulus.iterations + stages) * ii; cycle++) {
      const { drives, steps } = contexts[cycle % ii];
      const next = new Map<string, Token>();
      for (const step of drives) run(step, wires);
      for (const step of steps) run(step, next);
      for (const [name, token] of next) if (isRegister(name)) registers.set(name, token);
      wires = next;
    }
    return { cycles, measured: { throughput: 1 / ii } };
  });
}
