// Garp's rules, checked from the kernel and the configuration alone.
import { counted, sum } from '../../base/lists.js';
import { isMemoryAccess, isUse, labelOf, type Kernel } from '../../kernel/kernel.js';
import type { Verdict, Violation } from '../machine.js';
import { canQueue, inputsOf, latencyOf, moduleName, rowsOf, usesBus } from './fabric.js';
import type { GarpFabric, GarpMapping, GarpModule } from './fabric.js';

/** Every effect has one module, and so has everything that a module reads. */
function placementFaults(kernel: Kernel, modules: readonly GarpModule[]): string[] {
  const present = new Set(modules.map(({ node }) => node));
  if (
    present.size < modules.length ||
    modules.some(({ node }) => node !== 'exit' && !kernel.nodes[node])
  )
    return ['a module is repeated, or is no node of the kernel'];
  const effects = kernel.nodes.flatMap((node, index) =>
    node.kind === 'output' || (isMemoryAccess(node) && node.op === 'store') ? [index] : [],
  );
  const read = modules.flatMap((each) =>
    inputsOf(kernel, each)
      .filter(isUse)
      .map(({ node }) => node),
  );
  const needsExit = inputsOf(kernel, { node: 'exit' }).length > 0 && !present.has('exit');
  return [
    ...[...new Set([...effects, ...read])]
      .filter((node) => !present.has(node))
      .map((node) => `${labelOf(kernel.nodes[node])} has no module`),
    ...(needsExit ? ['the loop has no Exit'] : []),
  ];
}

export function verifyGarp(
  kernel: Kernel,
  fabric: GarpFabric,
  { ii, modules }: GarpMapping,
): Verdict {
  const violations: Violation[] = placementFaults(kernel, modules).map((message) => ({
    rule: 'placement',
    message,
  }));
  if (violations.length > 0) return { violations };
  const report = (rule: string, message: string): void => void violations.push({ rule, message });
  const nameOf = (each: GarpModule): string => moduleName(kernel, each);
  const byNode = new Map(modules.map((each) => [each.node, each]));
  const slots = new Map<number, GarpModule>();
  const longestWaits = new Map<GarpModule, number>();
  for (const consumer of modules) {
    const { node, time, queued, taps } = consumer;
    if (queued && (node === 'exit' || !canQueue(kernel, node)))
      report('queue', `${nameOf(consumer)} cannot use a memory queue`);
    if (usesBus(kernel, consumer)) {
      const rival = slots.get(time % ii);
      if (rival)
        report(
          'bus',
          `${nameOf(rival)} and ${nameOf(consumer)} both take the address bus in slot ${time % ii}`,
        );
      slots.set(time % ii, consumer);
    }
    inputsOf(kernel, consumer).forEach((operand, position) => {
      if (!isUse(operand)) return;
      const producer = byNode.get(operand.node)!;
      const wait =
        time + ii * (operand.distance ?? 0) - producer.time - latencyOf(kernel, fabric, producer);
      const needed = producer.holds ? Math.ceil(wait / ii) : wait;
      if (wait < 0)
        report(
          'dependence',
          `${nameOf(consumer)} fires ${counted(-wait, 'cycle')} before ${nameOf(producer)} is ready`,
        );
      else if (taps[position] !== needed || needed > producer.chain)
        report(
          'registers',
          `${nameOf(consumer)} needs tap ${needed} of the chain after ${nameOf(producer)}`,
        );
      longestWaits.set(producer, Math.max(wait, longestWaits.get(producer) ?? 0));
    });
  }
  for (const { from, to, distance } of kernel.orders ?? []) {
    const [first, second, node] = [byNode.get(from), byNode.get(to), kernel.nodes[from]];
    // Within a cycle, loads see memory before stores change it.
    const gap = isMemoryAccess(node) && node.op === 'load' ? 0 : 1;
    if (first && second && second.time + ii * distance < first.time + gap)
      report('dependence', `${nameOf(second)} must follow ${nameOf(first)}`);
  }
  const [queues, rows] = [modules.filter(({ queued }) => queued).length, rowsOf(modules)];
  if (queues > fabric.queues)
    report('queue', `${queues} queues are used, and there are ${fabric.queues}`);
  if (rows > fabric.rows) report('rows', `${rows} rows are used, and there are ${fabric.rows}`);
  if (violations.length > 0) return { violations };
  const latency = Math.max(
    0,
    ...modules.map((each) => each.time + latencyOf(kernel, fabric, each)),
  );
  return { violations, metrics: { ii, registers: sum(longestWaits.values()), latency, rows } };
}
