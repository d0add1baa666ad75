// Straight-line dataflow as the array's operations: addresses in bytes, and no predicates.
import { isUse, type OpNode, type Operand } from '../../kernel/kernel.js';
import { ancestorsOf, storesIn } from '../../kernel/program/operands.js';
import type { Program } from '../../kernel/program/program.js';
import { obstacleTo } from '../../machines/openedge/support.js';
import { anyBit, lowerOperation, type Pair } from './arithmetic.js';
import { Conditions } from './conditions.js';
import { spanOfType } from './spans.js';
import { constantOf, type Style, type Value } from './values.js';

/** What each variable holds. */
export type Scope = (variable: string) => Pair;

/** Thrown at code outside the loop that the array cannot run. */
export class ForTheHost extends Error {}

export class Lowering extends Conditions {
  private spares = 0;

  constructor(
    readonly program: Program,
    style: Style,
  ) {
    super(style);
  }

  pair(low: Value): Pair {
    return [low, this.constant(0)];
  }

  fixed(operand: Operand, scope: Scope): Pair {
    if ('invariant' in operand) return scope(operand.invariant);
    const word = BigInt((operand as { constant: string }).constant);
    return [this.constant(Number(word & 0xffff_ffffn)), this.constant(Number(word >> 32n))];
  }

  /** A term of the index that does not vary goes into the base. */
  address(array: string, index: Value): Value {
    const split = index.varies && index.op === 'SADD';
    const still = split ? index.operands.find(({ varies }) => !varies) : undefined;
    const moving = still ? index.operands.find((operand) => operand !== still)! : index;
    const base = still ? this.address(array, still) : this.argument({ array });
    return this.make('SADD', this.make('SLT', moving, 2), base);
  }

  load(array: string, address: Value, varies = false): Value {
    const { type } = this.program.arrays.find(({ name }) => name === array)!;
    return this.add('LWI', [address], { ...spanOfType(type), array, varies, loaded: true });
  }

  /** A store whose guard is 0 goes to a spare cell of its own. Undefined if it never happens. */
  store(array: string, value: Value, address: Value, guard?: Pair): Value | undefined {
    const happens = guard ? anyBit(this, guard) : this.constant(1);
    if (constantOf(happens) === 0) return undefined;
    const target =
      happens.op === 'constant'
        ? address
        : this.choose(happens, address, this.argument({ spare: this.spares++ }));
    return this.add('SWI', [value, target], { array });
  }

  /** Lowers what the roots and the stores need. Gives the stores, and each operand's value. */
  inline(
    nodes: readonly OpNode[],
    roots: readonly Operand[],
    scope: Scope,
  ): { stores: Value[]; read: (operand: Operand) => Pair } {
    const [values, stores] = [[] as Pair[], [] as Value[]];
    const read = (operand: Operand): Pair =>
      isUse(operand) ? values[operand.node] : this.fixed(operand, scope);
    const needed = ancestorsOf(nodes, [...roots, ...storesIn(nodes)]);
    for (const [index, node] of nodes.entries()) {
      if (!needed.has(index)) continue;
      const obstacle = obstacleTo(node, this.program);
      if (obstacle) throw new ForTheHost(`the array cannot run ${obstacle}`);
      const [{ op, array }, operands] = [node, node.operands.map(read)];
      if (array === undefined) values[index] = lowerOperation(this, op, operands);
      else if (op === 'load')
        values[index] = this.pair(this.load(array, this.address(array, operands[0][0])));
      else {
        const address = this.address(array, operands[1][0]);
        const store = this.store(array, operands[0][0], address, operands[2]);
        if (store) stores.push(store);
      }
    }
    return { stores, read };
  }
}
