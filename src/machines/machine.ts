// What every machine's fabric, verifier and simulator have in common.
import { z } from 'zod';
import type { Response } from '../kernel/interpreter.js';
import type { Metrics } from './metrics.js';
import type { Witness } from './witness.js';

export const FABRIC_FORMAT = { format: 'cgra-fabric', version: 1 } as const;

export interface Fabric {
  readonly format: 'cgra-fabric';
  readonly version: 1;
  readonly machine: string;
  readonly name: string;
  readonly description?: string;
}

/** The fields that open every fabric file. */
export function fabricHeader<Name extends string>(
  machine: Name,
): {
  $schema: z.ZodOptional<z.ZodString>;
  format: z.ZodLiteral<'cgra-fabric'>;
  version: z.ZodLiteral<1>;
  machine: z.ZodLiteral<Name>;
  name: z.ZodString;
  description: z.ZodOptional<z.ZodString>;
} {
  return {
    $schema: z.string().optional(),
    format: z.literal(FABRIC_FORMAT.format),
    version: z.literal(FABRIC_FORMAT.version),
    machine: z.literal(machine),
    name: z.string(),
    description: z.string().optional(),
  };
}

/** A broken rule. `rule` is also the name of the constraint family that prevents it. */
export interface Violation {
  readonly rule: string;
  readonly message: string;
}

/** A verifier's answer: the broken rules, or, if there are none, the recomputed metrics. */
export interface Verdict {
  readonly violations: readonly Violation[];
  readonly metrics?: Metrics;
}

/** Receives the signals of a simulation. Signals not reported in a cycle are idle in it. */
export type Probe = (cycle: number, signal: string, value: bigint) => void;

export interface SimulatorOptions {
  readonly probe?: Probe;
  /** False fires every cycle, whatever the firing logic would allow. */
  readonly throttle?: boolean;
}

/** Something that went wrong in the hardware, such as an overflow or a collision. */
export interface Fault {
  readonly cycle: number;
  readonly resource: string;
  readonly message: string;
}

/** Thrown inside a simulator to stop it. */
export class HardwareFault extends Error {
  constructor(readonly fault: Fault) {
    super(fault.message);
  }
}

export interface Simulation {
  readonly response: Response;
  readonly cycles: number;
  /** What else was measured, such as `throughput`. */
  readonly measured: Metrics;
  /** The simulation stopped here. */
  readonly fault?: Fault;
}

/** Why there is no schedule, found short of any search. */
export interface Refusal {
  readonly infeasible: string;
  /** Set when the fault may be our compiler's, so that nothing is proved. */
  readonly unproved?: true;
  /** What a certificate shows for it. Every proved refusal has one. */
  readonly witness?: Witness;
}

export function isRefusal(posed: object): posed is Refusal {
  return 'infeasible' in posed;
}
