import type { Kernel } from '../kernel/kernel.js';
import type { Pins } from '../machines/machine.js';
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

export interface Scheduler<Fabric, Mapping> {
  readonly summary: string;
  /** The default limit in seconds. */
  readonly timeLimit: number;
  /** The formulations that it can use, the default first. Absent if it uses no solver. */
  readonly formulations?: readonly string[];
  /** Offers schedules and proofs to the search until it is over or nothing is left to try. */
  run(job: Job<Fabric>, search: Search<Mapping>): Promise<void>;
}
