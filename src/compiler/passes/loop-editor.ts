// Changes to the mapped loop: code before and after it, and variables in place of its accesses.
import { append } from '../../base/lists.js';
import type { Operand } from '../../kernel/kernel.js';
import { mapOperands, mapTargets, operandsOf } from '../../kernel/program/control-flow.js';
import {
  addressOf,
  ancestorsOf,
  prune,
  uniqueNames,
  variable,
} from '../../kernel/program/operands.js';
import type { Write } from '../../kernel/program/program.js';
import type { LoopAccess } from '../analysis/accesses.js';
import { DataflowBuilder } from '../builder.js';
import { listLoops, type ListedLoop } from '../loops/choice.js';
import type { Affine } from '../loops/evolution.js';
import type { Site } from '../loops/if-convert.js';
import { loopBody, type LoopBody } from '../loops/loop-body.js';
import { tidied } from './tidy.js';
import { mappedLoop, withMapped, type TracedBlock, type Unit } from './unit.js';

const keyOf = ({ block, node }: Site): string => `${block} ${node}`;

export class LoopEditor {
  readonly loop: ListedLoop;
  readonly body: LoopBody;
  /** Builds the code that runs before the loop. */
  readonly before: DataflowBuilder;
  private readonly names = uniqueNames('.');
  private readonly starts: Write[] = [];
  private readonly shifts: Write[] = [];
  private readonly replaced = new Map<string, string | undefined>();
  private readonly kept = new Map<string, string[]>();
  private readonly sunk: { array: string; value: string; address: string }[] = [];

  constructor(private readonly unit: Unit) {
    this.loop = mappedLoop(unit);
    this.body = loopBody(unit.program, this.loop.blocks, false);
    this.before = this.body.evolution.setup;
    const written = unit.program.blocks.flatMap(({ writes }) =>
      writes.map((write) => write.variable),
    );
    new Set([...written, ...unit.program.parameters.map(({ name }) => name)]).forEach(this.names);
  }

  /** Whether working a value out before the loop loads only what its first iteration would. */
  isSafe(value: Operand): boolean {
    const { nodes } = this.before;
    const loads = [...ancestorsOf(nodes, [value])].some((node) => nodes[node].array);
    return !loads || this.loop.blocks.length === 1;
  }

  /** The address of an access, in values that can be had before the loop. */
  addressOf({ block, node }: Site): Affine | undefined {
    const address = addressOf(this.unit.program.blocks[block].nodes[node]);
    const affine = this.body.evolution.of(this.body.valueAt(block, address));
    return affine && this.isSafe(affine.start) && this.isSafe(affine.stride) ? affine : undefined;
  }

  /** A new variable, with the value that it has when the loop is entered. */
  declare(stem: string, value?: Operand): string {
    const name = this.names(stem);
    if (value) this.starts.push({ variable: name, value });
    return name;
  }

  /** Each iteration begins by copying one variable to another. All such copies happen at once. */
  shift(from: string, to: string): void {
    this.shifts.push({ variable: to, value: variable(from) });
  }

  /** A variable takes the value that an access loads or stores. */
  keep(access: Site, name: string): void {
    append(this.kept, keyOf(access), name);
  }

  /** A load reads a variable instead. A store is left out. */
  remove(access: Site, name?: string): void {
    this.replaced.set(keyOf(access), name);
  }

  /** Stores a variable however the loop is left. */
  storeAfter({ array }: LoopAccess, address: Operand, value: string): void {
    this.sunk.push({ array, value, address: this.declare(`${value}_at`, address) });
  }

  /**
   * Adds the code before the loop to `blocks`, with the given end, and sends the loop's entries
   * there. Gives the block at which the function now begins.
   */
  addEntry(blocks: TracedBlock[], end: TracedBlock['end']): number {
    const { header, blocks: inside } = this.loop;
    const roots = [...this.starts.map(({ value }) => value), ...operandsOf(end)];
    const { nodes, moved } = prune(this.before.nodes, roots);
    const writes = this.starts.map((write) => ({ ...write, value: moved(write.value) }));
    const entry =
      blocks.push({ ...blocks[header], nodes, writes, end: mapOperands(end, moved) }) - 1;
    for (const [index, block] of this.unit.program.blocks.entries())
      if (!inside.includes(index))
        blocks[index] = {
          ...block,
          end: mapTargets(block.end, (to) => (to === header ? entry : to)),
        };
    return header === 0 ? entry : 0;
  }

  /** Undefined if constants then fold the loop away. */
  finish(): Unit | undefined {
    const { unit, loop } = this;
    const blocks = [...unit.program.blocks];
    const exits = new Map<number, number>();
    const exitTo = (to: number): number => {
      if (loop.blocks.includes(to) || this.sunk.length === 0) return to;
      if (!exits.has(to)) exits.set(to, blocks.push(this.storing(to)) - 1);
      return exits.get(to)!;
    };
    for (const index of loop.blocks) {
      const block = this.rewritten(index);
      blocks[index] = { ...block, end: mapTargets(block.end, exitTo) };
    }
    const entry = this.addEntry(blocks, { kind: 'jump', to: loop.header });
    const marked = blocks.map((block, index) => ({ ...block, mapped: index === loop.header }));
    const edited = withMapped(unit, tidied(unit.program, marked, entry));
    return listLoops(edited.program).some(({ header }) => header === edited.header)
      ? edited
      : undefined;
  }

  private storing(to: number): TracedBlock {
    const builder = new DataflowBuilder(this.unit.program);
    for (const { array, value, address } of this.sunk)
      builder.store(array, variable(value), variable(address));
    const { line, origin } = this.unit.program.blocks[this.loop.header];
    return { nodes: builder.nodes, writes: [], end: { kind: 'jump', to }, line, origin };
  }

  private rewritten(index: number): TracedBlock {
    const block = this.unit.program.blocks[index];
    const builder = new DataflowBuilder(this.unit.program);
    const shifts = index === this.loop.header ? this.shifts : [];
    const held = new Map(shifts.map((write) => [write.variable, write.value]));
    const values: Operand[] = [];
    const valueOf = (operand: Operand): Operand =>
      'node' in operand ? values[operand.node] : operand;
    for (const [node, instruction] of block.nodes.entries()) {
      const [key, operands] = [keyOf({ block: index, node }), instruction.operands.map(valueOf)];
      const name = this.replaced.get(key);
      if (!this.replaced.has(key)) values.push(builder.copy(instruction, operands));
      else values.push(name === undefined ? operands[0] : (held.get(name) ?? variable(name)));
      for (const keeper of this.kept.get(key) ?? []) held.set(keeper, values[node]);
    }
    const writes = [
      ...block.writes.map((write) => ({ ...write, value: valueOf(write.value) })),
      ...[...held].map(([name, value]) => ({ variable: name, value })),
    ];
    return { ...block, nodes: builder.nodes, writes, end: mapOperands(block.end, valueOf) };
  }
}
