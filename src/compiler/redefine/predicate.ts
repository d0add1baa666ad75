// If-conversion: the blocks of a region become one graph. Arithmetic is speculated, loads and
// stores are predicated, and `choose` merges the values of different paths.
import { append, groupBy, obtain } from '../../base/lists.js';
import { isUse, type OpNode, type Operand } from '../../kernel/kernel.js';
import { liveVariables } from '../../kernel/program/control-flow.js';
import { prune, same } from '../../kernel/program/operands.js';
import type { Program, Write } from '../../kernel/program/program.js';
import { RETURN, RETURNED, type Exit } from '../../machines/redefine/hyperop.js';
import type { Flow, Region } from './flow.js';
import { memoryOrders } from './memory-order.js';
import { groupBlocks, type MergeLimits } from './regions.js';

/** Undefined is a condition that always holds. */
type Condition = { readonly value: Operand; readonly negated: boolean } | undefined;

/** One way to reach a block. */
interface Path {
  readonly condition: Condition;
  readonly values: ReadonlyMap<string, Operand>;
  /** Its chance if each branch were a coin toss, and the blocks that it must have passed. */
  readonly weight: number;
  readonly dominators: readonly { readonly weight: number; readonly condition: Condition }[];
}

const not = (condition: NonNullable<Condition>): NonNullable<Condition> => ({
  ...condition,
  negated: !condition.negated,
});

class GraphBuilder {
  readonly nodes: OpNode[] = [];
  private readonly known = new Map<string, Operand>();

  /** Equal arithmetic is done once. */
  add(node: OpNode): Operand {
    const make = (): Operand => ({ node: this.nodes.push(node) - 1 });
    return node.array === undefined
      ? obtain(this.known, JSON.stringify([node.op, node.operands]), make)
      : make();
  }

  choose(name: string, condition: Condition, whenTrue: Operand, whenFalse: Operand): Operand {
    if (!condition || same(whenTrue, whenFalse)) return whenTrue;
    const arms = condition.negated ? [whenFalse, whenTrue] : [whenTrue, whenFalse];
    return this.add({ kind: 'op', name, op: 'choose', operands: [condition.value, ...arms] });
  }

  both(first: Condition, { value, negated }: NonNullable<Condition>): NonNullable<Condition> {
    return { value: this.choose('path', first, value, { constant: negated ? '1' : '0' }), negated };
  }

  any(paths: readonly Path[]): Condition {
    return paths
      .map(({ condition }) => condition)
      .reduce((left, right) => left && right && not(this.both(not(left), not(right))));
  }

  merge(variable: string, paths: readonly Path[]): Operand {
    const values = paths.map((path) => path.values.get(variable) ?? { invariant: variable });
    return values.reduceRight((rest, value, at) =>
      this.choose(variable, paths[at].condition, value, rest),
    );
  }

  /** A block that every path from its dominator reaches runs under the dominator's condition. */
  join(paths: readonly Path[]): Path {
    const weight = paths.reduce((total, path) => total + path.weight, 0);
    const shared = paths[0].dominators.filter((block) =>
      paths.every(({ dominators }) => dominators.includes(block)),
    );
    const condition = shared.at(-1)?.weight === weight ? shared.at(-1)!.condition : this.any(paths);
    const variables = new Set(paths.flatMap(({ values }) => [...values.keys()]));
    const values = new Map(
      [...variables].map((variable) => [variable, this.merge(variable, paths)]),
    );
    return { condition, values, weight, dominators: [...shared, { weight, condition }] };
  }
}

/** Adds a region's blocks to the graph, and returns the paths out of it with their target blocks. */
function convertBlocks(
  program: Program,
  members: readonly number[],
  graph: GraphBuilder,
): [number, Path][] {
  const entry: Path = { condition: undefined, values: new Map(), weight: 1, dominators: [] };
  const incoming = new Map([[members[0], [entry]]]);
  const leaving: [number, Path][] = [];
  for (const member of members) {
    const { nodes, writes, end } = program.blocks[member];
    const here = graph.join(incoming.get(member)!);
    const results: Operand[] = [];
    const read = (operand: Operand): Operand => {
      if (isUse(operand)) return results[operand.node];
      return ('invariant' in operand && here.values.get(operand.invariant)) || operand;
    };
    for (const node of nodes) {
      const guard = node.array === undefined ? undefined : here.condition;
      const operands = [...node.operands.map(read), ...(guard ? [guard.value] : [])];
      results.push(graph.add({ ...node, operands, ...(guard && { predicate: !guard.negated }) }));
    }
    const values = new Map([
      ...here.values,
      ...writes.map(({ variable, value }) => [variable, read(value)] as const),
    ]);
    const go = (to: number, condition: Condition, weight: number): void => {
      const path = { ...here, values, condition, weight };
      if (to > member && members.includes(to)) append(incoming, to, path);
      else leaving.push([to, path]);
    };
    if (end.kind === 'return' && end.value) values.set(RETURNED, read(end.value));
    if (end.kind !== 'branch')
      go(end.kind === 'jump' ? end.to : RETURN, here.condition, here.weight);
    else {
      const taken = { value: read(end.condition), negated: false };
      go(end.whenTrue, graph.both(here.condition, taken), here.weight / 2);
      go(end.whenFalse, graph.both(here.condition, not(taken)), here.weight / 2);
    }
  }
  return leaving;
}

export function programFlow(program: Program, limits: MergeLimits): Flow {
  const groups = groupBlocks(program, limits);
  const live = liveVariables(program.blocks);
  const regionAt = new Map([
    [RETURN, RETURN],
    ...groups.map(([head], region) => [head, region] as const),
  ]);
  const regions = groups.map((members): Region => {
    const graph = new GraphBuilder();
    const leaving = convertBlocks(program, members, graph);
    // A variable need only be right on the ways out where it is still read.
    const variables = new Set(leaving.flatMap(([, { values }]) => [...values.keys()]));
    const writes = [...variables].flatMap((variable): Write[] => {
      const paths = leaving
        .filter(([to]) => (to === RETURN ? variable === RETURNED : live[to].has(variable)))
        .map(([, path]) => path);
      return paths.some(({ values }) => values.has(variable))
        ? [{ variable, value: graph.merge(variable, paths) }]
        : [];
    });
    const targets = [...groupBy(leaving, ([to]) => to)];
    const exits = targets.map(([block, ways], at): Exit => {
      const to = regionAt.get(block)!;
      if (at === targets.length - 1) return { to };
      const { value, negated } = graph.any(ways.map(([, path]) => path))!;
      writes.push({ variable: `exit ${at}`, value });
      return { to, when: { variable: `exit ${at}`, negated } };
    });
    const { nodes, moved } = prune(
      graph.nodes,
      writes.map(({ value }) => value),
    );
    return {
      name: `line ${program.blocks[members[0]].line}`,
      nodes,
      orders: memoryOrders(program, nodes),
      writes: writes.map(({ variable, value }) => ({ variable, value: moved(value) })),
      exits,
    };
  });
  return { regions, presets: [] };
}
