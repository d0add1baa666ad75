// Judging a schedule: the machine's verifier, then its simulator against the interpreter.
import { z } from 'zod';
import { InputError } from '../base/errors.js';
import { fieldName } from '../base/json.js';
import { LIMITS } from '../base/limits.js';
import { counted } from '../base/wording.js';
import { firstDifference } from '../kernel/difference.js';
import { unorderedAccesses } from '../kernel/hazards.js';
import { interpret } from '../kernel/interpreter.js';
import type { Kernel } from '../kernel/kernel.js';
import { assumptionsOf } from '../kernel/operations/index.js';
import { randomStimulus } from '../kernel/random-stimulus.js';
import type { Probe, Verdict, Violation } from '../machines/machine.js';
import { machineNamed, type Machine } from '../registry/index.js';
import { stimulusFrom, type Inputs } from '../readers/inputs/stimulus.js';
import { outputsOf } from '../readers/inputs/outputs.js';
import { checkOptions, seedSchema } from './request.js';
import { nameViolations } from './fabric-names.js';
import { asksTooMuch, givenResult, hasSchedule, type ScheduleResult } from './result.js';
import type { SimulationReport } from './simulation-report.js';

const DEFAULT_ITERATIONS = 32;

export interface SimulateOptions {
  /** Values by input name. Without them, seeded random values are used. */
  readonly inputs?: Readonly<Record<string, unknown>>;
  readonly iterations?: number;
  readonly seed?: number;
  /** False fires every cycle, whatever the firing logic would allow. */
  readonly throttle?: boolean;
}

const optionsSchema = z
  .strictObject({
    inputs: z.unknown(),
    iterations: z.number(),
    seed: seedSchema,
    throttle: z.boolean(),
  })
  .partial();

/** Checks a schedule against its machine's rules, and its metrics against the recomputed ones. */
export async function verify(result: ScheduleResult): Promise<Verdict> {
  try {
    return await judgeResult(await givenResult(result));
  } catch (error) {
    const verdict = (await asksTooMuch(result)) ? await judgeResult(result) : undefined;
    if (!verdict || verdict.metrics) throw error;
    return verdict;
  }
}

/** `verify`, for a result whose kernel and fabric are known to be well formed. */
async function judgeResult(result: ScheduleResult): Promise<Verdict> {
  const machine = await machineNamed(result.fabric.machine);
  const verdict = judgeSchedule(machine, result);
  const misread = nameViolations(machine, result, !verdict.metrics);
  return misread.length > 0 ? { violations: [...verdict.violations, ...misread] } : verdict;
}

function judgeSchedule(machine: Machine, result: ScheduleResult): Verdict {
  if (!hasSchedule(result))
    return {
      violations: [
        { rule: 'status', message: `the result holds no schedule: its status is ${result.status}` },
      ],
    };
  const [malformed] = machine.mappingSchema.safeParse(result).error?.issues ?? [];
  if (malformed) {
    const message = `${fieldName(malformed.path)}: ${malformed.message}`;
    return { violations: [{ rule: 'format', message }] };
  }
  const { violations, metrics } = machine.verify(result, result);
  if (!metrics) return { violations };
  const wrong: Violation[] = Object.entries(metrics)
    .filter(([name, value]) => !(Math.abs(result.metrics[name] - value) < 1e-9))
    .map(([name, value]) => ({
      rule: 'metrics',
      message: `${name} is ${value}, not ${result.metrics[name]}`,
    }));
  for (const name of machine.objectives) {
    const bound = result.bound[name];
    if (bound > metrics[name])
      wrong.push({
        rule: 'bound',
        message: `${name} is ${metrics[name]}, below its supposed bound of ${bound}`,
      });
    else if (result.status === 'optimal' && bound !== metrics[name])
      wrong.push({
        rule: 'bound',
        message: `the status is optimal, but ${name} is not at its bound`,
      });
  }
  return wrong.length > 0 ? { violations: wrong } : { violations: [], metrics };
}

/** Every value that goes in or out is held until the run ends. */
function checkRunSize({ name, nodes }: Kernel, iterations: number): void {
  const each = nodes.filter((node) => node.kind !== 'op' || node.op === 'store').length;
  if (each * iterations > LIMITS.streamedValues)
    throw new InputError(
      `${name} streams or stores ${counted(each, 'value')} in each iteration, and a simulation holds ${LIMITS.streamedValues}; run at most ${Math.floor(LIMITS.streamedValues / each)} iterations`,
    );
}

/** `simulate`, for a result that was just made or loaded. It can also watch the signals. */
export async function runSimulation(
  result: ScheduleResult,
  {
    inputs,
    iterations,
    seed = result.options.seed,
    throttle,
    probe,
  }: Omit<SimulateOptions, 'inputs'> & { inputs?: Inputs; probe?: Probe },
): Promise<SimulationReport> {
  if (
    iterations !== undefined &&
    !(Number.isInteger(iterations) && iterations >= 0 && iterations <= LIMITS.iterations)
  ) {
    throw new InputError(`the number of iterations must be from 0 to ${LIMITS.iterations}`);
  }
  const { kernel } = result;
  const notes = [...assumptionsOf(kernel), ...(inputs?.notes ?? [])];
  const [violation] = (await judgeResult(result)).violations;
  if (violation)
    return {
      passed: false,
      reason: `${violation.rule}: ${violation.message}`,
      ran: 'nothing',
      outputs: {},
      cycles: 0,
      iterations: 0,
      measured: {},
      notes,
    };

  const machine = await machineNamed(result.fabric.machine);
  if (throttle === false && !machine.withFifo)
    throw new InputError(
      `${result.fabric.name} has no firing logic, so there is no throttle to switch off`,
    );
  if (kernel.assembly) {
    const { simulateAssembly } = await import('./check-assembly.js');
    const report = simulateAssembly(kernel.assembly, { inputs, iterations, probe });
    return { ...report, notes: [...notes, ...report.notes] };
  }
  if (kernel.program) {
    const { simulateCall } = await import('./check-call.js');
    const report = await simulateCall(
      machine,
      result,
      { inputs, iterations, seed },
      { throttle, probe },
    );
    return { ...report, notes: [...notes, ...report.notes] };
  }
  const count =
    iterations ?? Math.max(DEFAULT_ITERATIONS, machine.steadyAfter?.(result.fabric) ?? 0);
  const given = inputs && stimulusFrom(kernel, inputs, iterations, seed);
  checkRunSize(kernel, given?.iterations ?? count);
  const stimulus = given ?? randomStimulus(kernel, count, seed);
  const { response, cycles, measured, fault } = machine.simulate!(result, result, stimulus, {
    throttle,
    probe,
  });
  const reason = fault
    ? `in cycle ${fault.cycle}, ${fault.message}`
    : firstDifference(response, interpret(kernel, stimulus));
  const hazard = reason && !fault && unorderedAccesses(kernel, stimulus);
  if (hazard) throw new InputError(`${kernel.name} lacks an ordering edge: ${hazard}`);
  const outputs = outputsOf(kernel, response, stimulus, inputs);
  if (stimulus.iterations === 0) notes.push('No iteration ran, so nothing mapped was simulated');
  return {
    passed: !reason,
    reason,
    ran: stimulus.iterations === 0 ? 'nothing' : 'mapped',
    outputs,
    cycles,
    iterations: stimulus.iterations,
    measured,
    fault,
    notes,
  };
}

/** Runs a schedule on its machine's cycle-accurate simulator, and compares with the interpreter. */
export async function simulate(
  result: ScheduleResult,
  options: SimulateOptions = {},
): Promise<SimulationReport> {
  const checked = await givenResult(result);
  checkOptions(optionsSchema, options);
  return runSimulation(checked, {
    ...options,
    inputs: options.inputs && { values: options.inputs },
  });
}
