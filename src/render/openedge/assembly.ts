// A kernel as `instructions.csv` of EPFL's Python simulator.
import { range } from '../../base/lists.js';
import { SIDE } from '../../machines/openedge/fabric.js';
import {
  LOCALS,
  decodeAll,
  isConditional,
  isSelect,
  type Instruction,
  type Words,
} from '../../machines/openedge/instruction.js';

function fieldsOf({ op, flag, local, imm, ...sources }: Instruction): (string | number)[] {
  const [a, b] = [sources.a, sources.b].map((source) => (source === 'IMM' ? imm : source));
  const destination = local === undefined ? 'ROUT' : LOCALS[local];
  if (op === 'NOP' || op === 'EXIT') return [];
  if (op === 'LWD') return [destination];
  if (op === 'SWD') return [a];
  if (op === 'LWI') return [destination, b];
  if (op === 'SWI' || op === 'JUMP') return [a, b];
  if (isConditional(op)) return [a, b, imm];
  return isSelect(op) ? [destination, a, b, flag] : [destination, a, b];
}

export const instructionText = (instruction: Instruction): string =>
  `${instruction.op} ${fieldsOf(instruction).join(', ')}`.trim();

export function assemblyText(words: Words): string {
  const cell = (text: string): string => (text.includes(',') ? `"${text}"` : text);
  const lines = decodeAll(words).flatMap((step, number) => [
    number,
    ...range(SIDE).map((row) =>
      step
        .slice(row * SIDE, (row + 1) * SIDE)
        .map(instructionText)
        .map(cell)
        .join(),
    ),
  ]);
  return `${lines.join('\n')}\n`;
}
