// A kernel on a streaming array, and a schedule for it before and after binding.
import { sum } from '../../base/lists.js';
import { counted, listed } from '../../base/wording.js';
import { isUse, uniqueLabels } from '../../kernel/kernel.js';
import type { Kernel, KernelNode, Order } from '../../kernel/kernel.js';
import type { Refusal } from '../../machines/machine.js';
import { nodeReference } from '../../machines/placement.js';
import type { StreamingFabric, StreamingMapping, Via } from '../../machines/streaming/fabric.js';
import { sumsOf, type Sum } from '../../machines/streaming/sums.js';
import { beyondPorts, openOrders } from '../../machines/support.js';
import type { Candidate } from '../ladder.js';

export interface Block {
  readonly kernel: Kernel;
  readonly fabric: StreamingFabric;
  /** By node. */
  readonly names: readonly string[];
  readonly producers: readonly (readonly number[])[];
  readonly consumers: readonly (readonly number[])[];
  readonly constants: readonly number[];
  readonly sums: readonly Sum[];
  /** The ordering edges that the data do not keep by themselves. */
  readonly orders: readonly Order[];
  readonly operations: number;
  /** No II is lower, for the given reason. */
  readonly mii: number;
  readonly miiReason: string;
  /** The kind of node whose PEs or buses set that II. */
  readonly scarcest: KernelNode['kind'];
  /** No schedule has fewer COPs, for the given reason. */
  readonly passes: number;
  readonly passesReason: string;
}

export type TaskKind = 'input' | 'op' | 'route' | 'output';

export interface Task {
  readonly kind: TaskKind;
  readonly time: number;
  /** Set on a further copy of an input. */
  readonly of?: number;
}

export interface Link {
  readonly from: number;
  readonly to: number;
}

/** Times without places. Task i is node i of the kernel; copies and routing operations follow. */
export interface Plan {
  readonly ii: number;
  readonly tasks: readonly Task[];
  readonly links: readonly Link[];
}

export interface Binding {
  /** By task. An input has only a column, and an output only a row. */
  readonly places: readonly { readonly column: number; readonly row: number }[];
  /** By link. */
  readonly vias: readonly Via[];
}

export function blockOf(kernel: Kernel, fabric: StreamingFabric): Block | Refusal {
  const beyond = beyondPorts(kernel, fabric);
  if (beyond) return { infeasible: beyond, witness: { kind: 'hardware' } };
  const { nodes } = kernel;
  const { height, width, localRegisters, contexts } = fabric;
  const names = uniqueLabels(kernel);
  const producers = nodes.map(({ operands }) => [
    ...new Set(operands.filter(isUse).map((use) => use.node)),
  ]);
  const consumers = nodes.map((): number[] => []);
  producers.forEach((list, node) => list.forEach((from) => consumers[from].push(node)));
  const constants = nodes.map(
    ({ operands }) => operands.filter((operand) => !isUse(operand)).length,
  );
  const greedy = constants.findIndex((count) => count > localRegisters);
  if (greedy >= 0)
    return {
      infeasible: `${names[greedy]} has ${counted(constants[greedy], 'fixed operand')}, and a PE has ${counted(localRegisters, 'register')}`,
      witness: { kind: 'registers', nodes: [greedy] },
    };
  if (sum(constants) > height * width * localRegisters)
    return {
      infeasible: `${sum(constants)} weights and other fixed operands need a local register each, and ${fabric.name} has ${height * width * localRegisters}`,
      witness: {
        kind: 'registers',
        nodes: [...nodes.keys()].filter((node) => constants[node] > 0),
      },
    };

  const count = (kind: TaskKind): number => nodes.filter((node) => node.kind === kind).length;
  const passed = names.filter(
    (_, node) =>
      nodes[node].kind === 'input' && consumers[node].some((next) => nodes[next].kind === 'output'),
  );
  const routing = passed.length > 0 ? ` and ${counted(passed.length, 'COP')}` : '';
  const [{ mii, miiReason, scarcest }] = (
    [
      ['op', 'operation', height * width, 'PE'],
      ['input', 'input', width, 'column'],
      ['output', 'output', height, 'row'],
    ] as const
  )
    .map(([kind, user, units, unit]) => ({
      mii: Math.ceil((count(kind) + (kind === 'op' ? passed.length : 0)) / units),
      miiReason: `${counted(count(kind), user)}${kind === 'op' ? routing : ''} on ${counted(units, unit)}`,
      scarcest: kind,
    }))
    .sort((left, right) => right.mii - left.mii);
  if (mii > contexts)
    return {
      infeasible: `${miiReason} need II ${mii}, and ${fabric.name} has ${counted(contexts, 'context')}`,
      witness: { kind: 'slots', of: scarcest },
    };
  return {
    kernel,
    fabric,
    names,
    producers,
    consumers,
    constants,
    sums: sumsOf(kernel),
    orders: openOrders(kernel),
    operations: count('op'),
    mii,
    miiReason,
    scarcest,
    passes: passed.length,
    passesReason: `only a PE can pass ${listed(passed)} from an input bus to an output bus`,
  };
}

export function keepsOrders({ orders }: Block, { ii, tasks }: Plan): boolean {
  return orders.every(
    ({ from, to, distance }) => tasks[from].time < tasks[to].time + distance * ii,
  );
}

export function figuresOf({ ii, tasks, links }: Plan): { ii: number; cops: number; mcids: number } {
  return {
    ii,
    cops: tasks.filter(({ kind }) => kind === 'route').length,
    mcids: links.filter(({ from, to }) => tasks[to].time > tasks[from].time + 1).length,
  };
}

export function candidateOf(
  { kernel }: Block,
  plan: Plan,
  { places, vias }: Binding,
): Candidate<StreamingMapping> {
  const times = plan.tasks.map(({ time }) => time);
  const start = Math.min(...times);
  const spots = plan.tasks.map(({ kind, time }, task) => {
    const { column, row } = places[task];
    const resource =
      kind === 'input'
        ? `column:${column}`
        : kind === 'output'
          ? `row:${row}`
          : `pe:${column},${row}`;
    return { resource, time: time - start };
  });
  const mapping = {
    ii: plan.ii,
    placement: kernel.nodes.map((node, task) => ({ ...nodeReference(node), ...spots[task] })),
    added: plan.tasks
      .map(({ of }, task) =>
        of === undefined
          ? { kind: 'route' as const, ...spots[task] }
          : { kind: 'copy' as const, of, ...spots[task] },
      )
      .slice(kernel.nodes.length),
    routes: plan.links.map(({ from, to }, link) => ({ from, to, via: vias[link] })),
  };
  return { mapping, metrics: { ...figuresOf(plan), latency: Math.max(...times) - start + 1 } };
}
