// The mapped loop as the array's operations. An iteration's stores wait for the branch before it,
// so that whatever a later iteration has begun when the loop ends is harmless.
import { obtain } from '../../base/lists.js';
import { isUse, type Kernel, type OpNode, type Operand, type Use } from '../../kernel/kernel.js';
import { ZERO } from '../../kernel/program/operands.js';
import { anyBit, lowerOperation, type Pair } from './arithmetic.js';
import type { Lowering, Scope } from './lowering.js';
import { FULL, byBits, holds, type Span } from './spans.js';
import type { Value } from './values.js';

/**
 * A carried value is `first` in the first iteration, and then what `next` was in the one before.
 */
export interface Link {
  readonly first: Value;
  readonly next: Value;
}

/** A carried range that has grown this often is taken to be full. */
const MOST_GROWTHS = 3;

export class LoopLowering {
  readonly links = new Map<Value, Link>();
  /** By node of the kernel. */
  readonly accesses = new Map<number, Value>();
  /** Loads at computed addresses, which could lie anywhere in an iteration past the last. */
  readonly indirect = new Set<Value>();
  readonly names = new Map<Value, string>();
  private values = new Map<string, Pair>();
  private open: { key: string; carried: Value; first: Value; next: () => Value }[] = [];
  private readonly assumed = new Map<string, Span & { growths: number }>();

  /** Lowers the loop again and again, until the ranges assumed for carried values hold. */
  constructor(
    private readonly build: Lowering,
    private readonly kernel: Kernel,
    private readonly scope: Scope,
  ) {
    for (let settled = false; !settled;) {
      [this.values, this.open, settled] = [new Map(), [], true];
      kernel.nodes.forEach((_, node) => this.read({ node }));
      kernel.results?.forEach(({ value }) => this.read(value));
      for (const { key, carried, first, next } of this.open) {
        if (carried.varies) this.links.set(carried, { first, next: next() });
        if (holds(carried, next())) continue;
        const growths = (this.assumed.get(key)?.growths ?? 0) + 1;
        this.assumed.set(key, {
          ...(growths > MOST_GROWTHS ? FULL : byBits(carried, next())),
          growths,
        });
        settled = false;
      }
    }
  }

  read(operand: Operand): Pair {
    if (!isUse(operand)) return this.build.fixed(operand, this.scope);
    const key = operand.distance ? JSON.stringify(operand) : String(operand.node);
    return obtain(this.values, key, () =>
      operand.distance ? this.carried(operand, key) : this.lower(operand.node),
    );
  }

  /** A value that is `start` in the first iteration and then grows by `stride`. */
  counter(name: string, start: Value, stride: Value): Value {
    const { build } = this;
    const carried = build.add('carried', [], { varies: true });
    const next = build.make('SADD', carried, stride);
    if (next === carried) return start;
    this.links.set(carried, { first: build.make('SSUB', start, stride), next });
    this.names.set(next, name);
    return next;
  }

  private carried({ node, distance, init = [] }: Use, name: string): Pair {
    const { build } = this;
    // No iteration that counts follows the one that exits.
    if (node === this.kernel.loop!.exit?.node) return build.pair(build.constant(1));
    const later: Use = { node, distance: distance! - 1, init: init.slice(1) };
    const [low, high] = this.read(init[0] ?? ZERO).map((first, half) => {
      const key = `${name} ${half}`;
      const { low, high } = this.assumed.get(key) ?? first;
      const carried =
        low === high ? first : build.add('carried', [], { low, high, varies: true, depth: 0 });
      this.open.push({ key, carried, first, next: () => this.read(later)[half] });
      return carried;
    });
    return [low, high];
  }

  private lower(index: number): Pair {
    const { build } = this;
    const node = this.kernel.nodes[index] as OpNode;
    const operands = node.operands.map((operand) => this.read(operand));
    const pair =
      node.array === undefined
        ? lowerOperation(build, node.op, operands)
        : this.access(index, node, operands);
    pair.forEach((value, half) =>
      obtain(this.names, value, () => node.name + (half ? '.high' : '')),
    );
    return pair;
  }

  /** An access with a constant stride gets a pointer of its own, which then needs no delay. */
  private access(index: number, { op, array }: OpNode, operands: readonly Pair[]): Pair {
    const { build } = this;
    const strided = this.kernel.loop!.strided.find(({ node }) => node === index);
    const address = strided
      ? this.counter(
          `&${array}`,
          build.address(array!, this.read(strided.start)[0]),
          build.make('SLT', this.read(strided.stride)[0], 2),
        )
      : build.address(array!, operands[Number(op === 'store')][0]);
    const made =
      op === 'load'
        ? build.load(array!, address, true)
        : build.store(array!, operands[0][0], address, operands[2]);
    this.accesses.delete(index);
    if (!made) return operands[0];
    const access = { ...made, varies: true };
    this.accesses.set(index, access);
    if (op === 'load' && !strided) this.indirect.add(access);
    return build.pair(access);
  }

  /** Not zero unless this iteration leaves by the exit that depends on data. */
  get stays(): Value {
    const { exit } = this.kernel.loop!;
    return exit ? anyBit(this.build, this.read({ node: exit.node })) : this.build.constant(1);
  }
}
