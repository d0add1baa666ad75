// Simulates a call whose hot loop is split between load slices and a dedicated-PE fabric.
import { counted } from '../base/wording.js';
import { firstDifference } from '../kernel/difference.js';
import { interpreterFor, type Stimulus } from '../kernel/interpreter.js';
import { portsOf, type Kernel } from '../kernel/kernel.js';
import { Host, MOST_CYCLES } from '../kernel/program/host.js';
import type { Offload } from '../kernel/program/offload.js';
import type { Call, Effects } from '../kernel/program/program.js';
import { runOffload, type Pipeline } from '../kernel/program/run-offload.js';
import { toFloat32, toFloat64, type Word } from '../kernel/words.js';
import type { SimulatorOptions } from '../machines/machine.js';
import type { Machine, ProgramSimulation } from '../registry/machine.js';
import type { ScheduleResult } from './result.js';

export interface Trial extends ProgramSimulation {
  /** What the effects must equal, if not those of the plain interpreter. */
  readonly expected?: Effects;
  /** What was found wrong on the way, other than a fault. */
  readonly wrong?: string;
  /** The most iterations that one entry to the loop ran on the fabric, where a host drives it. */
  readonly mapped?: number;
}

type Firing = ReadonlyMap<string, Word>;

/** The regrouped sums as the slices left them, by the number of iterations of the whole call until then. */
export type Handovers = Map<number, readonly Word[]>;

const FLOATS = {
  f32: { read: toFloat32, epsilon: 2 ** -23 },
  f64: { read: toFloat64, epsilon: 2 ** -52 },
};
/** Allows for terms of one iteration that cancel each other, and so never show in the sum. */
const SPARE_ROUNDINGS = 1024;

/** What a call must meet for its loop to leave the host. */
export function whyNotOffloaded({ guards, disjoint, slices }: Offload): string {
  const least = Math.min(...slices.map(({ iterations }) => iterations));
  const needs = [
    ...guards.map(({ variable }) => `the value of ${variable} that it was configured for`),
    ...(disjoint.length > 0 ? ['accesses that do not overlap'] : []),
    `at least ${counted(least, 'iteration')}`,
  ];
  return `the fabric needs ${needs.join(', and ')}`;
}

function stimulusOf(kernel: Kernel, firings: readonly Firing[]): Stimulus {
  const streams = portsOf(kernel, 'input').map(
    ({ name }) => [name, firings.map((inputs) => [inputs.get(name) ?? 0n])] as const,
  );
  return {
    iterations: firings.length,
    streams: new Map(streams),
    invariants: new Map(),
    memory: () => 0n,
  };
}

/**
 * The interpreter's run, except that each regrouped sum is replaced by the slices' wherever they
 * handed it back, after checking that rounding explains the difference. All else is then exact.
 */
export function interpretRegrouped(
  host: Host,
  { header, blocks, regrouped }: Pick<Offload, 'header' | 'blocks' | 'regrouped'>,
  handovers: Handovers,
): Pick<Trial, 'expected' | 'wrong'> {
  let [iterations, since, largest] = [0, 0, regrouped.map(() => 0)];
  const sums = (): number[] =>
    regrouped.map(({ variable, type }) => FLOATS[type].read(host.variables.get(variable) ?? 0n));
  while (host.at !== undefined && host.cycles <= MOST_CYCLES) {
    const inside = blocks.includes(host.at);
    if (inside) largest = sums().map((sum, index) => Math.max(largest[index], Math.abs(sum)));
    host.step();
    if (!inside) [since, largest] = [iterations, largest.fill(0)];
    if (!inside || (host.at !== header && blocks.includes(host.at))) continue;
    const own = sums();
    for (const [index, word] of (handovers.get(++iterations) ?? []).entries()) {
      const { variable, type } = regrouped[index];
      const [given, scale] = [
        FLOATS[type].read(word),
        Math.max(largest[index], Math.abs(own[index])),
      ];
      const tolerance = 4 * (iterations - since + SPARE_ROUNDINGS) * FLOATS[type].epsilon * scale;
      if (Number.isFinite(scale) && !(Math.abs(given - own[index]) <= tolerance))
        return { wrong: `the sum ${variable} is ${given}, not ${own[index]}` };
      host.variables.set(variable, word);
    }
  }
  return { expected: host.effects };
}

/**
 * The host needs each firing's outputs before it can go on, so it takes them from the kernel's
 * interpreter. The same firings then run on the configured fabric, which must give the same words.
 */
export function simulateOffload(
  machine: Machine,
  result: ScheduleResult,
  call: Call,
  options: SimulatorOptions,
): Trial {
  const { kernel, metrics } = result;
  const [program, offload] = [kernel.program!, kernel.offload!];
  const [firings, interpret] = [[] as Firing[], interpreterFor(kernel)];
  const pipeline: Pipeline = {
    latency: metrics.latency,
    interval: 1 / metrics.throughput,
    fire(inputs) {
      firings.push(inputs);
      const { outputs } = interpret(stimulusOf(kernel, [inputs]));
      return new Map([...outputs].map(([port, [[token]]]) => [port, token ?? 0n]));
    },
  };
  const host = new Host(program, call);
  const handovers: Handovers = new Map();
  let [iterations, offloaded, mapped] = [0, 0, 0];
  host.watch = (block) => void (iterations += Number(block === offload.header));
  while (host.reaches(offload.header)) {
    const done = runOffload(host, offload, pipeline);
    [iterations, offloaded, mapped] = [iterations + done, offloaded + done, Math.max(mapped, done)];
    if (done > 0)
      handovers.set(
        iterations,
        offload.regrouped.map(({ variable }) => host.variables.get(variable) ?? 0n),
      );
    host.leave(offload.blocks);
  }

  const stimulus = stimulusOf(kernel, firings);
  const { response, fault, measured } = machine.simulate!(result, result, stimulus, options);
  const { expected, wrong } =
    offload.regrouped.length > 0
      ? interpretRegrouped(new Host(program, call), offload, handovers)
      : {};
  const unfinished =
    host.at === undefined ? undefined : `the call has not returned after ${host.cycles} cycles`;
  return {
    effects: host.effects,
    expected,
    mapped: firings.length > 0 ? mapped : 0,
    wrong: unfinished ?? firstDifference(response, interpret(stimulus)) ?? wrong,
    cycles: host.cycles,
    measured: { ...measured, firings: firings.length, offloadedIterations: offloaded },
    fault,
  };
}
