// Gives the passes that every machine gets what they need to know of one.
import { InputError } from '../base/errors.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Call } from '../kernel/program/program.js';
import { isRefusal, type Fabric } from '../machines/machine.js';
import type { Machine } from '../registry/index.js';
import type { Job } from '../schedulers/scheduler.js';

async function costOf(machine: Machine, job: Job<Fabric>, profile?: Call): Promise<number[]> {
  try {
    if (machine.estimateCycles) return await machine.estimateCycles(job, profile);
    const posed = machine.pose(job);
    return [isRefusal(posed) ? Infinity : (machine.leastInterval?.(posed) ?? 1)];
  } catch (error) {
    // Such as a pin on a node that a pass would remove.
    if (error instanceof InputError) return [Infinity];
    throw error;
  }
}

export async function compileFor(
  machine: Machine,
  job: Job<Fabric>,
  profile?: Call,
): Promise<{ kernel: Kernel; notes: readonly string[] }> {
  if (!job.kernel.loop) return { kernel: job.kernel, notes: [] };
  const { compileProgram } = await import('../compiler/passes/index.js');
  return compileProgram(job.kernel, job.options.off ?? [], {
    name: job.fabric.name,
    runsGraph: !machine.estimateCycles,
    costOf: (kernel) => costOf(machine, { ...job, kernel }, profile),
  });
}
