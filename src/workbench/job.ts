// Turns what a user asks for into a job with every default filled in and every name checked.
import { availableParallelism } from 'node:os';
import { InputError, unknownName } from '../base/errors.js';
import type { Kernel } from '../kernel/kernel.js';
import { streamResults } from '../kernel/stream-results.js';
import type { Fabric, Pins } from '../machines/machine.js';
import { machineNamed, type Machine } from '../registry/index.js';
import type { Job } from '../schedulers/scheduler.js';
import { findSolver } from '../solvers/catalog.js';
import { defaultFabric, loadFabric, loadKernel } from './load.js';

export interface Request extends Pins {
  /** A loaded kernel, a file or a bundled name. */
  readonly kernel: Kernel | string;
  /** Likewise, or a generator such as `dedicated:8x8`. By default, one that suits the kernel. */
  readonly fabric?: Fabric | string;
  /** The length of the delay FIFOs of a dedicated-PE fabric. */
  readonly fifo?: number;
  readonly scheduler?: string;
  readonly formulation?: string;
  readonly solver?: string;
  /** In seconds. */
  readonly timeLimit?: number;
  readonly seed?: number;
  readonly threads?: number;
  /** Techniques to switch off. */
  readonly off?: readonly string[];
  /** Typical arguments of a C function, for a machine that adapts to them: as `inputs`, or a file. */
  readonly profile?: Readonly<Record<string, unknown>> | string;
}

function checkNumbers({ timeLimit, seed, threads }: Request): void {
  if (timeLimit !== undefined && !(timeLimit > 0 && timeLimit <= 1e7))
    throw new InputError('the time limit must be a positive number of seconds');
  if (seed !== undefined && !(Number.isInteger(seed) && seed >= 0 && seed < 2e9))
    throw new InputError('the seed must be a whole number from 0 to 1999999999');
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1))
    throw new InputError('the number of threads must be at least 1');
}

function withFifo(machine: Machine, fabric: Fabric, fifo: number | undefined): Fabric {
  if (fifo === undefined) return fabric;
  if (!machine.withFifo)
    throw new InputError(`${fabric.name} has no delay FIFOs, so a FIFO length does not apply`);
  return machine.withFifo(fabric, fifo);
}

export async function prepareJob(
  request: Request,
): Promise<{ machine: Machine; job: Job<Fabric> }> {
  checkNumbers(request);
  const kernel =
    typeof request.kernel === 'string' ? await loadKernel(request.kernel) : request.kernel;
  const given =
    typeof request.fabric === 'string'
      ? await loadFabric(request.fabric)
      : (request.fabric ?? (await defaultFabric(kernel)));
  const machine = await machineNamed(given.machine);
  const fabric = withFifo(machine, given, request.fifo);

  const names = Object.keys(machine.schedulers);
  const wanted = request.scheduler ?? 'auto';
  const name = names.find((each) => each.toLowerCase() === wanted.toLowerCase());
  if (!name) throw unknownName(`scheduler for ${fabric.name}`, wanted, names);
  const { formulations, timeLimit } = machine.schedulers[name];
  const allFormulations = [
    ...new Set(Object.values(machine.schedulers).flatMap((each) => each.formulations ?? [])),
  ];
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
  const techniques = Object.keys(machine.techniques?.(kernel) ?? {});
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
  const job = { kernel, fabric, options };
  const adapts = machine.adapt && kernel.loop;
  if (request.profile !== undefined && !adapts)
    throw new InputError(
      'a profile applies only to a C function or a listing on a dedicated-PE fabric',
    );
  if (!adapts) return { machine, job: machine.streamsOnly && kernel.results?.length ? { ...job, kernel: streamResults(kernel) } : job };
  const profile =
    request.profile === undefined
      ? undefined
      : (await import('./call-inputs.js')).profileOf(kernel, request.profile);
  return { machine, job: { ...job, kernel: await machine.adapt!(job, profile) } };
}
