import type { Fault } from '../machines/machine.js';
import type { Metrics } from '../machines/metrics.js';
import type { Outputs } from '../readers/inputs/outputs.js';

/**
 * What a simulation ran. `mapped`: the mapping, within its program if it has one. `part`: some of
 * the mapping only. `kernel`: the mapped kernel, but no whole call. `host`: a call that never
 * reached the fabric. `nothing`: no iteration at all. For all but the first, a note says more.
 */
export type Ran = 'mapped' | 'part' | 'kernel' | 'host' | 'nothing';

export interface SimulationReport {
  /** The schedule is legal, nothing overflowed or collided, and every value is the interpreter's. */
  readonly passed: boolean;
  readonly reason?: string;
  readonly ran: Ran;
  readonly outputs: Outputs;
  readonly cycles: number;
  readonly iterations: number;
  /** What else the machine's simulator measures, such as `throughput`. */
  readonly measured: Metrics;
  readonly fault?: Fault;
  /** What had to be assumed, and what was left out of the run. */
  readonly notes: readonly string[];
}
