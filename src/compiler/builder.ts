import { isUse, type Instruction, type OpNode, type Operand } from '../kernel/kernel.js';
import { ONE, ZERO, keyOf, same } from '../kernel/program/operands.js';
import { mayOverlap, type Program } from '../kernel/program/program.js';
import { COMMUTATIVE, simplify, type Emitter } from './simplify.js';

/** Each access to such an array must happen, where and as often as it is written. */
export function isVolatile({ arrays }: Pick<Program, 'arrays'>, array: string): boolean {
  return arrays.some((each) => each.name === array && each.volatile);
}

/** Builds straight-line dataflow, simplifying as it goes and computing nothing twice. */
export class DataflowBuilder implements Emitter {
  readonly nodes: OpNode[] = [];
  /** How many loads were replaced by the value of an earlier store. */
  forwarded = 0;
  private readonly computed = new Map<string, Operand>();
  private cells: { array: string; address: Operand; value: Operand; stored: boolean }[] = [];

  /** With `forwardsStores`, a load of a cell that was just stored is the stored value. */
  constructor(
    protected readonly program: Pick<Program, 'arrays'>,
    private readonly forwardsStores = false,
  ) {}

  nodeOf(operand: Operand): OpNode | undefined {
    return isUse(operand) ? this.nodes[operand.node] : undefined;
  }

  emit(op: string, ...given: Operand[]): Operand {
    const commutes = COMMUTATIVE.test(op);
    const operands = commutes && 'constant' in given[0] ? given.toReversed() : given;
    const keys = operands.map(keyOf);
    const key = [op, ...(commutes ? keys.sort() : keys)].join(' ');
    const value =
      this.computed.get(key) ??
      simplify(this, op, operands) ??
      this.append(op.replace(/^...\.|_.*$/g, ''), { op }, operands);
    this.computed.set(key, value);
    return value;
  }

  load(array: string, address: Operand): Operand {
    const known = isVolatile(this.program, array)
      ? undefined
      : this.cells.find((cell) => cell.array === array && same(cell.address, address));
    if (known?.stored) this.forwarded++;
    if (known) return known.value;
    const value = this.append(`load_${array}`, { op: 'load', array }, [address]);
    this.cells.push({ array, address, value, stored: false });
    return value;
  }

  /** The store happens only where `guard` is not zero. */
  store(array: string, value: Operand, address: Operand, guard: Operand = ONE): void {
    if (same(guard, ZERO)) return;
    const [name, always] = [`store_${array}`, 'constant' in guard];
    this.cells = this.cells.filter((cell) => !mayOverlap(this.program, cell.array, array));
    if (always) this.append(name, { op: 'store', array }, [value, address]);
    else this.append(name, { op: 'store', array, predicate: true }, [value, address, guard]);
    if (always && this.forwardsStores) this.cells.push({ array, address, value, stored: true });
  }

  /** Repeats an instruction on other operands. A store gives back its value. */
  copy({ op, array }: Instruction, operands: readonly Operand[]): Operand {
    if (op === 'load') return this.load(array!, operands[0]);
    if (op !== 'store') return this.emit(op, ...operands);
    this.store(array!, operands[0], operands[1], operands[2]);
    return operands[0];
  }

  /** Repeats a whole block, reading its variables through `read`. Gives each operand's new value. */
  inline(
    nodes: readonly OpNode[],
    read: (name: string) => Operand,
    guard?: () => Operand,
  ): (operand: Operand) => Operand {
    const values: Operand[] = [];
    const valueOf = (operand: Operand): Operand =>
      isUse(operand)
        ? values[operand.node]
        : 'invariant' in operand
          ? read(operand.invariant)
          : operand;
    for (const node of nodes) {
      const operands = node.operands.map(valueOf);
      values.push(
        this.copy(node, guard && node.op === 'store' ? [...operands, guard()] : operands),
      );
    }
    return valueOf;
  }

  private append(name: string, instruction: Instruction, operands: readonly Operand[]): Operand {
    return { node: this.nodes.push({ kind: 'op', name, ...instruction, operands }) - 1 };
  }
}
