// What Garp is loaded with: a module for each row, and what each kind of module needs.
import { sum } from '../../base/lists.js';
import {
  isMemoryAccess,
  isUse,
  labelOf,
  type Kernel,
  type Operand,
  type OpNode,
  type Use,
} from '../../kernel/kernel.js';
import { bestMatch } from '../operation-names.js';
import { timingsOf, type GarpFabric } from './fabric.js';

export interface GarpModule {
  /** A kernel node, or the Exit, which ends the loop and latches its live values. */
  readonly node: number | 'exit';
  /** The sequencer tap that triggers it. */
  readonly time: number;
  /** It streams through a memory queue, and so has no address. */
  readonly queued?: boolean;
  /** The length of the chain that delays its result. */
  readonly chain: number;
  /** The chain is of Holds, which advance once per II, and not of registers. */
  readonly holds?: boolean;
  /** By input: where it taps its producer's chain, 0 being the producer itself; null for no wire. */
  readonly taps: (number | null)[];
}

export interface GarpConfiguration {
  readonly ii: number;
  readonly modules: readonly GarpModule[];
}

type Role = Pick<GarpModule, 'node' | 'queued'>;

/** The Exit takes the live values and, last, the flag that says whether the loop goes on. */
export function inputsOf(
  { nodes, results = [], loop }: Kernel,
  { node, queued }: Role,
): readonly Operand[] {
  if (node === 'exit')
    return [
      ...results.map(({ value }) => value),
      ...(loop?.exit ? [{ node: loop.exit.node }] : []),
    ];
  const own = nodes[node];
  return queued && isMemoryAccess(own)
    ? own.operands.with(Number(own.op === 'store'), { constant: '0' })
    : own.operands;
}

/** The outputs and stores, which need a module though nothing reads them. */
export function effectsOf({ nodes }: Kernel): number[] {
  return nodes.flatMap((node, index) =>
    node.kind === 'output' || (isMemoryAccess(node) && node.op === 'store') ? [index] : [],
  );
}

export function latencyOf({ nodes }: Kernel, fabric: GarpFabric, { node }: Role): number {
  const own = node === 'exit' ? undefined : nodes[node];
  return own?.kind === 'op' ? (bestMatch(timingsOf(fabric), own.op)?.value.latency ?? 1) : 1;
}

/** A streamed input or output comes from memory too. */
export function usesBus({ nodes }: Kernel, { node, queued }: Role): boolean {
  return node !== 'exit' && !queued && (nodes[node].kind !== 'op' || isMemoryAccess(nodes[node]));
}

/** If an access's address is a counter that steps by 1: the counter's use of its own last value. */
export function streamCounter({ nodes }: Kernel, access: OpNode): Use | undefined {
  const address = access.operands[Number(access.op === 'store')];
  if (!address || !isUse(address) || address.distance) return undefined;
  const counter = nodes[address.node];
  const before = counter.operands
    .filter(isUse)
    .find(({ node, distance }) => node === address.node && distance === 1);
  const stepsByOne =
    counter.operands.length === 2 &&
    counter.operands.some((operand) => 'constant' in operand && operand.constant === '1');
  return counter.kind === 'op' &&
    counter.op === 'i32.add' &&
    counter.predicate === undefined &&
    stepsByOne
    ? before
    : undefined;
}

/**
 * A queue moves through consecutive cells. It reads ahead and writes behind, so no access may be
 * ordered before a queued load or after a queued store, and only the exit may hold a store back.
 */
export function canQueue(kernel: Kernel, node: number): boolean {
  const { nodes, orders = [], loop } = kernel;
  const own = nodes[node];
  if (own.kind !== 'op') return true;
  const guard = own.predicate === undefined ? undefined : own.operands.at(-1)!;
  if (guard && !(isUse(guard) && guard.node === loop?.exit?.node)) return false;
  const isOrdered = orders.some(({ from, to }) => (own.op === 'load' ? to : from) === node);
  return isMemoryAccess(own) && streamCounter(kernel, own) !== undefined && !isOrdered;
}

export function rowsOf(modules: readonly GarpModule[]): number {
  const length = (holds: boolean): number =>
    sum(modules.map((each) => (Boolean(each.holds) === holds ? each.chain : 0)));
  return modules.length + length(true) + Math.ceil(length(false) / 2);
}

export function moduleName({ nodes }: Kernel, { node }: Role): string {
  return node === 'exit' ? 'Exit' : labelOf(nodes[node]);
}
