// Turns what a user asks for into a job with every default filled in and every name checked.
import { availableParallelism } from 'node:os';
import { InputError, unknownName } from '../base/errors.js';
import type { Kernel } from '../kernel/kernel.js';
import { givenKernel } from '../kernel/schema.js';
import { runPasses, type Pass } from '../compiler/pass.js';
import { PASSES } from '../compiler/passes/names.js';
import type { Fabric } from '../machines/machine.js';
import { flagsOf, readOptionsIn } from '../readers/options.js';
import { machineNamed, type Machine } from '../registry/index.js';
import type { Job } from '../schedulers/scheduler.js';
import { findSolver } from '../solvers/catalog.js';
import { checkNames } from './fabric-names.js';
import { compileFor } from './compile.js';
import { defaultFabric, givenFabric, isGraphology, loadFabric, loadKernel } from './load.js';
import { checkOptions, requestSchema, type JobRequest } from './request.js';

export interface PreparedJob {
  readonly machine: Machine;
  readonly job: Job<Fabric>;
  /** On how the kernel and the fabric were read. */
  readonly notes?: readonly string[];
}

export function formulationsOf({ schedulers }: Machine): string[] {
  return [...new Set(Object.values(schedulers).flatMap((each) => each.formulations ?? []))];
}

/** The scheduler's name as the machine has it, whatever the case, or undefined. */
export function schedulerNamed({ schedulers, fast }: Machine, wanted: string): string | undefined {
  const lower = wanted.toLowerCase();
  return lower === 'fast'
    ? fast
    : Object.keys(schedulers).find((name) => name.toLowerCase() === lower);
}

function passesFor({ passes = [] }: Machine, kernel?: Kernel): Pass<Fabric>[] {
  return passes.filter((pass) => !kernel || pass.appliesTo(kernel));
}

/** What `--off` can switch off in one machine, with summaries: for one kernel, or for any. */
export function switchesOf(machine: Machine, kernel?: Kernel): Record<string, string> {
  const ofPasses = passesFor(machine, kernel).map(({ switches }) => switches);
  return Object.assign({}, ...ofPasses, machine.techniques);
}

export function techniquesFor(machine: Machine, kernel: Kernel): string[] {
  return Object.keys({ ...switchesOf(machine, kernel), ...(kernel.loop && PASSES) });
}

function withFifo(machine: Machine, fabric: Fabric, fifo: number | undefined): Fabric {
  if (fifo === undefined) return fabric;
  if (!machine.withFifo)
    throw new InputError(`${fabric.name} has no delay FIFOs, so a FIFO length does not apply`);
  return machine.withFifo(fabric, fifo);
}

async function kernelOf({ kernel, ...request }: JobRequest): Promise<Kernel> {
  if (typeof kernel === 'string' || isGraphology(kernel))
    return loadKernel(kernel, readOptionsIn(request));
  const [late] = flagsOf(request);
  if (late) throw new InputError(`the kernel is already read, so give ${late} to loadKernel`);
  return kernel;
}

export async function prepareJob(request: JobRequest): Promise<PreparedJob> {
  checkOptions(requestSchema, request);
  const onKernel =
    typeof request.kernel === 'string' || isGraphology(request.kernel)
      ? []
      : givenKernel(request.kernel).notes;
  const kernel = await kernelOf(request);
  const given =
    typeof request.fabric === 'string'
      ? await loadFabric(request.fabric)
      : await (request.fabric ? givenFabric(request.fabric) : defaultFabric(kernel));
  const machine = await machineNamed(given.machine);
  if (kernel.assembly && !machine.board)
    throw new InputError(
      `${kernel.name} is assembly for openedge4x4, so it cannot run on ${given.name}`,
    );
  const notes = checkNames(machine, given, kernel);
  const fabric = withFifo(machine, given, request.fifo);

  const names = Object.keys(machine.schedulers);
  const wanted = request.scheduler ?? 'auto';
  const name = schedulerNamed(machine, wanted);
  if (!name) throw unknownName(`${fabric.machine} scheduler`, wanted, names);
  const { formulations, timeLimit } = machine.schedulers[name];
  const allFormulations = formulationsOf(machine);
  const { formulation = formulations?.[0], off = [], pins = {}, forbid = [] } = request;
  if (formulation !== undefined && !allFormulations.includes(formulation))
    throw unknownName('formulation', formulation, allFormulations);
  if (formulations && !formulations.includes(formulation!)) {
    const able = names.filter((each) =>
      machine.schedulers[each].formulations?.includes(formulation!),
    );
    throw new InputError(
      `${name} uses the ${formulations.join(' or ')} formulation; for ${formulation}, use a scheduler such as ${able[0]}`,
    );
  }
  const solver = request.solver === undefined ? undefined : findSolver(request.solver).name;
  const techniques = techniquesFor(machine, kernel);
  if (off.length > 0 && techniques.length === 0)
    throw new InputError(
      `there is no technique to switch off for ${kernel.name} on ${fabric.name}; see "cgra list techniques"`,
    );
  for (const technique of off)
    if (!techniques.includes(technique)) throw unknownName('technique', technique, techniques);
  const pinned = Object.keys(pins).length + forbid.length > 0;
  if (pinned && !machine.takesPins)
    throw new InputError(`pins and forbidden resources are not supported on ${fabric.name}`);

  const options = {
    scheduler: name,
    // A heuristic ignores these, so that one sweep can name both kinds of scheduler.
    ...(formulations && { formulation, solver }),
    timeLimit: request.timeLimit ?? timeLimit,
    seed: request.seed ?? 1,
    threads: request.threads ?? Math.min(2, availableParallelism()),
    ...(off.length > 0 && { off }),
    ...(pinned && { pins, forbid }),
  };
  const profiled = passesFor(machine, kernel).some(({ takesProfile }) => takesProfile);
  if (request.profile !== undefined && !profiled)
    throw new InputError(
      'a profile applies only to a C function or a listing on a dedicated-PE fabric',
    );
  const profile =
    request.profile === undefined
      ? undefined
      : (await import('../readers/inputs/call.js')).profileOf(kernel, request.profile);
  const context = { fabric, off, forbid: options.forbid, profile };
  const improved = await compileFor(machine, { kernel, fabric, options }, profile);
  const compiled = await runPasses(machine.passes ?? [], improved.kernel, context);
  return {
    machine,
    job: { kernel: compiled, fabric, options },
    notes: [...onKernel, ...notes, ...improved.notes],
  };
}
