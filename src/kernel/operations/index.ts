import { hashText, scramble } from '../../base/random.js';
import { operationsOf, type Instruction, type Kernel } from '../kernel.js';
import type { Memory } from '../memory.js';
import type { Token, Word } from '../words.js';
import { CUSTOM_OPERATIONS } from './custom.js';
import { FLOAT_OPERATIONS } from './float.js';
import { INTEGER_OPERATIONS } from './integer.js';
import type { Operation } from './operation.js';
import { SCALAR_OPERATIONS } from './scalar.js';

const OPERATIONS = new Map(
  Object.entries({
    ...INTEGER_OPERATIONS,
    ...FLOAT_OPERATIONS,
    ...SCALAR_OPERATIONS,
    ...CUSTOM_OPERATIONS,
  }),
);

/** Operations that are no function of valid operands, with their operand counts. */
const SPECIAL = new Map([
  ['load', [1]],
  ['store', [2]],
  ['first_valid', [1, 2, 3]],
]);

export const OPERATION_NAMES: readonly string[] = [...OPERATIONS.keys(), ...SPECIAL.keys()];

/** Operation names match ignoring case and hyphens: `ICmp-EQ` is `ICmpEQ`. */
export function operationKey(name: string): string {
  return name.replaceAll('-', '').toLowerCase();
}

const SPELLINGS = new Map(OPERATION_NAMES.map((name) => [operationKey(name), name]));

/** Our spelling of an operation's name, or the name itself if it is not one of ours. */
export function canonicalOperation(name: string): string {
  return SPELLINGS.get(operationKey(name)) ?? name;
}

export function findOperation(name: string): Operation | undefined {
  return OPERATIONS.get(name);
}

function hasMeaning({ op, predicate }: Instruction, operandCount: number): boolean {
  const count = operandCount - (predicate === undefined ? 0 : 1);
  const operation = OPERATIONS.get(op);
  if (!operation) return SPECIAL.get(op)?.includes(count) ?? false;
  return count >= operation.required && count <= operation.operands.length;
}

/** The stand-in for an unknown meaning: it depends on the name and on every operand's position. */
function hashOperation(op: string, operands: readonly Word[]): Word {
  let [low, high] = [hashText(op), 1];
  for (const word of operands) {
    low = scramble(low + Number(word & 0xffffffffn));
    high = scramble(high + low + Number(word >> 32n));
  }
  return (BigInt(high) << 32n) | BigInt(scramble(low + high));
}

/** One configured functional unit: call it once per firing. It owns its accumulator. */
export type FunctionalUnit = (operands: readonly Token[]) => Token;

/** Loads take (address), stores (value, address). An invalid operand makes the firing void. */
export function functionalUnit(
  instruction: Instruction,
  operandCount: number,
  memory: Memory,
): FunctionalUnit {
  const { op, predicate } = instruction;
  const accumulator = { value: 0n };
  const operation = OPERATIONS.get(op);
  const known = hasMeaning(instruction, operandCount);
  const apply = (tokens: readonly Token[]): Token => {
    if (known && op === 'first_valid') return tokens.find((token) => token !== null) ?? null;
    if (tokens.includes(null)) return null;
    const words = tokens as readonly Word[];
    if (!known) return hashOperation(op, words);
    if (operation) return operation.apply(words, accumulator);
    if (op === 'load') return memory.load(instruction, words[0]);
    memory.store(instruction, words[1], words[0]);
    return words[0];
  };
  if (predicate === undefined) return apply;
  return (tokens) => {
    const guard = tokens.at(-1) ?? null;
    return guard !== null && (guard !== 0n) === predicate ? apply(tokens.slice(0, -1)) : null;
  };
}

/** Everything a simulation of this kernel rests on that its file does not say. */
export function assumptionsOf(kernel: Kernel): string[] {
  const hashed = operationsOf(kernel)
    .filter((node) => !hasMeaning(node, node.operands.length))
    .map(({ op, operands }) =>
      OPERATION_NAMES.includes(op) ? `${op} with ${operands.length} operands` : op,
    )
    .map((what) => `${what} has no known meaning and is simulated as a hash of its operands`);
  return [...(kernel.assumptions ?? []), ...new Set(hashed)];
}
