// Garp: one module to a row, never time-shared, around a single address bus.
import { z } from 'zod';
import { didYouMean, quote } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { sum } from '../../base/lists.js';
import {
  isMemoryAccess,
  isUse,
  labelOf,
  type Kernel,
  type OpNode,
  type Operand,
  type Use,
} from '../../kernel/kernel.js';
import { OPERATION_NAMES } from '../../kernel/operations/index.js';
import { fabricHeader } from '../machine.js';

export const garpFabricSchema = z.strictObject({
  ...fabricHeader('garp'),
  rows: z.int().min(1).max(1024).describe('A row holds a module, a Hold or two registers'),
  queues: z.int().min(0).max(64).describe('Streams that need no address bus'),
  latencies: z
    .record(z.string(), z.int().min(1).max(LIMITS.latency))
    .superRefine((latencies, context) => {
      for (const name of Object.keys(latencies).filter((each) => !OPERATION_NAMES.includes(each)))
        context.addIssue({
          code: 'custom',
          path: [name],
          message: `unknown operation ${quote(name)}${didYouMean(name, OPERATION_NAMES)}`,
        });
    })
    .default({})
    .describe('Cycles by operation; 1 for the others'),
});
export type GarpFabric = Readonly<z.infer<typeof garpFabricSchema>>;

const count = z.int().min(0).max(1_000_000);
const moduleSchema = z.strictObject({
  /** A kernel node, or the Exit, which ends the loop and latches its live values. */
  node: z.union([count, z.literal('exit')]),
  /** The sequencer tap that triggers it. */
  time: count,
  /** It streams through a memory queue, and so has no address. */
  queued: z.boolean().optional(),
  /** The length of the chain that delays its result. */
  chain: count,
  /** The chain is of Holds, which advance once per II, and not of registers. */
  holds: z.boolean().optional(),
  /** By input: where it taps its producer's chain, 0 being the producer itself; null for no wire. */
  taps: z.array(count.nullable()),
});
export type GarpModule = Readonly<z.infer<typeof moduleSchema>>;

export const garpMappingSchema = z.object({ ii: count.min(1), modules: z.array(moduleSchema) });
export type GarpMapping = Readonly<z.infer<typeof garpMappingSchema>>;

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

export function latencyOf({ nodes }: Kernel, { latencies }: GarpFabric, { node }: Role): number {
  const own = node === 'exit' ? undefined : nodes[node];
  return own?.kind === 'op' && Object.hasOwn(latencies, own.op) ? latencies[own.op] : 1;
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
