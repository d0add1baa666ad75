import type { Kernel } from '../kernel/kernel.js';
import type { Pins } from '../machines/pins.js';
import type { Search } from './search.js';

/** How to schedule, with every default filled in. Result files keep it. */
export interface Options extends Pins {
  readonly scheduler: string;
  readonly formulation?: string;
  readonly solver?: string;
  /** In seconds. */
  readonly timeLimit: number;
  readonly seed: number;
  readonly threads: number;
  /** Techniques that are switched off, for ablations. */
  readonly off?: readonly string[];
}

export interface Job<Fabric> {
  readonly kernel: Kernel;
  readonly fabric: Fabric;
  readonly options: Options;
}

/** `Posed` is the machine's own statement of a job's problem, such as a ladder. */
export interface Scheduler<Fabric, Posed, Mapping> {
  readonly summary: string;
  /** The default limit in seconds. */
  readonly timeLimit: number;
  /** The formulations that it can use, the default first. Absent if it uses no solver. */
  readonly formulations?: readonly string[];
  /** Offers schedules and proofs to the search until it is over or nothing is left to try. */
  run(posed: Posed, search: Search<Mapping>, job: Job<Fabric>): Promise<void>;
}

/** The two schedulers that every machine has, where they differ only in their patience. */
export function autoAndExact<Fabric, Posed, Mapping>(
  exact: Omit<Scheduler<Fabric, Posed, Mapping>, 'timeLimit'>,
): Record<'auto' | 'exact', Scheduler<Fabric, Posed, Mapping>> {
  return {
    auto: { ...exact, summary: 'exact, with a limit of 10 s', timeLimit: 10 },
    exact: { ...exact, timeLimit: 60 },
  };
}
