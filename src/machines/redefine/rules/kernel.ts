// The fabric must have hardware for the kernel: an operation is never emulated by others.
import { operationsOf, type Kernel, type OpNode } from '../../../kernel/kernel.js';
import { liveVariables, withoutDeadCode } from '../../../kernel/program/control-flow.js';
import { ONE } from '../../../kernel/program/operands.js';
import { hostsUnit, unitFor, windowOf, type RedefineFabric } from '../fabric.js';

/** All of a graph's. Of a function's, those that a stored or returned value is made from. */
export function neededOperations(kernel: Kernel): OpNode[] {
  if (!kernel.program) return operationsOf(kernel);
  const blocks = kernel.program.blocks.map((block) =>
    block.end.kind === 'branch' ? { ...block, end: { ...block.end, condition: ONE } } : block,
  );
  const live = liveVariables(blocks);
  return blocks.flatMap((block) => withoutDeadCode(block, live).nodes);
}

/** Why no CE of the window can run an operation, if none can. */
export function misfitOf(
  { name, op, operands, predicate }: OpNode,
  fabric: RedefineFabric,
): string | undefined {
  const unit = unitFor(fabric, op);
  if (!unit || !windowOf(fabric).some((router) => hostsUnit(fabric, unit, router)))
    return `no CE in the window of ${fabric.name} has a unit for ${op}`;
  if (operands.length - Number(predicate !== undefined) > fabric.element.operands)
    return `${name} has ${operands.length} operands, and a slot of ${fabric.name} holds ${fabric.element.operands}`;
  return undefined;
}

/** The first needed operation that the fabric cannot run. */
export function lackOf(
  kernel: Kernel,
  fabric: RedefineFabric,
): { node: OpNode; reason: string } | undefined {
  for (const node of neededOperations(kernel)) {
    const reason = misfitOf(node, fabric);
    if (reason) return { node, reason };
  }
  return undefined;
}
