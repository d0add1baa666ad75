// The host: a processor that runs one operation or one branch per cycle.
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { counted } from '../../base/wording.js';
import { isUse, type OpNode, type Operand } from '../kernel.js';
import { createMemory, type Memory } from '../memory.js';
import { findOperation } from '../operations/index.js';
import { signed, type Word } from '../words.js';
import { addressOf } from './operands.js';
import type { Block, Call, Dataflow, Effects, Program, Write } from './program.js';

export type Read = (operand: Operand) => Word;

/** A call that takes more cycles than this is taken never to end. */
export const MOST_CYCLES = 10 * LIMITS.iterations;

const NO_STATE = { value: 0n };

export class Host {
  readonly variables: Map<string, Word>;
  readonly memory: Memory;
  cycles = 0;
  /** The block that runs next, or undefined once the function has returned. */
  at: number | undefined = 0;
  /** Sees each block of the program before its writes, with the values it computed. */
  watch?: (block: number, read: Read) => void;
  private returned?: Word;

  constructor(
    readonly program: Program,
    readonly call: Call,
  ) {
    this.variables = new Map(call.scalars);
    this.memory = createMemory(call.memory);
  }

  get effects(): Effects {
    return { returned: this.returned, stored: this.memory.stored() };
  }

  /** Reads operands, given the values of the nodes that they may name. */
  reader(values: readonly Word[] = []): Read {
    return (operand) => {
      if (isUse(operand)) return values[operand.node];
      return 'constant' in operand
        ? BigInt(operand.constant)
        : (this.variables.get(operand.invariant) ?? 0n);
    };
  }

  /** Executes one node, at no cost in cycles. Any address will do. */
  execute(node: OpNode, read: Read): Word {
    const words = node.operands.map(read);
    if (node.op === 'load') return this.memory.load(node, words[0]);
    if (node.op !== 'store') return findOperation(node.op)!.apply(words, NO_STATE)!;
    if (words[2] !== 0n) this.memory.store(node, words[1], words[0]);
    return words[0];
  }

  write(writes: readonly Write[], read: Read = this.reader()): void {
    const words = writes.map(({ value }) => read(value));
    writes.forEach(({ variable }, index) => this.variables.set(variable, words[index]));
  }

  /** Runs code that is no block of the program, and so may load from beyond an array. */
  run({ nodes, writes }: Dataflow): void {
    this.write(writes, this.evaluate(nodes));
  }

  /** Runs the next block. */
  step(): void {
    const index = this.at!;
    const block = this.program.blocks[index];
    const { nodes, writes, end } = block;
    const read = this.evaluate(nodes);
    if (this.call.lengths.size > 0) this.checkAddresses(block, read);
    this.watch?.(index, read);
    if (end.kind === 'return' && end.stop && this.call.given)
      throw new InputError(`with these inputs, ${end.stop}`);
    if (end.kind === 'return') [this.at, this.returned] = [undefined, end.value && read(end.value)];
    else if (end.kind === 'jump') this.at = end.to;
    else this.at = read(end.condition) === 0n ? end.whenFalse : end.whenTrue;
    this.write(writes, read);
    this.cycles++;
  }

  /** Runs until the function returns, control reaches block `until`, or `most` cycles have passed. */
  proceed(most: number, until?: number): void {
    while (this.at !== undefined && this.at !== until && this.cycles <= most) this.step();
  }

  /** Stops at each entry to the loop at `header`, which the caller must then move the host out of. */
  reaches(header: number, most = MOST_CYCLES): boolean {
    this.proceed(most, header);
    return this.at === header && this.cycles <= most;
  }

  /** Runs until control leaves the given blocks. */
  leave(blocks: readonly number[], most = MOST_CYCLES): void {
    while (blocks.includes(this.at ?? -1) && this.cycles <= most) this.step();
  }

  private evaluate(nodes: readonly OpNode[]): Read {
    const values: Word[] = [];
    const read = this.reader(values);
    for (const node of nodes) values.push(this.execute(node, read));
    this.cycles += nodes.length;
    return read;
  }

  private checkAddresses({ nodes, line }: Block, read: Read): void {
    const { lengths, gaps, memory } = this.call;
    for (const node of nodes) {
      const length = node.array === undefined ? undefined : lengths.get(node.array);
      if (length === undefined) continue;
      const [array, address] = [node.array!, read(addressOf(node))];
      // A pointer into the middle of another array may index backwards.
      const [home, cell] = memory.locate?.(array, address) ?? [array, address];
      const isInside = cell < lengths.get(home)!;
      if (isInside && !gaps?.get(home)?.has(Number(cell))) continue;
      const fault = isInside
        ? `past the end of a row of ${array}`
        : `${array}[${signed(address, 32)}], but ${array} has ${counted(length, 'element')}`;
      throw new InputError(
        `with these inputs, the code from line ${line} ${node.op === 'load' ? 'reads' : 'writes'} ${fault}`,
      );
    }
  }
}

/** Runs a whole call on the host alone: the meaning that every schedule must keep. */
export function interpretProgram(
  program: Program,
  call: Call,
  watch?: Host['watch'],
): Effects & { readonly cycles: number } {
  const host = new Host(program, call);
  host.watch = watch;
  host.proceed(MOST_CYCLES);
  if (host.at !== undefined)
    throw new InputError(
      `with these inputs, ${program.name} has not returned after ${MOST_CYCLES} operations`,
    );
  return { ...host.effects, cycles: host.cycles };
}
