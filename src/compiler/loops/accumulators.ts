// Accumulators: variables that one associative operation updates, so that their terms can be
// combined apart.
import { isUse, type OpNode, type Operand } from '../../kernel/kernel.js';
import type { DataflowBuilder } from '../builder.js';
import { liveNodes, type LoopBody } from './loop-body.js';
import { constant, same, variable } from '../../kernel/program/operands.js';
import type { Word } from '../../kernel/words.js';

export interface Accumulator {
  readonly variable: string;
  readonly type: 'i32' | 'i64' | 'f32' | 'f64';
  /** Such as `add`, which also stands for subtraction. */
  readonly op: string;
  /** The nodes of the body that the old total flows through. */
  readonly chain: ReadonlySet<number>;
}

/** For each associative operation, the word of so many bits that it leaves a total unchanged by. */
const IDENTITIES: Readonly<Record<string, (bits: bigint) => Word>> = {
  add: () => 0n,
  or: () => 0n,
  xor: () => 0n,
  mul: () => 1n,
  and: (bits) => (1n << bits) - 1n,
  min_s: (bits) => (1n << (bits - 1n)) - 1n,
  max_s: (bits) => 1n << (bits - 1n),
};

/** Which operands of an operation may hold the running total. */
const CARRIES: Readonly<Record<string, RegExp>> = { sub: /^10$/, choose: /^011$/ };

function accumulatorNamed(
  body: LoopBody,
  live: readonly number[],
  name: string,
): Accumulator | undefined {
  const [chain, ops] = [new Set<number>(), new Set<string>()];
  const holdsTotal = (operand: Operand): boolean =>
    isUse(operand) ? chain.has(operand.node) : same(operand, variable(name));
  for (const index of live) {
    const { op, operands } = body.nodes[index];
    const pattern = operands.map((operand) => Number(holdsTotal(operand))).join('');
    if (!pattern.includes('1')) continue;
    if (!(CARRIES[op.replace(/^...\./, '')] ?? /^(10|01)$/).test(pattern)) return undefined;
    chain.add(index);
    if (op !== 'choose') ops.add(op.replace('sub', 'add'));
  }
  const readers = [...body.updates].filter(([, value]) => holdsTotal(value));
  if (ops.size !== 1 || readers.length !== 1 || readers[0][0] !== name) return undefined;
  const [type, op] = [...ops][0].split('.') as [Accumulator['type'], string];
  const associative = type.startsWith('f') ? op === 'add' : op in IDENTITIES;
  return associative ? { variable: name, type, op, chain } : undefined;
}

export function reductionsOf(body: LoopBody): Accumulator[] {
  const live = liveNodes(body);
  const names = [...body.updates.keys()].filter((name) => !body.evolution.steps.has(name));
  return names.flatMap((name) => accumulatorNamed(body, live, name) ?? []);
}

/** The sums. A loop that can leave early runs one iteration per trip, which leaves none to make. */
export function accumulatorsOf(body: LoopBody): Accumulator[] {
  return body.exit ? [] : reductionsOf(body).filter(({ op }) => op === 'add');
}

/** A node of a chain, with the old total left out: undefined among `operands` stands for it. */
export function withoutTotal(
  builder: DataflowBuilder,
  accumulator: Accumulator,
  { op }: OpNode,
  operands: readonly (Operand | undefined)[],
): Operand {
  const [left, right] = operands;
  const identity = constant(IDENTITIES[accumulator.op](BigInt(accumulator.type.slice(1))));
  if (op === 'choose') return builder.emit(op, ...operands.map((operand) => operand ?? identity));
  if (left && right) return builder.emit(op, left, right);
  return op.endsWith('sub') ? builder.emit(op.replace('sub', 'neg'), right!) : (left ?? right)!;
}

/** Adds terms as they come, in a balanced tree. */
export class TermSum {
  private readonly partial: { value: Operand; size: number }[] = [];

  constructor(
    private readonly builder: DataflowBuilder,
    private readonly op: string,
  ) {}

  add(term: Operand): void {
    let [value, size] = [term, 1];
    for (; this.partial.at(-1)?.size === size; size *= 2)
      value = this.builder.emit(this.op, this.partial.pop()!.value, value);
    this.partial.push({ value, size });
  }

  total(): Operand {
    return this.partial
      .map(({ value }) => value)
      .reduceRight((right, left) => this.builder.emit(this.op, left, right));
  }
}
