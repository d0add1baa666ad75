// What every machine's fabric, verifier and simulator have in common.
import { z } from 'zod';
import { InputError, unknownName } from '../base/errors.js';
import type { Response } from '../kernel/interpreter.js';
import { labelOf, uniqueLabels, type Kernel, type KernelNode } from '../kernel/kernel.js';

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

export type Metrics = Readonly<Record<string, number>>;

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

export interface Simulation {
  readonly response: Response;
  readonly cycles: number;
  /** What else was measured, such as `throughput`. */
  readonly measured: Metrics;
  /** The simulation stopped here. */
  readonly fault?: Fault;
}

/** The user's own constraints: nodes fixed to a resource, and resources kept free. */
export interface Pins {
  readonly pins?: Readonly<Record<string, string>>;
  readonly forbid?: readonly string[];
}

/** The resource that each pinned node must take, by node index. */
export function resolvePins(kernel: Kernel, { pins = {} }: Pins): Map<number, string> {
  const labels = uniqueLabels(kernel);
  const pinned = Object.entries(pins).map(([label, resource]) => {
    if (!labels.includes(label)) throw unknownName('node to pin', label, labels);
    return [labels.indexOf(label), resource] as const;
  });
  return new Map(pinned);
}

export function checkPinnedResources(
  { pins = {}, forbid = [] }: Pins,
  known: readonly string[],
): void {
  for (const resource of [...Object.values(pins), ...forbid]) {
    if (!known.includes(resource)) throw unknownName('resource', resource, known);
  }
  const clash = Object.entries(pins).find(([, resource]) => forbid.includes(resource));
  if (clash) throw new InputError(`${clash[0]} is pinned to ${clash[1]}, which is forbidden`);
}

/** Where and when one node fires, as result files list it. */
export const placementSchema = z.object({
  kind: z.enum(['input', 'op', 'output']),
  name: z.string(),
  lane: z.int().optional(),
  port: z.int().optional(),
  resource: z.string(),
  time: z.int(),
});
export type Placement = Readonly<z.infer<typeof placementSchema>>;

/** The fields by which a placement names its node. */
export function nodeReference(node: KernelNode): Pick<Placement, 'kind' | 'name' | 'lane'> {
  const { kind, name } = node;
  return kind === 'op' ? { kind, name } : { kind, name, lane: node.lane };
}

/** Pairs each node with its one placement, or says why that cannot be done. */
export function matchPlacements(
  kernel: Kernel,
  placement: readonly Placement[],
): { placed: Placement[]; violations: Violation[] } {
  const keyOf = ({ kind, name, lane }: Pick<Placement, 'kind' | 'name' | 'lane'>): string =>
    `${kind} ${kind === 'op' ? 0 : (lane ?? 0)} ${name}`;
  const indices = new Map(kernel.nodes.map((node, index) => [keyOf(nodeReference(node)), index]));
  const placed: Placement[] = [];
  const faults: string[] = [];
  for (const entry of placement) {
    const index = indices.get(keyOf(entry));
    if (index === undefined) faults.push(`the kernel has no ${entry.kind} ${entry.name}`);
    else if (placed[index]) faults.push(`${labelOf(kernel.nodes[index])} is placed twice`);
    else placed[index] = entry;
  }
  kernel.nodes.forEach((node, index) => {
    if (!placed[index]) faults.push(`${node.kind} ${labelOf(node)} is not placed`);
  });
  return { placed, violations: faults.map((message) => ({ rule: 'placement', message })) };
}

/** The `pins` rule, given each node's resource and every resource that the schedule touches. */
export function pinViolations(
  kernel: Kernel,
  pins: Pins,
  placed: readonly Placement[],
  used: ReadonlySet<string>,
): Violation[] {
  const moved = [...resolvePins(kernel, pins)]
    .filter(([node, resource]) => placed[node].resource !== resource)
    .map(
      ([node, resource]) =>
        `${labelOf(kernel.nodes[node])} is pinned to ${resource} but sits on ${placed[node].resource}`,
    );
  const taken = (pins.forbid ?? [])
    .filter((name) => used.has(name))
    .map((name) => `${name} is forbidden but used`);
  return [...moved, ...taken].map((message) => ({ rule: 'pins', message }));
}

/** Checks rules by name, stage by stage: a stage makes sense only once the earlier ones hold. */
export function checkStages<Subject>(
  subject: Subject,
  stages: readonly Record<string, (subject: Subject) => Iterable<string>>[],
): Violation[] {
  for (const rules of stages) {
    const violations = Object.entries(rules).flatMap(([rule, check]) =>
      [...check(subject)].map((message) => ({ rule, message })),
    );
    if (violations.length > 0) return violations;
  }
  return [];
}
