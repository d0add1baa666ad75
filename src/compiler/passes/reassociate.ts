// Combines the terms of a reduction first, so that one operation is left on its recurrence.
import { isUse, type Operand } from '../../kernel/kernel.js';
import { same, variable } from '../../kernel/program/operands.js';
import { reductionsOf, withoutTotal, type Accumulator } from '../loops/accumulators.js';
import type { LoopBody } from '../loops/loop-body.js';

export const isFloat = ({ type }: Accumulator): boolean => type.startsWith('f');

/** Floats are regrouped only if `floats` allows, and then only sums in loops that a counter ends. */
export function reassociate(
  body: LoopBody,
  floats: boolean,
): { body: LoopBody; regrouped: Accumulator[] } {
  const { builder, nodes, exit } = body;
  const regrouped = reductionsOf(body).filter(
    (each) => each.chain.size > 1 && (!isFloat(each) || (floats && !exit)),
  );
  const [updates, leaving] = [new Map(body.updates), new Map(exit?.values)];
  for (const reduction of regrouped) {
    const total = variable(reduction.variable);
    const terms = new Map<number, Operand>();
    const termOf = (operand: Operand): Operand | undefined =>
      same(operand, total) ? undefined : (isUse(operand) && terms.get(operand.node)) || operand;
    for (const index of reduction.chain) {
      const node = nodes[index];
      terms.set(index, withoutTotal(builder, reduction, node, node.operands.map(termOf)));
    }
    const old = updates.get(reduction.variable)!;
    const next = builder.emit(`${reduction.type}.${reduction.op}`, total, termOf(old)!);
    updates.set(reduction.variable, next);
    for (const [name, value] of leaving) if (same(value, old)) leaving.set(name, next);
  }
  return { body: { ...body, updates, exit: exit && { ...exit, values: leaving } }, regrouped };
}
