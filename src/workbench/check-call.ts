// Simulates a whole call of a kernel's program, and compares it with the program's interpreter.
import { InputError } from '../base/errors.js';
import { firstDifference } from '../kernel/difference.js';
import { interpret, type Response, type Stimulus } from '../kernel/interpreter.js';
import { Host, MOST_CYCLES, interpretProgram } from '../kernel/program/host.js';
import type { Call, Effects } from '../kernel/program/program.js';
import { enterLoop, runLoop } from '../kernel/program/run-loop.js';
import { seededCall } from '../kernel/program/seeded-call.js';
import { randomStimulus } from '../kernel/random-stimulus.js';
import type { Fault, SimulatorOptions } from '../machines/machine.js';
import type { Machine } from '../registry/machine.js';
import { callFrom, callOutputs } from '../readers/inputs/call.js';
import type { SimulationReport } from './simulation-report.js';
import { simulateOffload, type Trial } from './check-offload.js';
import type { Inputs } from '../readers/inputs/stimulus.js';
import type { ScheduleResult } from './result.js';

/** How many iterations check a kernel apart from the rest of its program. */
const LONE_ITERATIONS = 32;

const asResponse = ({ returned, stored }: Effects): Response => ({
  outputs: new Map(),
  results: new Map(returned === undefined ? [] : [['the return value', returned]]),
  stored,
});

const faultText = ({ cycle, message }: Fault): string => `in cycle ${cycle}, ${message}`;

/** The host runs the program, and hands each entry to the mapped loop to the machine. */
function simulateWithHost(
  machine: Machine,
  result: ScheduleResult,
  call: Call,
  options: SimulatorOptions,
): Trial {
  const { kernel } = result;
  const { header } = kernel.loop!;
  const host = new Host(kernel.program!, call);
  let [fabricCycles, fault] = [0, undefined as Fault | undefined];
  while (!fault && host.reaches(header)) {
    const accelerate = (stimulus: Stimulus): Response | undefined => {
      const start = host.cycles;
      const probe =
        options.probe &&
        ((cycle: number, signal: string, value: bigint) =>
          options.probe!(start + cycle, signal, value));
      const run = machine.simulate(result, result, stimulus, { ...options, probe });
      fault = run.fault && { ...run.fault, cycle: start + run.fault.cycle };
      fabricCycles += run.cycles;
      host.cycles += run.cycles;
      return fault || host.cycles > MOST_CYCLES ? undefined : run.response;
    };
    runLoop(host, kernel, accelerate, machine.exitsLoops);
  }
  const wrong =
    host.at === undefined ? undefined : `the call has not returned after ${host.cycles} cycles`;
  return { effects: host.effects, cycles: host.cycles, measured: { fabricCycles }, fault, wrong };
}

/** The first iterations of the loop alone, for when no whole call is short enough to run unasked. */
function checkKernel(
  machine: Machine,
  result: ScheduleResult,
  call: Call,
  seed: number,
  options: SimulatorOptions,
): SimulationReport {
  const { kernel } = result;
  const host = new Host(kernel.program!, call);
  if (kernel.loop) host.proceed(MOST_CYCLES / 10, kernel.loop.header);
  const stimulus = kernel.loop
    ? enterLoop(host, kernel, LONE_ITERATIONS)
    : randomStimulus(kernel, LONE_ITERATIONS, seed);
  const { response, cycles, measured, fault } = machine.simulate(result, result, stimulus, options);
  // After an exit, the results that only resume the loop depend on when the machine stopped.
  const comparable = (each: Response): Response =>
    kernel.loop?.exit
      ? { ...each, results: new Map([...each.results].filter(([name]) => /[@$]/.test(name))) }
      : each;
  const reason = fault
    ? faultText(fault)
    : firstDifference(comparable(response), comparable(interpret(kernel, stimulus)));
  const note =
    'A call with seeded arguments runs too long, so only the kernel was simulated; give --inputs for a whole call';
  return {
    passed: !reason,
    reason,
    outputs: {},
    cycles,
    iterations: stimulus.iterations,
    measured,
    fault,
    notes: [note],
  };
}

/** Without inputs, integer parameters are `iterations`, or enough to reach every load slice. */
function chooseCall(
  { kernel }: ScheduleResult,
  seed: number,
  iterations?: number,
): { call: Call; short: boolean } {
  const { header } = (kernel.loop ?? kernel.offload)!;
  if (iterations !== undefined)
    return { ...seededCall(kernel.program!, header, seed, iterations), short: true };
  const group = kernel.offload?.slices[0]?.iterations ?? 1;
  for (const size of group > 4 ? [2 * group + 3, group + 3] : []) {
    const sized = seededCall(kernel.program!, header, seed, size);
    if (sized.short) return sized;
  }
  return seededCall(kernel.program!, header, seed);
}

export async function simulateCall(
  machine: Machine,
  result: ScheduleResult,
  { inputs, iterations: size, seed }: { inputs?: Inputs; iterations?: number; seed: number },
  options: SimulatorOptions,
): Promise<SimulationReport> {
  const { kernel } = result;
  const program = kernel.program!;
  if (inputs && size !== undefined)
    throw new InputError(
      `the arguments of ${program.name} decide how long it runs, so give inputs or iterations, not both`,
    );
  const { call, short } = inputs
    ? { call: callFrom(program, inputs), short: true }
    : chooseCall(result, seed, size);
  if (!short && !machine.simulateProgram) return checkKernel(machine, result, call, seed, options);
  const { header } = (kernel.loop ?? kernel.offload)!;
  let iterations = 0;
  const plain = interpretProgram(
    program,
    call,
    (block) => void (iterations += Number(block === header)),
  );
  if (!inputs && !machine.simulateProgram && (kernel.offload || iterations < 2)) {
    // A seeded call may miss the loop, fail a guard, or be too short to reach the fabric.
    const alone = checkKernel(machine, result, call, seed, { throttle: options.throttle });
    if (!alone.passed) return { ...alone, notes: [] };
  }
  const trial: Trial = machine.simulateProgram
    ? await machine.simulateProgram(result, result, call, options)
    : (kernel.offload ? simulateOffload : simulateWithHost)(machine, result, call, options);
  const { effects, cycles, fault, wrong, expected = plain } = trial;
  const reason = fault
    ? faultText(fault)
    : (wrong ?? firstDifference(asResponse(effects), asResponse(expected)));
  return {
    passed: !reason,
    reason,
    outputs: callOutputs(program, call, effects, inputs),
    cycles,
    iterations,
    measured: { ...trial.measured, hostAloneCycles: plain.cycles },
    fault,
    notes: [],
  };
}
