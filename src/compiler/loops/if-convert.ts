// Turns the branches of an innermost loop into choices and guarded stores.
import { append, obtain } from '../../base/lists.js';
import { isUse, type Operand } from '../../kernel/kernel.js';
import type { DataflowBuilder } from '../builder.js';
import { ONE, ZERO, storesIn, variable } from '../../kernel/program/operands.js';
import { successorsOf, type Program } from '../../kernel/program/program.js';

export interface FlowEdge {
  readonly from: number;
  readonly to: number;
}

/** A node of a block. */
export interface Site {
  readonly block: number;
  readonly node: number;
}

/** One iteration of a loop, flattened into a builder. Its variables are those at the header. */
export interface Iteration {
  /** The edges that end an iteration: back to the header, or out of the loop. */
  readonly endings: readonly FlowEdge[];
  /** The variables that the loop writes. */
  readonly written: ReadonlySet<string>;
  /** For each of the builder's loads and stores, those of the program that it stands for. */
  readonly sites: ReadonlyMap<number, readonly Site[]>;
  /** An operand of a block. */
  valueAt(block: number, operand: Operand): Operand;
  /** The condition of the branch that ends a block. */
  conditionOf(block: number): Operand | undefined;
  /** What a variable holds at the end of a block. */
  after(block: number, name: string): Operand;
  /** `valueOn` of whichever ending is taken. It may give undefined where any value will do. */
  select(valueOn: (ending: FlowEdge) => Operand | undefined): Operand | undefined;
}

/** Loads run whether or not their block would, so the builder's memory must tolerate any address. */
export function ifConvert(
  program: Program,
  body: readonly number[],
  builder: DataflowBuilder,
): Iteration {
  const [header] = body;
  const conditions = new Map<number, Operand>();
  const values = new Map<number, Map<string, Operand>>();
  const readers = new Map<number, (operand: Operand) => Operand>();
  const sites = new Map<number, Site[]>();
  const isInner = (block: number): boolean => block !== header && values.has(block);

  // Follows the branches from the header until an edge leaves the blocks converted so far. Arms
  // that agree or do not matter fold away, so a join tests only the branches that tell it apart.
  const select: Iteration['select'] = (valueOn) => {
    const decided = new Map<number, Operand | undefined>();
    const decide = (from: number): Operand | undefined =>
      obtain(decided, from, () => {
        const [first, second] = successorsOf(program.blocks[from]).map((to) =>
          isInner(to) ? decide(to) : valueOn({ from, to }),
        );
        return first && second
          ? builder.emit('choose', conditions.get(from)!, first, second)
          : (first ?? second);
      });
    return decide(header);
  };

  const edges = body.flatMap((from) =>
    successorsOf(program.blocks[from]).map((to) => ({ from, to })),
  );
  const written = new Set(
    body.flatMap((block) => program.blocks[block].writes.map((write) => write.variable)),
  );
  const after = (block: number, name: string): Operand =>
    values.get(block)!.get(name) ?? variable(name);

  for (const index of body) {
    const { nodes, writes, end } = program.blocks[index];
    const before = new Map<string, Operand>();
    const sources = edges.filter(({ to }) => to === index && index !== header);
    for (const name of sources.flatMap(({ from }) => [...values.get(from)!.keys()])) {
      obtain(before, name, () =>
        sources.length === 1
          ? after(sources[0].from, name)
          : select(({ from, to }) => (to === index ? after(from, name) : undefined))!,
      );
    }
    const reached = (): Operand =>
      index === header ? ONE : select(({ to }) => (to === index ? ONE : ZERO))!;
    const size = builder.nodes.length;
    const valueOf = builder.inline(nodes, (name) => before.get(name) ?? variable(name), reached);
    readers.set(index, valueOf);
    const stores = storesIn(builder.nodes).filter(({ node }) => node >= size);
    for (const [node, { op, array }] of nodes.entries()) {
      const made = op === 'store' ? stores.shift() : array && valueOf({ node });
      if (made && isUse(made)) append(sites, made.node, { block: index, node });
    }
    if (end.kind === 'branch') conditions.set(index, valueOf(end.condition));
    values.set(
      index,
      new Map([
        ...before,
        ...writes.map((write) => [write.variable, valueOf(write.value)] as const),
      ]),
    );
  }
  return {
    endings: edges.filter(({ to }) => !isInner(to)),
    written,
    sites,
    valueAt: (block, operand) => readers.get(block)!(operand),
    conditionOf: (block) => conditions.get(block),
    after,
    select,
  };
}
