// Garp's rules, checked from the kernel and the configuration alone.
import { groupBy, sum } from '../../base/lists.js';
import { counted } from '../../base/wording.js';
import { isMemoryAccess, isUse, labelOf, type Kernel } from '../../kernel/kernel.js';
import type { Verdict } from '../machine.js';
import type { Metrics } from '../metrics.js';
import { judge } from '../rules.js';
import type { GarpFabric } from './fabric.js';
import { configureGarp, type GarpMapping } from './mapping.js';
import {
  canQueue,
  effectsOf,
  inputsOf,
  latencyOf,
  moduleName,
  rowsOf,
  usesBus,
  type GarpConfiguration,
  type GarpModule,
} from './modules.js';

interface Subject extends GarpConfiguration {
  readonly kernel: Kernel;
  readonly fabric: GarpFabric;
  readonly resources: readonly string[];
  readonly byNode: ReadonlyMap<GarpModule['node'], GarpModule>;
}

/** One input of a module, and how long its value waits after it is ready. */
interface Read {
  readonly producer: GarpModule;
  readonly consumer: GarpModule;
  readonly tap: number | null;
  readonly wait: number;
}

function readsOf({ kernel, fabric, ii, modules, byNode }: Subject): Read[] {
  return modules.flatMap((consumer) =>
    inputsOf(kernel, consumer).flatMap((operand, position) => {
      if (!isUse(operand)) return [];
      const producer = byNode.get(operand.node)!;
      const ready = producer.time + latencyOf(kernel, fabric, producer);
      const wait = consumer.time + ii * (operand.distance ?? 0) - ready;
      return { producer, consumer, tap: consumer.taps[position], wait };
    }),
  );
}

/** Every effect has one module, and so has everything that a module reads. */
function* placement({ kernel, ii, modules, resources, byNode }: Subject): Iterable<string> {
  if (
    byNode.size < modules.length ||
    modules.some(({ node }) => node !== 'exit' && !kernel.nodes[node])
  )
    return yield 'a module is repeated, or is no node of the kernel';
  if (ii < 1) yield 'the II must be at least 1';
  for (const each of modules.filter(({ time, chain }) => time < 0 || chain < 0))
    yield `${moduleName(kernel, each)} has a negative time or chain`;
  for (const [row, resource] of resources.entries())
    if (resource !== `row:${row}`)
      yield `${moduleName(kernel, modules[row])} is listed on row:${row}, not ${resource}`;
  const read = modules.flatMap((each) => inputsOf(kernel, each).filter(isUse));
  for (const node of new Set([...effectsOf(kernel), ...read.map((use) => use.node)]))
    if (!byNode.has(node)) yield `${labelOf(kernel.nodes[node])} has no module`;
  if (inputsOf(kernel, { node: 'exit' }).length > 0 && !byNode.has('exit'))
    yield 'the loop has no Exit';
}

function* queue({ kernel, fabric, modules }: Subject): Iterable<string> {
  const queued = modules.filter((each) => each.queued);
  for (const each of queued)
    if (each.node === 'exit' || !canQueue(kernel, each.node))
      yield `${moduleName(kernel, each)} cannot use a memory queue`;
  if (queued.length > fabric.queues)
    yield `${queued.length} queues are used, and there are ${fabric.queues}`;
}

/** The address bus serves one access in each slot of the period. */
function* bus({ kernel, ii, modules }: Subject): Iterable<string> {
  const users = modules.filter((each) => usesBus(kernel, each));
  for (const [slot, [first, second]] of groupBy(users, ({ time }) => time % ii))
    if (second)
      yield `${moduleName(kernel, first)} and ${moduleName(kernel, second)} both take the address bus in slot ${slot}`;
}

/** A module fires after what it reads, and after what it must follow. */
function* dependence(subject: Subject): Iterable<string> {
  const { kernel, ii, byNode } = subject;
  const nameOf = (each: GarpModule): string => moduleName(kernel, each);
  for (const { producer, consumer, wait } of readsOf(subject))
    if (wait < 0)
      yield `${nameOf(consumer)} fires ${counted(-wait, 'cycle')} before ${nameOf(producer)} is ready`;
  for (const { from, to, distance } of kernel.orders ?? []) {
    const [first, second, node] = [byNode.get(from), byNode.get(to), kernel.nodes[from]];
    // Within a cycle, loads see memory before stores change it.
    const gap = isMemoryAccess(node) && node.op === 'load' ? 0 : 1;
    if (first && second && second.time + ii * distance < first.time + gap)
      yield `${nameOf(second)} must follow ${nameOf(first)}`;
  }
}

/** Each input taps its producer's chain where the value is by then. */
function* registers(subject: Subject): Iterable<string> {
  const { kernel, ii } = subject;
  for (const { producer, consumer, tap, wait } of readsOf(subject)) {
    const needed = producer.holds ? Math.ceil(wait / ii) : wait;
    if (wait >= 0 && (tap !== needed || needed > producer.chain))
      yield `${moduleName(kernel, consumer)} needs tap ${needed} of the chain after ${moduleName(kernel, producer)}`;
  }
}

function* rows({ fabric, modules }: Subject): Iterable<string> {
  if (rowsOf(modules) > fabric.rows)
    yield `${rowsOf(modules)} rows are used, and there are ${fabric.rows}`;
}

function metricsOf(subject: Subject): Metrics {
  const { kernel, fabric, ii, modules } = subject;
  const chains = [...groupBy(readsOf(subject), ({ producer }) => producer).values()];
  return {
    ii,
    registers: sum(chains.map((reads) => Math.max(...reads.map(({ wait }) => wait)))),
    latency: Math.max(0, ...modules.map((each) => each.time + latencyOf(kernel, fabric, each))),
    rows: rowsOf(modules),
  };
}

export function verifyGarp(kernel: Kernel, fabric: GarpFabric, mapping: GarpMapping): Verdict {
  const { ii, modules } = configureGarp(kernel, mapping);
  const resources = mapping.placement.map(({ resource }) => resource);
  const byNode = new Map(modules.map((each) => [each.node, each]));
  return judge(
    { kernel, fabric, ii, modules, resources, byNode },
    [{ placement }, { queue, bus, dependence, registers, rows }],
    metricsOf,
  );
}
