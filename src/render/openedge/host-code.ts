// The part of a function that the host runs, as C with a label for each block.
import { isUse, type Kernel, type Operand } from '../../kernel/kernel.js';
import { successorsOf, type Dataflow, type Terminator } from '../../kernel/program/program.js';
import { expressionOf, valueOf, wordOf } from './c-expressions.js';

/** The C names of a program's variables and arrays. */
export interface Names {
  variable(name: string): string;
  array(name: string): string;
}

export const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

/** `launch` runs the loop and sets the variables that it leaves. `next` then names a block. */
export function hostCode(
  kernel: Kernel,
  names: Names,
  launch: readonly string[],
  next?: string,
): string[] {
  const [{ blocks, arrays, returns }, loop] = [kernel.program!, kernel.loop!];
  const text = (operand: Operand): string =>
    isUse(operand)
      ? `cgra_n${operand.node}`
      : 'constant' in operand
        ? `${operand.constant}ull`
        : names.variable(operand.invariant);
  const statements = ({ nodes, writes }: Dataflow, tested?: Operand): string[] => [
    ...nodes.map(({ op, array, operands }, index) => {
      const words = operands.map(text);
      if (array === undefined) return `uint64_t cgra_n${index} = ${expressionOf(op, words)};`;
      const { type } = arrays.find(({ name }) => name === array)!;
      const cell = `${names.array(array)}[(int32_t)${words.at(-1)}]`;
      return op === 'load'
        ? `uint64_t cgra_n${index} = ${wordOf(type, cell)};`
        : `${cell} = ${valueOf(type, words[0])};`;
    }),
    ...(tested ? [`uint64_t cgra_end = ${text(tested)};`] : []),
    // A block's writes all happen at once.
    ...writes.map(({ value }, index) => `uint64_t cgra_w${index} = ${text(value)};`),
    ...writes.map(({ variable }, index) => `${names.variable(variable)} = cgra_w${index};`),
  ];
  const ending = (end: Terminator): string => {
    if (end.kind === 'jump') return `goto block${end.to};`;
    if (end.kind === 'branch')
      return `if (cgra_end) goto block${end.whenTrue}; else goto block${end.whenFalse};`;
    if (end.stop) return 'abort();';
    return returns ? `return ${end.value ? valueOf(returns, 'cgra_end') : 0};` : 'return;';
  };
  const targets = [...new Set(loop.blocks.flatMap((block) => successorsOf(blocks[block])))].filter(
    (block) => !loop.blocks.includes(block),
  );
  const onward = targets.map((to, index) =>
    next && index < targets.length - 1
      ? `if (${next} == ${to}) goto block${to};`
      : `goto block${to};`,
  );
  return blocks.flatMap((block, index) => {
    if (index !== loop.header && loop.blocks.includes(index)) return [];
    const { end, line } = block;
    const tested =
      end.kind === 'branch'
        ? end.condition
        : end.kind === 'return' && !end.stop
          ? end.value
          : undefined;
    const body =
      index === loop.header
        ? [...statements(loop.setup), ...launch, ...onward]
        : [...statements(block, tested), ending(end)];
    return [
      `${index > 0 || loop.header === 0 ? `block${index}: ` : ''}{ /* line ${line} */`,
      ...indented(body),
      '}',
    ];
  });
}
