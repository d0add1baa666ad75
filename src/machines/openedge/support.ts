// What the array can compute, by an instruction or by a short sequence of them.
import { operationsOf, type Kernel, type OpNode } from '../../kernel/kernel.js';
import { loopsOf } from '../../kernel/program/control-flow.js';
import { headerAsRead, programAsRead } from '../../kernel/program/directives.js';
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

/** Where the source has such a node: on which line, or else in which block of the loop. */
function placeOf(kernel: Kernel, { op, array }: OpNode): string {
  const { blocks } = programAsRead(kernel);
  const loop = loopsOf(blocks).find(({ header }) => header === headerAsRead(kernel));
  const own = (loop?.blocks ?? [headerAsRead(kernel)]).map((index) => blocks[index]);
  const { line, lines } =
    own.find(({ nodes }) => nodes.some((node) => node.op === op && node.array === array)) ?? own[0];
  return lines?.[op] ? `at line ${lines[op]}` : `in the code from line ${line}`;
}

/** Why a kernel cannot run on the array even with the host's help, if it cannot. */
export function unsupported(kernel: Kernel): string | undefined {
  const { name, program, loop } = kernel;
  if (!program || !loop)
    return `${name} is no function: this array takes C, a listing, or its own assembly`;
  // A division or a float says more than the load that feeds it.
  const nodes = operationsOf(kernel).sort(
    (one, other) => Number(!!one.array) - Number(!!other.array),
  );
  const node = nodes.find((each) => obstacleTo(each, program));
  return node && `the array cannot run ${obstacleTo(node, program)}, ${placeOf(kernel, node)}`;
}
