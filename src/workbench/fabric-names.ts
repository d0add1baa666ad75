// Holds a fabric's operation names against a kernel, and points into the file that gave them.
import { InputError } from '../base/errors.js';
import { fieldName } from '../base/json.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Fabric, Violation } from '../machines/machine.js';
import { auditNames } from '../machines/name-audit.js';
import type { Origin } from '../readers/fabrics/index.js';
import type { Machine } from '../registry/machine.js';

export const ORIGINS = new WeakMap<Fabric, Origin>();

/** On how the fabric was read, whatever the kernel. */
export function fabricNotes(machine: Machine, fabric: Fabric): string[] {
  return [...(ORIGINS.get(fabric)?.notes ?? []), ...(machine.fabricNotes?.(fabric) ?? [])];
}

/** Refuses a misspelt or ambiguous name. Gives the notes on how the fabric was read. */
export function checkNames(machine: Machine, fabric: Fabric, kernel: Kernel): string[] {
  const origin = ORIGINS.get(fabric);
  const { faults, notes } = auditNames(machine.operationNames?.(fabric) ?? [], kernel);
  for (const { path, message } of faults)
    throw (
      origin?.errorAt(path, message) ??
      new InputError(`${fieldName(['fabric', ...path])}: ${message}`)
    );
  return [...fabricNotes(machine, fabric), ...notes];
}

/**
 * For a stored result, which may rest on a looser reading of its fabric: the faults that bear on
 * its kernel, and, if the schedule is `broken`, the rulings that may be why.
 */
export function nameViolations(
  machine: Machine,
  { fabric, kernel }: { fabric: Fabric; kernel: Kernel },
  broken: boolean,
): Violation[] {
  const { faults, rulings } = auditNames(machine.operationNames?.(fabric) ?? [], kernel);
  const advice = '; a result that was made without this rule must be scheduled again';
  const messages = [
    ...faults.filter(({ bears }) => bears),
    ...(broken ? rulings : []).map(({ path, message }) => ({ path, message: message + advice })),
  ].map(({ path, message }) => `${fieldName(path)}: ${message}`);
  return [...new Set(messages)].map((message) => ({ rule: 'fabric', message }));
}
