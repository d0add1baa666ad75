// Counting arguments, judged like schedules: from the kernel and the fabric alone.
import type { z } from 'zod';
import type { Kernel } from '../kernel/kernel.js';
import type { Pins } from './pins.js';

/** The schedules whose named metrics all lie in these ranges, ends included. `{}` is all of them. */
export type Region = Readonly<Record<string, readonly [least: number, most: number]>>;

/** The facts of a counting argument, as JSON: a path, a recurrence, nodes with too few places. */
export interface Witness {
  readonly kind: string;
  readonly [field: string]: unknown;
}

/** The problem that a witness is about. */
export interface Case<Fabric> {
  readonly kernel: Kernel;
  readonly fabric: Fabric;
  readonly options: Pins;
}

/** Thrown by a check whose witness, or question, does not show what it should. */
export class Unsound extends Error {}

export function demand(holds: unknown, otherwise: string): asserts holds {
  if (!holds) throw new Unsound(otherwise);
}

/** A witness or question from a certificate, which anyone may have written, in its checked form. */
export function wellFormed<Data>(schema: z.ZodType<Data>, given: unknown): Data {
  const parsed = schema.safeParse(given);
  const [issue] = parsed.error?.issues ?? [];
  demand(parsed.success, `it is malformed: ${issue?.path.join('.')}: ${issue?.message}`);
  return parsed.data;
}

/** Works out the region that a witness shows to hold no legal schedule, or throws `Unsound`. */
export type WitnessCheck<Fabric> = Checker<Fabric>['check'];

/** As a method, a machine's check can stand where the registry holds any machine's. */
interface Checker<Fabric> {
  check(problem: Case<Fabric>, witness: Witness): Region;
}

/** By the `kind` of witness. */
export type WitnessChecks<Fabric> = Readonly<Record<string, WitnessCheck<Fabric>>>;

export function witnessCheck<Fabric, Data>(
  schema: z.ZodType<Data>,
  check: (problem: Case<Fabric>, witness: Data) => Region,
): WitnessCheck<Fabric> {
  return (problem, witness) => check(problem, wellFormed(schema, witness));
}

/** The schedules whose metric is less than `bound`. */
export function below(metric: string, bound: number): Region {
  return { [metric]: [-Infinity, bound - 1] };
}

/** The schedules with exactly these metrics. */
export function exactly(metrics: Readonly<Record<string, number>>): Region {
  return Object.fromEntries(Object.entries(metrics).map(([name, value]) => [name, [value, value]]));
}

/** The nodes that a witness lists by index, each once. */
export function listedNodes({ nodes }: Kernel, indices: readonly number[]): readonly number[] {
  const stray = indices.find((index) => !nodes[index]);
  demand(stray === undefined, `the kernel has no node ${stray}`);
  demand(new Set(indices).size === indices.length, 'it counts a node twice');
  return indices;
}
