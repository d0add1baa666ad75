// Simulates the mapped kernel apart from the rest of its program.
import { firstDifference } from '../kernel/difference.js';
import { unorderedAccesses } from '../kernel/hazards.js';
import { interpret, type Response, type Stimulus } from '../kernel/interpreter.js';
import type { Kernel } from '../kernel/kernel.js';
import { Host, MOST_CYCLES } from '../kernel/program/host.js';
import type { Call } from '../kernel/program/program.js';
import { enterLoop } from '../kernel/program/run-loop.js';
import { randomStimulus } from '../kernel/random-stimulus.js';
import type { Fault, SimulatorOptions } from '../machines/machine.js';
import type { Machine } from '../registry/machine.js';
import { reliesOnIvdep } from './check-promises.js';
import type { ScheduleResult } from './result.js';
import type { SimulationReport } from './simulation-report.js';

const LONE_ITERATIONS = 32;

export const faultText = ({ cycle, message }: Fault): string => `in cycle ${cycle}, ${message}`;

/** A loop that the call never enters starts from the variables as the call left them. */
function loneStimulus(kernel: Kernel, call: Call, seed: number, ivdep: boolean): Stimulus {
  if (!kernel.loop) return randomStimulus(kernel, LONE_ITERATIONS, seed);
  const host = new Host(kernel.program!, call);
  const entered = host.reaches(kernel.loop.header, MOST_CYCLES / 10);
  const stimulus = enterLoop(host, kernel, LONE_ITERATIONS);
  if (entered && !ivdep) return stimulus;
  // Such values need not keep the accesses apart as the program's own would.
  const forced = entered ? stimulus : { ...stimulus, iterations: LONE_ITERATIONS };
  return unorderedAccesses(kernel, forced) ? { ...stimulus, iterations: 1 } : forced;
}

export function checkKernel(
  machine: Machine,
  result: ScheduleResult,
  call: Call,
  seed: number,
  options: SimulatorOptions,
): SimulationReport {
  const { kernel } = result;
  const stimulus = loneStimulus(kernel, call, seed, reliesOnIvdep(result));
  const { response, cycles, measured, fault } = machine.simulate!(
    result,
    result,
    stimulus,
    options,
  );
  // After an exit, the results that only resume the loop depend on when the machine stopped.
  const comparable = (each: Response): Response =>
    kernel.loop?.exit
      ? { ...each, results: new Map([...each.results].filter(([name]) => /[@$]/.test(name))) }
      : each;
  const reason = fault
    ? faultText(fault)
    : firstDifference(comparable(response), comparable(interpret(kernel, stimulus)));
  return {
    passed: !reason,
    reason,
    ran: 'kernel',
    outputs: {},
    cycles,
    iterations: stimulus.iterations,
    measured,
    fault,
    notes: [],
  };
}
