// Accumulators: variables that are only added to, so that their terms can be summed apart.
import { isUse, type OpNode, type Operand } from '../../kernel/kernel.js';
import type { DataflowBuilder } from '../builder.js';
import { liveNodes, type LoopBody } from './loop-body.js';
import { ZERO, same, variable } from '../../kernel/program/operands.js';

export interface Accumulator {
  readonly variable: string;
  readonly type: 'i32' | 'f32' | 'f64';
  /** The nodes of the body that the old total flows through. */
  readonly chain: ReadonlySet<number>;
}

/** Which operands of each operation may hold the running total. */
const CARRIES: Readonly<Record<string, RegExp>> = {
  add: /^(10|01)$/,
  sub: /^10$/,
  choose: /^011$/,
};

function accumulatorNamed(body: LoopBody, name: string): Accumulator | undefined {
  const [chain, types] = [new Set<number>(), new Set<string>()];
  const holdsTotal = (operand: Operand): boolean =>
    isUse(operand) ? chain.has(operand.node) : same(operand, variable(name));
  for (const index of liveNodes(body)) {
    const { op, operands } = body.nodes[index];
    if (!operands.some(holdsTotal)) continue;
    if (
      !CARRIES[op.replace(/^...\./, '')]?.test(
        operands.map((operand) => Number(holdsTotal(operand))).join(''),
      )
    )
      return undefined;
    chain.add(index);
    if (op !== 'choose') types.add(op.slice(0, 3));
  }
  const readers = [...body.updates].filter(([, value]) => holdsTotal(value));
  const [type] = types as Set<Accumulator['type']>;
  return types.size === 1 && readers.length === 1 && readers[0][0] === name
    ? { variable: name, type, chain }
    : undefined;
}

/** A loop that can leave early runs one iteration per trip, which leaves nothing to sum. */
export function accumulatorsOf(body: LoopBody): Accumulator[] {
  const names = [...body.updates.keys()].filter(
    (name) => !body.exit && !body.evolution.steps.has(name),
  );
  return names.flatMap((name) => accumulatorNamed(body, name) ?? []);
}

/** A node of a chain, with the old total left out: undefined among `operands` stands for it. */
export function withoutTotal(
  builder: DataflowBuilder,
  { op }: OpNode,
  operands: readonly (Operand | undefined)[],
): Operand {
  const [left, right] = operands;
  if (op === 'choose') return builder.emit(op, ...operands.map((operand) => operand ?? ZERO));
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
