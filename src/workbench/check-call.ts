// Simulates a whole call of a kernel's program, and compares it with the program's interpreter.
import { InputError } from '../base/errors.js';
import { counted } from '../base/wording.js';
import { asResponse, firstDifference } from '../kernel/difference.js';
import type { Response, Stimulus } from '../kernel/interpreter.js';
import { reachingCall, variedCalls } from '../kernel/program/call-search.js';
import { traceCall, wantedIterations } from '../kernel/program/call-trace.js';
import { headerAsRead, programAsRead } from '../kernel/program/directives.js';
import { Host, MOST_CYCLES, interpretProgram } from '../kernel/program/host.js';
import type { Call, Effects } from '../kernel/program/program.js';
import { runLoop } from '../kernel/program/run-loop.js';
import { SHORT_CYCLES, seededCall } from '../kernel/program/seeded-call.js';
import type { Fault, SimulatorOptions } from '../machines/machine.js';
import type { Machine } from '../registry/machine.js';
import { callFrom, callOutputs } from '../readers/inputs/call.js';
import type { SimulationReport } from './simulation-report.js';
import { checkKernel, faultText } from './check-kernel.js';
import {
  interpretRegrouped,
  simulateOffload,
  whyNotOffloaded,
  type Handovers,
  type Trial,
} from './check-offload.js';
import { checkPromises, deniedDependence, keepingPromises } from './check-promises.js';
import { strayStore } from './check-start.js';
import type { Inputs } from '../readers/inputs/stimulus.js';
import type { ScheduleResult } from './result.js';

const differenceOf = (found: Effects, wanted: Effects): string | undefined =>
  found === wanted ? undefined : firstDifference(asResponse(found), asResponse(wanted));

/** The host runs the program, and hands each entry to the mapped loop to the machine. */
function simulateWithHost(
  machine: Machine,
  result: ScheduleResult,
  call: Call,
  options: SimulatorOptions,
): Trial {
  const { kernel } = result;
  const { header, blocks, regrouped = [] } = kernel.loop!;
  const host = new Host(kernel.program!, call);
  let [fabricCycles, mapped, fault] = [0, 0, undefined as Fault | undefined];
  const handovers: Handovers = new Map();
  let iterations = 0;
  while (!fault && host.reaches(header)) {
    const accelerate = (stimulus: Stimulus): Response | undefined => {
      const start = host.cycles;
      const probe =
        options.probe &&
        ((cycle: number, signal: string, value: bigint) =>
          options.probe!(start + cycle, signal, value));
      const run = machine.simulate!(result, result, stimulus, { ...options, probe });
      fault = run.fault && { ...run.fault, cycle: start + run.fault.cycle };
      fabricCycles += run.cycles;
      mapped = Math.max(mapped, stimulus.iterations);
      iterations += stimulus.iterations;
      host.cycles += run.cycles;
      return fault || host.cycles > MOST_CYCLES ? undefined : run.response;
    };
    runLoop(host, kernel, accelerate, machine.exitsLoops);
    if (regrouped.length > 0)
      handovers.set(
        iterations,
        regrouped.map(({ variable }) => host.variables.get(variable) ?? 0n),
      );
  }
  const { expected, wrong } =
    regrouped.length > 0
      ? interpretRegrouped(
          new Host(kernel.program!, call),
          { header, blocks, regrouped },
          handovers,
        )
      : {};
  const unfinished =
    host.at === undefined ? undefined : `the call has not returned after ${host.cycles} cycles`;
  return {
    effects: host.effects,
    cycles: host.cycles,
    measured: { fabricCycles },
    mapped,
    fault,
    expected,
    wrong: unfinished ?? wrong,
  };
}

/** Integer parameters are enough to reach every load slice. */
function sizedCall({ kernel }: ScheduleResult, seed: number): Call {
  const { header } = (kernel.loop ?? kernel.offload)!;
  const group = kernel.offload?.slices[0]?.iterations ?? 1;
  for (const size of group > 4 ? [2 * group + 3, group + 3] : []) {
    const sized = seededCall(kernel.program!, header, seed, size);
    if (sized.short) return sized.call;
  }
  return seededCall(kernel.program!, header, seed).call;
}

async function checkCall(
  machine: Machine,
  result: ScheduleResult,
  call: Call,
  options: SimulatorOptions,
  inputs?: Inputs,
): Promise<{ report: SimulationReport; trial: Trial }> {
  const { kernel } = result;
  const [program, header] = [programAsRead(kernel), headerAsRead(kernel)];
  let iterations = 0;
  const plain = interpretProgram(
    program,
    call,
    (block) => void (iterations += Number(block === header)),
  );
  if (inputs) checkPromises(result, call, false);
  const trial: Trial = machine.simulateProgram
    ? await machine.simulateProgram(result, result, call, options)
    : (kernel.offload ? simulateOffload : simulateWithHost)(machine, result, call, options);
  const { effects, cycles, fault, wrong, expected = plain } = trial;
  // Regrouped sums are judged on the rewritten program, which must itself be exact.
  const rewritten =
    kernel.original && trial.expected ? interpretProgram(kernel.program!, call) : plain;
  const reason = fault
    ? faultText(fault)
    : (wrong ?? differenceOf(rewritten, plain) ?? differenceOf(effects, expected));
  if (reason && inputs) checkPromises(result, call, true);
  const report: SimulationReport = {
    passed: !reason,
    reason,
    ran: 'mapped',
    outputs: callOutputs(program, call, effects, inputs),
    cycles,
    iterations,
    measured: { ...trial.measured, hostAloneCycles: plain.cycles },
    fault,
    notes: [],
  };
  return { report, trial };
}

/** Where the whole function is mapped, further calls run the parts that the first one missed. */
async function checkUnrun(
  machine: Machine,
  result: ScheduleResult,
  report: SimulationReport,
  missed: readonly string[],
  seeded?: Call,
): Promise<SimulationReport> {
  const { kernel } = result;
  const covered = new Set<number>();
  let [unrun, further] = [missed, 0];
  for (const { call, short, blocks } of seeded
    ? variedCalls(kernel, traceCall(kernel, seeded))
    : []) {
    if (!short || [...blocks].every((block) => covered.has(block))) continue;
    for (const block of blocks) covered.add(block);
    if (call === seeded) continue;
    const other = await checkCall(machine, result, call, {});
    if (!other.report.passed) return other.report;
    [unrun, further] = [unrun.filter((part) => other.trial.unrun!.includes(part)), further + 1];
    if (unrun.length === 0) break;
  }
  const rest = missed.filter((part) => !unrun.includes(part));
  const notes = [
    rest.length > 0 &&
      `The timed call skips ${rest.join(', ')}, simulated instead in ${counted(further, 'further call')}`,
    unrun.length > 0 &&
      `Not simulated, since ${seeded ? 'no short call was found that runs' : 'this call never runs'} that code: ${unrun.join(', ')}`,
  ].filter((note) => note !== false);
  return { ...report, ran: unrun.length > 0 ? 'part' : 'mapped', notes };
}

export interface CallOptions {
  readonly inputs?: Inputs;
  readonly iterations?: number;
  readonly seed: number;
}

/** The call that the options describe, if they do. */
export function givenCall(
  result: ScheduleResult,
  { inputs, iterations: size, seed }: CallOptions,
): Call | undefined {
  const { kernel } = result;
  const [program, { header }] = [kernel.program!, (kernel.loop ?? kernel.offload)!];
  if (inputs && size !== undefined)
    throw new InputError(
      `the arguments of ${program.name} decide how long it runs, so give inputs or iterations, not both`,
    );
  return inputs
    ? callFrom(programAsRead(kernel), inputs)
    : size === undefined
      ? undefined
      : keepingPromises(result, seededCall(program, header, seed, size).call);
}

/** A seeded call that goes round the mapped loop, as far as one can be found. */
export function soughtCall(result: ScheduleResult, seed: number): { call: Call; short: boolean } {
  return reachingCall(result.kernel, keepingPromises(result, sizedCall(result, seed)));
}

export async function simulateCall(
  machine: Machine,
  result: ScheduleResult,
  { inputs, iterations: size, seed }: CallOptions,
  options: SimulatorOptions,
): Promise<SimulationReport> {
  const { kernel } = result;
  const given = givenCall(result, { inputs, iterations: size, seed });
  if (machine.simulateProgram) {
    const call =
      given ?? (machine.mapsOneLoop ? soughtCall(result, seed).call : sizedCall(result, seed));
    const { report, trial } = await checkCall(machine, result, call, options, inputs);
    if (!report.passed || !trial.unrun?.length) return report;
    return checkUnrun(machine, result, report, trial.unrun, given ? undefined : call);
  }

  const { call, short } = given ? { call: given, short: true } : soughtCall(result, seed);
  if (!short) {
    const note =
      'A call with seeded arguments runs too long, so only the kernel was simulated; give --inputs for a whole call';
    const alone = { ...checkKernel(machine, result, call, seed, options), notes: [note] };
    const reason =
      alone.passed && !deniedDependence(result, call, SHORT_CYCLES) && strayStore(kernel, call);
    return reason ? { ...alone, passed: false, reason } : alone;
  }
  const { report, trial } = await checkCall(machine, result, call, options, inputs);
  const denied = !report.passed && !inputs && deniedDependence(result, call);
  if (denied) {
    const note = `Seeded arguments break the ivdep pragma (${denied.text}), so only the kernel was simulated; give --inputs for a whole call`;
    return { ...checkKernel(machine, result, call, seed, options), notes: [note] };
  }
  // A machine may run on past an exit, and those iterations compute nothing.
  const mapped = Math.min(trial.mapped!, report.iterations);
  const enough = mapped >= wantedIterations(kernel);
  if (!report.passed || (given ? mapped > 0 : enough && !kernel.offload)) return report;
  const alone = checkKernel(machine, result, given ? soughtCall(result, seed).call : call, seed, {
    throttle: options.throttle,
  });
  if (!alone.passed) return alone;
  if (enough) return report;
  if (mapped > 0) {
    const unused = kernel.offload?.slices.some((slice) => slice.iterations > mapped);
    const note = `No call was found that runs more than ${counted(mapped, 'iteration')} in a row on the fabric${unused ? ', so the wider load slices were not simulated' : ''}`;
    return { ...report, ran: unused ? 'part' : 'mapped', notes: [note] };
  }
  const why =
    report.iterations === 0
      ? 'the mapped loop is never entered'
      : kernel.offload
        ? whyNotOffloaded(kernel.offload)
        : 'the loop ends before one unrolled iteration is full';
  const notes = [
    `${given ? 'Only the host ran this call' : 'No call was found that reaches the fabric, so only the host ran'}: ${why}`,
    `The mapped kernel was simulated alone, for ${counted(alone.iterations, 'iteration')} on seeded values${kernel.offload ? '; the load slices were not simulated' : ''}`,
  ];
  return { ...report, ran: 'host', notes };
}
