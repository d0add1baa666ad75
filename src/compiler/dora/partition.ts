// Load slicing: which operations of a group go on the fabric, and the kernel that they make.
import { groupBy, obtain } from '../../base/lists.js';
import {
  isUse,
  type Kernel,
  type KernelNode,
  type OpNode,
  type Operand,
} from '../../kernel/kernel.js';
import {
  addressOf,
  ancestorsOf,
  keyOf,
  storesIn,
  uniqueNames,
} from '../../kernel/program/operands.js';
import type { Program } from '../../kernel/program/program.js';
import { isComparison } from '../simplify.js';
import { conflictsOf } from './conflicts.js';
import { resultsOf, type Group } from '../loops/unroll.js';

/** The compute slice of a group, and how it meets the host. */
export interface Partition {
  readonly kernel: Kernel;
  /** For each operation of the kernel, the node of the group that it is. */
  readonly sources: ReadonlyMap<number, number>;
  /** By input port, the value of the group that is sent to it. */
  readonly sends: ReadonlyMap<string, Operand>;
  /** By node of the group, the output port that it leaves by. */
  readonly receives: ReadonlyMap<number, string>;
}

function liveIn(group: Group): Set<number> {
  const { data, control } = resultsOf(group);

  return ancestorsOf(group.nodes, [...data, ...control, ...storesIn(group.nodes)]);
}

/** Address arithmetic, and the compares and logic that serve nothing but branches. */
function loadSliceWork(group: Group, live: ReadonlySet<number>): Set<number> {
  const { nodes } = group;
  const accesses = nodes.filter(({ array }, index) => array && live.has(index));
  const stores = accesses.filter(({ op }) => op === 'store');
  const { data, control } = resultsOf(group);
  const computes = ({ array }: OpNode): boolean => !array;
  const isLogic = ({ op }: OpNode): boolean => /^(i32\.(and|or)|choose)$/.test(op);
  const values = ancestorsOf(
    nodes,
    [...data, ...stores.map(({ operands }) => operands[0])],
    computes,
  );
  const tests = [
    ...ancestorsOf(
      nodes,
      [...control, ...stores.flatMap(({ operands }) => operands.slice(2))],
      isLogic,
    ),
  ];
  return new Set([
    ...ancestorsOf(nodes, accesses.map(addressOf), computes),
    ...tests.filter(
      (index) => !values.has(index) && (isLogic(nodes[index]) || isComparison(nodes[index].op)),
    ),
  ]);
}

/**
 * The nodes that can go on the fabric, in program order. A firing takes all its inputs before it
 * gives any output, so whatever needs a fabric result by way of the host stays on the host.
 */
export function candidatesOf(
  program: Program,
  group: Group,
  { runs, slices, counted }: { runs: (op: string) => boolean; slices: boolean; counted: boolean },
): number[] {
  const { nodes, origins, hostOnly } = group;
  const live = liveIn(group);
  const reserved = slices ? loadSliceWork(group, live) : new Set();
  const binding = groupBy(
    conflictsOf(program, nodes, origins, counted).filter(({ testable }) => !testable),
    ({ second }) => second,
  );
  const [chosen, late] = [new Set<number>(), new Set<number>()];
  for (const [index, { op, array, operands }] of nodes.entries()) {
    if (!live.has(index)) continue;
    const earlier = [
      ...operands.filter(isUse).map(({ node }) => node),
      ...(binding.get(index) ?? []).map(({ first }) => first),
    ];
    const suits = !array && !hostOnly.has(index) && !reserved.has(index) && runs(op);
    if (earlier.some((node) => late.has(node) || (!suits && chosen.has(node)))) late.add(index);
    else if (suits) chosen.add(index);
  }
  return [...chosen];
}

/** Makes a kernel of the chosen nodes, with a port for each value that crosses the cut. */
export function partition(name: string, group: Group, chosen: readonly number[]): Partition {
  const nodes: KernelNode[] = [];
  const fresh = uniqueNames('_');
  const [made, sources] = [new Map<string, Operand>(), new Map<number, number>()];
  const [sends, receives] = [new Map<string, Operand>(), new Map<number, string>()];
  const add = (node: KernelNode): Operand => ({ node: nodes.push(node) - 1 });
  const input = (value: Operand): Operand => {
    const source = isUse(value)
      ? (group.nodes[value.node].array ?? 'in')
      : keyOf(value).slice(1).replace(/^\W/, 'r');
    const port = fresh(source);
    sends.set(port, value);
    return add({ kind: 'input', name: port, lane: 0, operands: [] });
  };
  for (const index of chosen) {
    const node = group.nodes[index];
    const operands = node.operands.map((operand) =>
      'constant' in operand ? operand : obtain(made, keyOf(operand), () => input(operand)),
    );
    sources.set(nodes.length, index);
    made.set(keyOf({ node: index }), add({ ...node, name: fresh(node.name), operands }));
  }
  const { data, control } = resultsOf(group);
  const onHost = [...liveIn(group)].filter((index) => !chosen.includes(index));
  const needed = new Set(
    [...onHost.flatMap((index) => group.nodes[index].operands), ...data, ...control].map(keyOf),
  );
  for (const index of chosen.filter((node) => needed.has(keyOf({ node })))) {
    receives.set(index, fresh('out'));
    add({
      kind: 'output',
      name: receives.get(index)!,
      lane: 0,
      operands: [made.get(keyOf({ node: index }))!],
    });
  }
  return { kernel: { name, nodes }, sources, sends, receives };
}
