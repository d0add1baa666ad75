// Unrolls a loop body into the group of iterations that one firing of the fabric serves.
import { obtain, range } from '../../base/lists.js';
import { isUse, type OpNode, type Operand } from '../../kernel/kernel.js';
import { DataflowBuilder } from '../builder.js';
import type { Affine } from './evolution.js';
import { liveNodes, type LoopBody } from './loop-body.js';
import {
  ZERO,
  addressOf,
  constant,
  integer,
  same,
  variable,
} from '../../kernel/program/operands.js';
import type { Program, Write } from '../../kernel/program/program.js';
import type { Word } from '../../kernel/words.js';
import { TermSum, withoutTotal, type Accumulator } from './accumulators.js';

export interface Unrolling {
  readonly factor: number;
  readonly accumulators: readonly Accumulator[];
  readonly forwardsStores: boolean;
  /** Registers to replace by constants. */
  readonly embedded: ReadonlyMap<string, Word>;
}

/** Straight-line code for several iterations. Some of its nodes are dead. */
export interface Group {
  readonly iterations: number;
  readonly nodes: readonly OpNode[];
  readonly writes: readonly Write[];
  readonly exit?: {
    readonly stays: Operand;
    readonly target: Operand;
    readonly writes: readonly Write[];
  };
  /** Induction updates, and the additions to accumulators. */
  readonly hostOnly: ReadonlySet<number>;
  /** For each load or store with an affine address, that of the access it is a copy of. */
  readonly origins: ReadonlyMap<number, Affine>;
  /** The first values of the counters that the setup code must provide. */
  readonly counters: readonly Write[];
  readonly forwarded: number;
}

interface Counter {
  readonly name: string;
  readonly affine: Affine;
  /** Its value in each copy of the body, and after the last. */
  readonly values: Operand[];
}

class Unroller {
  readonly builder: DataflowBuilder;
  readonly hostOnly = new Set<number>();
  /** Affine values that differ by a constant share a counter, and so a base register. */
  readonly counters = new Map<string, Counter>();

  constructor(
    program: Program,
    private readonly body: LoopBody,
    private readonly unrolling: Unrolling,
  ) {
    this.builder = new DataflowBuilder(program, unrolling.forwardsStores);
    for (const [name, stride] of body.evolution.steps)
      if (!same(stride, ZERO)) this.counterOf({ start: variable(name), stride }, name);
  }

  onHost(op: string, left: Operand, right: Operand): Operand {
    const value = this.builder.emit(op, left, right);
    if (isUse(value)) this.hostOnly.add(value.node);
    return value;
  }

  /** An affine value in one copy of the body. */
  affineAt(affine: Affine, copy: number): Operand {
    const { evolution } = this.body;
    if (same(affine.stride, ZERO)) {
      const fixed = evolution.fixed(affine.start);
      const word = 'invariant' in fixed ? this.unrolling.embedded.get(fixed.invariant) : undefined;
      return word === undefined ? fixed : constant(word);
    }
    const counter = this.counterOf(affine, `$counter${this.counters.size}`);
    return this.onHost(
      'i32.add',
      counter.values[copy],
      integer(evolution.forms.difference(affine.start, counter.affine.start)!),
    );
  }

  private counterOf(affine: Affine, name: string): Counter {
    const { evolution } = this.body;
    const { forms } = evolution;
    const key = [
      forms.familyOf(affine.start),
      forms.familyOf(affine.stride),
      forms.of(affine.stride).offset,
    ].join();
    return obtain(this.counters, key, () => {
      const values: Operand[] = [variable(name)];
      for (const copy of range(this.unrolling.factor))
        values.push(this.onHost('i32.add', values[copy], evolution.fixed(affine.stride)));
      return { name, affine, values };
    });
  }
}

export function unroll(program: Program, body: LoopBody, unrolling: Unrolling): Group {
  const { evolution, updates, exit } = body;
  const { factor, accumulators } = unrolling;
  const unroller = new Unroller(program, body, unrolling);
  const { builder } = unroller;
  const sums = new Map(
    accumulators.map((each) => [each.variable, new TermSum(builder, `${each.type}.add`)]),
  );
  const computed = liveNodes(body).filter((node) => !evolution.of({ node }));
  const origins = new Map<number, Affine>();
  let carried = new Map<string, Operand>();
  let leaving: Group['exit'];

  for (const copy of range(factor)) {
    const [values, before] = [[] as Operand[], carried];
    const valueOf = (operand: Operand): Operand => {
      const affine = evolution.of(operand);
      if (affine) return unroller.affineAt(affine, copy);
      return isUse(operand)
        ? values[operand.node]
        : ('invariant' in operand && before.get(operand.invariant)) || operand;
    };
    for (const index of computed) {
      const [node, size] = [body.nodes[index], builder.nodes.length];
      const operands = node.operands.map((operand) =>
        'invariant' in operand && sums.has(operand.invariant) ? undefined : valueOf(operand),
      );
      values[index] = operands.includes(undefined)
        ? withoutTotal(
            builder,
            accumulators.find(({ chain }) => chain.has(index))!,
            node,
            operands,
          )
        : builder.copy(node, operands as Operand[]);
      const [address, last] = [
        node.array && evolution.of(addressOf(node)),
        builder.nodes.length - 1,
      ];
      if (address && last >= size && builder.nodes[last].array) origins.set(last, address);
    }
    const changed = [...updates].filter(([name]) => !evolution.steps.has(name));
    carried = new Map(changed.map(([name, value]) => [name, valueOf(value)]));
    for (const [name, sum] of sums) sum.add(carried.get(name)!);
    leaving = exit && {
      stays: valueOf(exit.stays),
      target: valueOf(exit.target),
      writes: [...exit.values].map(([name, value]) => ({ variable: name, value: valueOf(value) })),
    };
  }
  for (const { variable: name, type } of accumulators)
    carried.set(name, unroller.onHost(`${type}.add`, variable(name), sums.get(name)!.total()));
  const counters = [...unroller.counters.values()];
  for (const { name, values } of counters) carried.set(name, values[factor]);
  return {
    iterations: factor,
    nodes: builder.nodes,
    writes: [...carried].map(([name, value]) => ({ variable: name, value })),
    exit: leaving,
    hostOnly: unroller.hostOnly,
    origins,
    counters: counters
      .filter(({ name }) => !evolution.steps.has(name))
      .map(({ name, affine }) => ({ variable: name, value: affine.start })),
    forwarded: builder.forwarded,
  };
}

/** The values that a group leaves behind, apart from those it stores. */
export function resultsOf({ writes, exit }: Pick<Group, 'writes' | 'exit'>): {
  data: Operand[];
  control: Operand[];
} {
  return {
    data: [...writes, ...(exit?.writes ?? [])].map(({ value }) => value),
    control: exit ? [exit.stays, exit.target] : [],
  };
}
