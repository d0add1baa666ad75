import type { z } from 'zod';
import type { Pass } from '../compiler/pass.js';
import type { Stimulus } from '../kernel/interpreter.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Call, Effects } from '../kernel/program/program.js';
import type {
  Fabric,
  Refusal,
  Simulation,
  SimulatorOptions,
  Verdict,
} from '../machines/machine.js';
import type { Exports } from '../schedulers/exports.js';
import type { Outside } from '../schedulers/outside.js';
import type { Proofs } from '../schedulers/proofs.js';
import type { Job, Scheduler } from '../schedulers/scheduler.js';
import type { NameTable } from '../machines/operation-names.js';

/** One call of a kernel's whole program, run by the machine itself. */
export type ProgramSimulation = Omit<Simulation, 'response'> & {
  readonly effects: Effects;
  /** The names of the parts of the mapping that this call never ran. */
  readonly unrun?: readonly string[];
};

/** The files of a machine that exists as hardware. */
export interface Board<Own = Fabric, Mapping = object> {
  /** In the form that its makers' simulator reads, and as C for its driver. */
  assembly(mapping: Mapping): string;
  header(job: Job<Own>, mapping: Mapping): string;
  /** As data for JSON: alone, and with the memory and pointers of a call. */
  bitstream(mapping: Mapping): object;
  image(job: Job<Own>, mapping: Mapping, call: Call): object;
}

/** Everything that the commands need to know about one kind of machine. */
export interface Machine<
  Own extends Fabric = Fabric,
  Posed extends object = object,
  Mapping extends object = object,
> {
  /** The metrics to minimise, most important first. */
  readonly objectives: readonly string[];
  readonly fabricSchema: z.ZodType<Own>;
  /** Where its fabrics name operations. */
  operationNames?(fabric: Own): NameTable[];
  /** What a well-formed fabric assumes, and what in it has no effect. */
  fabricNotes?(fabric: Own): string[];
  /** The fields that a schedule adds to the result file. */
  readonly mappingSchema: z.ZodType<Mapping>;
  /** The problem in the terms of this machine's schedulers and models. */
  pose(job: Job<Own>): Posed | Refusal;
  /** By name. Every machine has `auto` and `exact`. */
  readonly schedulers: Readonly<Record<string, Scheduler<Own, Posed, Mapping>>>;
  /** The quick heuristic that the name `fast` stands for. */
  readonly fast: string;
  /** What it offers to other programs that schedule for it. */
  outside(): Promise<Outside<Own, Posed, Mapping>>;
  readonly takesPins?: boolean;
  /** The II below which counting rules out any schedule. Passes weigh their work by it. */
  leastInterval?(posed: Posed): number;
  /** Instead, for a machine that works from `kernel.program`: rough times of typical calls. */
  estimateCycles?(job: Job<Own>, profile?: Call): number[] | Promise<number[]>;
  /** What rewrites a kernel for this machine before it is posed, in order. */
  readonly passes?: readonly Pass<Own>[];
  /** What `--off` can switch off in its schedulers, each with a summary. */
  readonly techniques?: Readonly<Record<string, string>>;

  verify(job: Job<Own>, mapping: Mapping): Verdict;
  /** Runs a verified schedule of the kernel's graph. A machine that takes only programs has none. */
  simulate?(
    job: Job<Own>,
    mapping: Mapping,
    stimulus: Stimulus,
    options: SimulatorOptions,
  ): Simulation;
  /** Set if it runs `kernel.program` but only `kernel.loop` is the mapped loop. */
  readonly mapsOneLoop?: boolean;
  /** Runs `kernel.program`. Without this, the host model calls `simulate` for `kernel.loop`. */
  simulateProgram?(
    job: Job<Own>,
    mapping: Mapping,
    call: Call,
    options: SimulatorOptions,
  ): ProgramSimulation | Promise<ProgramSimulation>;
  /**
   * Set if `simulate` stops by itself at `kernel.loop.exit`. It is then given the most iterations
   * that the loop may run, where other machines are given one batch after another.
   */
  readonly exitsLoops?: boolean;
  /** How many iterations a simulation needs to measure the steady state, if more than a few. */
  steadyAfter?(fabric: Own): number;
  picture(job: Job<Own>, mapping: Mapping, title: string): Promise<string>;
  /** Lines that `cgra schedule` prints below the metrics. */
  describe?(job: Job<Own>, mapping: Mapping): readonly string[];
  /** What the hardware is loaded with, as data for JSON. */
  configuration(job: Job<Own>, mapping: Mapping): object;
  board?(): Promise<Board<Own, Mapping>>;
  /** Its models. They load on demand, as its proofs do, since most runs need neither. */
  exports(): Promise<Exports<Own, Posed, Mapping>>;
  /** The steps behind its bounds, and their checks. */
  proofs(): Promise<Proofs<Own, Posed>>;

  /** For an entry with `generators`. */
  generate?(family: string, width: number, height: number): Own;
  withFifo?(fabric: Own, fifo: number): Own;
  /** The first machine supplies the fabric for kernels that name no default. */
  fabricFor?(kernel: Kernel, load: (name: string) => Promise<Fabric>): Promise<Fabric>;
}

/** What is known of a machine before its code is loaded. */
export interface MachineEntry {
  /** The `machine` field of its fabric files. */
  readonly name: string;
  readonly summary: string;
  /** Families of fabrics written `family:WxH`. */
  readonly generators?: readonly string[];
  load(): Promise<Machine>;
}
