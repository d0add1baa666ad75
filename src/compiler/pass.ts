// A pass rewrites a kernel for a machine. Each machine's registry entry lists those that it runs.
import type { Kernel } from '../kernel/kernel.js';
import type { Call } from '../kernel/program/program.js';

export interface PassContext<Fabric> {
  readonly fabric: Fabric;
  /** Passes, and steps of passes, that the user has switched off. */
  readonly off: readonly string[];
  /** Resources that must stay free. */
  readonly forbid?: readonly string[];
  /** Typical arguments of the kernel's function. */
  readonly profile?: Call;
}

export interface Pass<Fabric = unknown> {
  readonly name: string;
  /** What `--off` can switch off in it, each with a summary. */
  readonly switches?: Readonly<Record<string, string>>;
  readonly takesProfile?: boolean;
  appliesTo(kernel: Kernel): boolean;
  run(kernel: Kernel, context: PassContext<Fabric>): Kernel | Promise<Kernel>;
}

/** Runs each pass, in order, that applies to what the passes before it have left. */
export async function runPasses<Fabric>(
  passes: readonly Pass<Fabric>[],
  given: Kernel,
  context: PassContext<Fabric>,
): Promise<Kernel> {
  let kernel = given;
  for (const pass of passes) if (pass.appliesTo(kernel)) kernel = await pass.run(kernel, context);
  return kernel;
}
