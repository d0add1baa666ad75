// Roughly how long a translated loop takes, so that two versions of a program can be compared.
import { sum } from '../../base/lists.js';
import { interpreterFor } from '../../kernel/interpreter.js';
import { portsOf, type Kernel } from '../../kernel/kernel.js';
import { headerAsRead, programAsRead } from '../../kernel/program/directives.js';
import { Host } from '../../kernel/program/host.js';
import type { Call } from '../../kernel/program/program.js';
import { runOffload, type Pipeline } from '../../kernel/program/run-offload.js';
import { SHORT_CYCLES } from '../../kernel/program/seeded-call.js';
import { workloadOf } from './trace.js';

/**
 * The host's instructions for an iteration, which decide in a long loop, and the cycles of seeded
 * calls, if those are short. With a short profile, its cycles alone.
 */
export function estimateCycles(kernel: Kernel, latency: number, profile?: Call): number[] {
  const [read, offload] = [programAsRead(kernel), kernel.offload!];
  const { calls } = workloadOf(read, headerAsRead(kernel), profile);
  const isShort = (call: Call): boolean => {
    const host = new Host(read, call);
    host.proceed(SHORT_CYCLES);
    return host.at === undefined;
  };
  const [{ instructions, iterations }] = offload.slices;
  const steady = instructions.length / iterations;
  if (!calls.every(isShort)) return [steady];
  const [interpret, ports] = [interpreterFor(kernel), portsOf(kernel, 'input')];
  const pipeline: Pipeline = {
    latency,
    interval: 1,
    fire(inputs) {
      const streams = new Map(ports.map(({ name }) => [name, [[inputs.get(name) ?? 0n]]]));
      const stimulus = { iterations: 1, streams, invariants: new Map(), memory: () => 0n };
      return new Map(
        [...interpret(stimulus).outputs].map(([port, [[word]]]) => [port, word ?? 0n]),
      );
    },
  };
  const cyclesOf = (call: Call): number => {
    const host = new Host(kernel.program!, call);
    while (host.reaches(offload.header)) {
      runOffload(host, offload, pipeline);
      host.leave(offload.blocks);
    }
    return host.cycles;
  };
  return [...(profile ? [] : [steady]), sum(calls.map(cyclesOf))];
}
