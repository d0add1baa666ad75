import { obtain } from '../../base/lists.js';
import { isUse, type OpNode, type Operand, type Use } from '../../kernel/kernel.js';
import type { Affine } from './evolution.js';
import type { LoopBody } from './loop-body.js';
import { ZERO, keyOf, same } from '../../kernel/program/operands.js';

/** The nodes of a kernel, made on demand from the values of a loop body. */
export class KernelDraft {
  readonly nodes: (OpNode & { operands: Operand[] })[] = [];
  private readonly made = new Map<string, Operand>();
  private readonly carried = new Map<string, Use & { node: number }>();
  private readonly updates: Map<string, Operand>;

  constructor(private readonly body: LoopBody) {
    this.updates = new Map(body.updates);
  }

  add(name: string, op: string, operands: (self: number) => Operand[]): Use {
    const node = this.nodes.length;
    this.nodes.push({ kind: 'op', name, op, operands: [] });
    this.nodes[node].operands = operands(node);
    return { node };
  }

  /** `hint` names the counter that an affine value becomes. */
  use(operand: Operand, hint = 'count'): Operand {
    const affine = this.body.evolution.of(operand);
    if (affine) return this.counter(affine, 'invariant' in operand ? operand.invariant : hint);
    if (isUse(operand)) return obtain(this.made, keyOf(operand), () => this.copy(operand.node));
    const name = (operand as { invariant: string }).invariant;
    return obtain(this.carried, name, () => ({ node: -1, distance: 1, init: [operand] }));
  }

  /** The node that computes a variable's next value. */
  update(name: string): Use {
    return obtain(this.made, `next ${name}`, () => {
      const value = this.use(this.updates.get(name)!, name);
      if (!isUse(value) || value.distance) return this.add(name, 'move', () => [value]);
      const node = this.nodes[value.node];
      if (!node.array && /^\w+(\.\d+)?$/.test(name)) this.nodes[value.node] = { ...node, name };
      return value;
    }) as Use;
  }

  /** Makes a node of the body a carried value: `first`, a value of the setup code, and then `next`. */
  carry(node: number, name: string, first: Operand, next: Operand): void {
    const use = { node: -1, distance: 1, init: [this.body.evolution.fixed(first)] };
    this.made.set(keyOf({ node }), use);
    this.carried.set(name, use);
    this.updates.set(name, next);
  }

  /** Points each read of a carried variable at its update, once every read is known. */
  closeCycles(): void {
    for (const [name, use] of this.carried) use.node = this.update(name).node;
  }

  /** Strength reduction: however an affine value was computed, one addition keeps it up. */
  private counter({ start, stride }: Affine, name: string): Operand {
    if (same(stride, ZERO)) return this.body.evolution.fixed(start);
    const { forms, setup } = this.body.evolution;
    const key = [start, stride]
      .map((each) => `${forms.familyOf(each)}+${forms.of(each).offset}`)
      .join();
    return obtain(this.made, key, () => {
      const init = [this.body.evolution.fixed(setup.emit('i32.sub', start, stride))];
      return this.add(name, 'i32.add', (node) => [
        { node, distance: 1, init },
        this.body.evolution.fixed(stride),
      ]);
    });
  }

  private copy(index: number): Use {
    const node = this.body.nodes[index];
    const operands = node.operands.map((operand) =>
      this.use(operand, node.array && `index_${node.array}`),
    );
    return { node: this.nodes.push({ ...node, operands }) - 1 };
  }
}
