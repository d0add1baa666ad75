// From a feed-forward kernel to a netlist of PEs.
import { checkLimit } from '../../base/limits.js';
import { groupBy, obtain, range } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import { evaluationOrder, zeroDistanceCycle } from '../../kernel/graph.js';
import {
  isUse,
  operationsOf,
  type Kernel,
  type Operand,
  type OpNode,
} from '../../kernel/kernel.js';
import { findOperation } from '../../kernel/operations/index.js';
import { widthOf } from '../ranges.js';
import { signed } from '../../kernel/words.js';
import type { Refusal } from '../../machines/machine.js';
import type { PiperenchFabric } from '../../machines/piperench/fabric.js';
import { Arithmetic } from './arithmetic.js';
import { chainsOf, expandChain, type Chain } from './chains.js';
import { EXPANSIONS } from './library.js';
import { trim, type Lowering, type Netlist, type Tap } from './netlist.js';
import { constant, cut, type Value } from './wiring.js';

const MOST_CELLS = 200_000;

function isSupported({ op, operands, predicate }: OpNode): boolean {
  const operation = findOperation(op);
  if (!operation || !EXPANSIONS.has(op) || predicate !== undefined) return false;
  return operands.length >= operation.required && operands.length <= operation.operands.length;
}

/** An order in which each node follows all that it reads, from any iteration; none if there is feedback. */
function feedForwardOrder(kernel: Kernel): number[] | undefined {
  const undelayed = kernel.nodes.map((node) => ({
    ...node,
    operands: node.operands.filter(isUse).map((use) => ({ node: use.node })),
  }));
  if (undelayed.every(({ operands }, index) => operands.every(({ node }) => node < index)))
    return range(undelayed.length);
  const flat = { name: kernel.name, nodes: undelayed };
  return zeroDistanceCycle(flat) ? undefined : evaluationOrder(flat);
}

function obstacleOf(kernel: Kernel): string | undefined {
  const foreign = operationsOf(kernel).filter((node) => !isSupported(node));
  if (foreign.length > 0) {
    const kinds = groupBy(foreign, ({ op, predicate }) =>
      predicate === undefined ? op : `predicated ${op}`,
    );
    const needs = [...kinds].map(([op, [user]]) => `${op} (needed by ${user.name})`);
    return `the compiler expands stateless integer operations, and cannot do ${listed(needs)}`;
  }
  if (kernel.results?.length) return 'the compiler maps only streamed outputs';
  const starts = kernel.nodes.flatMap(({ operands }) =>
    operands.filter(isUse).flatMap(({ init = [] }) => init),
  );
  return starts.some((start) => 'invariant' in start)
    ? 'the compiler starts a delay from a constant, not from an input'
    : undefined;
}

/** `chains` are regrouped, and the nodes that they absorb are left out. */
function lower(
  kernel: Kernel,
  fabric: PiperenchFabric,
  order: readonly number[],
  chains: ReadonlyMap<number, Chain>,
): Netlist {
  const absorbed = new Set([...chains.values()].flatMap(({ inner }) => inner));
  const build = new Arithmetic(fabric);
  const values: Value[] = [];
  const delayed = new Map<Value, Map<bigint, Value>>();
  const read = (operand: Operand): Value => {
    if (!isUse(operand))
      return 'constant' in operand
        ? constant(signed(BigInt(operand.constant)))
        : build.input(operand.invariant);
    return range(operand.distance ?? 0).reduceRight((value, step) => {
      const start = operand.init?.[step];
      const first = start && 'constant' in start ? signed(BigInt(start.constant)) : 0n;
      return obtain(
        obtain(delayed, value, () => new Map()),
        first,
        () => build.delay(value, first),
      );
    }, values[operand.node]);
  };
  const taps: Tap[] = [];
  for (const index of order.filter((each) => !absorbed.has(each))) {
    const node = kernel.nodes[index];
    build.node = index;
    const chain = chains.get(index);
    const operands = chain ? [] : node.operands.map(read);
    const result = chain
      ? expandChain(build, chain, read)
      : node.kind === 'op'
        ? EXPANSIONS.get(node.op)!(build, operands)
        : (operands[0] ?? build.input(index));
    const value = (values[index] = widthOf(result) > 64 ? cut(result, 64) : result);
    checkLimit('cells of PEs', build.cells.length, MOST_CELLS);
    if (node.kind !== 'output') continue;
    const bits = widthOf(value);
    const words = range(Math.ceil(bits / fabric.bits)).map((word) =>
      build.tapped(value, word, bits),
    );
    taps.push({ node: index, bits, signed: value.low < 0n, words });
  }
  return trim({ cells: build.cells, taps });
}

/** A refusal says only what this compiler cannot do, which proves nothing of the machine. */
export function lowerToStripes(kernel: Kernel, fabric: PiperenchFabric): Lowering | Refusal {
  const obstacle = obstacleOf(kernel);
  if (obstacle) return { infeasible: obstacle, unproved: true };
  const order = feedForwardOrder(kernel);
  if (!order) return { infeasible: 'the compiler cannot expand feedback', unproved: true };
  const chains = chainsOf(kernel);
  const balanced = lower(kernel, fabric, order, chains);
  return chains.size > 0
    ? { ...balanced, asWritten: lower(kernel, fabric, order, new Map()) }
    : balanced;
}
