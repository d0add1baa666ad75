import { isUse, type Kernel, type Operand } from '../../kernel/kernel.js';
import { isWideType } from '../../machines/openedge/support.js';
import { isComparison } from '../simplify.js';

/** The variables that may hold more than 32 bits, of which the host must pass two words. */
export function wideVariables({ program, loop }: Kernel): Set<string> {
  const { parameters, arrays, blocks } = program!;
  const wide = new Set(parameters.filter(({ type }) => isWideType(type)).map(({ name }) => name));
  for (let size = -1; size < wide.size;) {
    size = wide.size;
    for (const { nodes, writes } of [...blocks, loop!.setup]) {
      const results: boolean[] = [];
      const isWide = (operand: Operand): boolean =>
        isUse(operand)
          ? results[operand.node]
          : 'constant' in operand
            ? BigInt(operand.constant) >= 2n ** 32n
            : wide.has(operand.invariant);
      for (const { op, array, operands } of nodes) {
        const type = arrays.find(({ name }) => name === array)?.type ?? op.split('.')[0];
        const passes = op === 'move' || op === 'choose';
        results.push(passes ? operands.some(isWide) : isWideType(type) && !isComparison(op));
      }
      for (const { variable, value } of writes) if (isWide(value)) wide.add(variable);
    }
  }
  return wide;
}
