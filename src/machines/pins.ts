import { InputError, unknownName } from '../base/errors.js';
import { labelOf, uniqueLabels, type Kernel } from '../kernel/kernel.js';
import type { Placement } from './placement.js';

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

/** The `pins` rule, given each node's resource and every resource that the schedule touches. */
export function* pinFaults(
  kernel: Kernel,
  pins: Pins,
  placed: readonly Placement[],
  touched: readonly string[],
): Iterable<string> {
  for (const [node, resource] of resolvePins(kernel, pins))
    if (placed[node].resource !== resource)
      yield `${labelOf(kernel.nodes[node])} is pinned to ${resource} but sits on ${placed[node].resource}`;
  const used = new Set([...placed.map(({ resource }) => resource), ...touched]);
  for (const name of pins.forbid ?? []) if (used.has(name)) yield `${name} is forbidden but used`;
}
