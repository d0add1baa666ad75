import { obtain } from '../../base/lists.js';
import type { Stimulus } from '../../kernel/interpreter.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Token } from '../../kernel/words.js';
import { runDatapath } from '../datapath.js';
import { HardwareFault, type Simulation, type SimulatorOptions } from '../machine.js';
import type { RelayConfiguration, Tap } from './configure.js';
import type { RelayFabric } from './fabric.js';

function nameOf(tap: Tap): string {
  if (tap.kind === 'channel') return tap.channel;
  return tap.kind === 'result' ? tap.pe : `${tap.pe}.${tap.kind}${tap.register}`;
}

/** Runs the contexts once for each iteration, with real values in the registers. */
export function simulateRelay(
  kernel: Kernel,
  fabric: RelayFabric,
  { contexts }: RelayConfiguration,
  stimulus: Stimulus,
  { probe }: SimulatorOptions,
): Simulation {
  const depths = { local: fabric.localRegisters, bypass: fabric.bypassRegisters ?? Infinity };
  return runDatapath(kernel, stimulus, (execute) => {
    const registers = new Map<string, Token>();
    let results = new Map<string, Token>();
    const cycles = stimulus.iterations * contexts.length;
    for (let cycle = 0; cycle < cycles; cycle++) {
      const { sends, operations, frees, writes } = contexts[cycle % contexts.length];
      const [channels, computed] = [new Map<string, Token>(), new Map<string, Token>()];
      const ports = new Map<string, Set<string>>();
      const fail = (resource: string, problem: string): never => {
        throw new HardwareFault({ cycle, resource, message: `${resource} ${problem}` });
      };
      const takePort = (tap: Tap, side: 'read' | 'write', limit: number): void => {
        const users = obtain(ports, `${tap.pe} ${side}`, () => new Set()).add(nameOf(tap));
        if (users.size > limit) fail(tap.pe, `needs more than its ${limit} ${side} ports`);
      };
      const read = (tap: Tap, sending = false): Token => {
        if (sending || tap.kind === 'bypass') takePort(tap, 'read', fabric.readPorts);
        if (tap.kind === 'channel') takePort(tap, 'write', fabric.writePorts);
        const holder =
          tap.kind === 'channel' ? channels : tap.kind === 'result' ? results : registers;
        const token = holder.get(nameOf(tap));
        return token === undefined ? fail(nameOf(tap), 'is read but holds nothing') : token;
      };
      const drive = (holder: Map<string, Token>, name: string, token: Token): void => {
        if (holder.has(name)) fail(name, 'is given a value while it holds another');
        holder.set(name, token);
        if (token !== null) probe?.(cycle, name, token);
      };

      for (const { channel, from } of sends) drive(channels, channel, read(from, true));
      for (const { pe, node, operands } of operations) {
        const wired = operands.map((tap) => read(tap));
        drive(computed, pe, execute(node, Math.floor(cycle / contexts.length), wired));
      }
      for (const tap of frees) registers.delete(nameOf(tap));
      for (const { from, to } of writes) {
        if ('register' in to && to.register >= depths[to.kind]) fail(nameOf(to), 'does not exist');
        drive(registers, nameOf(to), read(from));
      }
      results = computed;
    }
    return { cycles, measured: { throughput: 1 / contexts.length } };
  });
}
