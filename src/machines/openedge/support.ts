// What the array can compute, by an instruction or by a short sequence of them.
import type { Kernel, OpNode } from '../../kernel/kernel.js';
import type { Program } from '../../kernel/program/program.js';

export const isWideType = (type: string | undefined): boolean => /64$/.test(type ?? '');

/** Why the array cannot run a node, if it cannot. */
export function obstacleTo({ op, array, operands }: OpNode, program: Program): string | undefined {
  if (array !== undefined) {
    const { type, volatile } = program.arrays.find(({ name }) => name === array)!;
    if (isWideType(type)) return `the ${op} of a 64-bit element of ${array}`;
    return volatile ? `the ${op} of volatile ${array}, since it loads ahead of need` : undefined;
  }
  if (/f(32|64)/.test(op)) return `the floating-point operation ${op}`;
  if (!/^(i32\.|i64\.|move$|choose$)/.test(op)) return `the operation ${op}`;
  if (!/\.(div|rem)_/.test(op)) return undefined;
  const what = op.includes('div') ? 'division' : 'remainder';
  if (op.startsWith('i64')) return `the 64-bit ${what} ${op}`;
  const [, divisor] = operands;
  if (!('constant' in divisor)) return `the ${what} by a variable, ${op}`;
  return divisor.constant === '0' ? `the ${what} by zero, ${op}` : undefined;
}

/** Why a kernel cannot run on the array even with the host's help, if it cannot. */
export function unsupported({ name, nodes, program, loop }: Kernel): string | undefined {
  if (!program || !loop)
    return `${name} is no function: this array takes C, a listing, or its own assembly`;
  for (const node of nodes) {
    const obstacle = node.kind === 'op' ? obstacleTo(node, program) : 'a stream';
    if (!obstacle) continue;
    const isLike = ({ op, array }: OpNode): boolean =>
      node.kind === 'op' && op === node.op && array === node.array;
    const blocks = loop.blocks.map((index) => program.blocks[index]);
    const { line } = blocks.find((block) => block.nodes.some(isLike)) ?? blocks[0];
    return `the array cannot run ${obstacle}, in the loop's code from line ${line}`;
  }
  return undefined;
}
