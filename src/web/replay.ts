// A short simulation, recorded for the page to play.
import { range } from '../base/lists.js';
import { portsOf, type Kernel } from '../kernel/kernel.js';
import { operandKinds } from '../kernel/random-stimulus.js';
import { signed } from '../kernel/words.js';
import type { Fault } from '../machines/machine.js';
import { runSimulation } from '../workbench/check.js';
import type { Inputs } from '../readers/inputs/stimulus.js';
import type { ScheduleResult } from '../workbench/result.js';

const ITERATIONS = 8;
const MOST_CYCLES = 1500;

export interface Replay {
  /** Per cycle, each active signal and its value in a few characters. */
  readonly frames: readonly (readonly [signal: string, value: string])[][];
  /** The whole run, which may be longer than what was recorded. */
  readonly cycles: number;
  readonly fault?: Fault;
}

/** One-digit inputs, which can be followed by eye, where the kernel computes with integer streams. */
function smallInputs(kernel: Kernel): Inputs | undefined {
  const ports = portsOf(kernel, 'input');
  const kinds = operandKinds(kernel);
  if ('program' in kernel || ports.length === 0 || [...kinds.values()].includes('f32x2'))
    return undefined;
  const lane = (node: number, firing: number): number =>
    kinds.get(node) === 'control' ? 0 : 1 + ((node + firing) % 5);
  return {
    values: Object.fromEntries(
      ports.map(({ name, nodes }) => [
        name,
        range(ITERATIONS).map((firing) => nodes.map((node) => lane(node, firing))),
      ]),
    ),
  };
}

function brief(word: bigint): string {
  const value = signed(word, word < 2n ** 32n ? 32 : 64);
  return value > -1000n && value < 10_000n ? String(value) : `…${word.toString(16).slice(-2)}`;
}

export async function replayOf(result: ScheduleResult, throttle: boolean): Promise<Replay> {
  const frames: [string, string][][] = [];
  const { cycles, fault } = await runSimulation(result, {
    inputs: smallInputs(result.kernel),
    iterations: 'program' in result.kernel || result.kernel.assembly ? undefined : ITERATIONS,
    throttle,
    probe: (cycle, signal, value) =>
      void (cycle < MOST_CYCLES && (frames[cycle] ??= []).push([signal, brief(value)])),
  });
  return { frames: Array.from(frames, (frame) => frame ?? []), cycles, fault };
}
