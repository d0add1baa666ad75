// Turns a schedule into one context for each layer of the II, with every register chosen.
import { obtain, range } from '../../base/lists.js';
import { isUse, type Kernel } from '../../kernel/kernel.js';
import type { StreamingMapping } from './fabric.js';
import { sumsOf } from './sums.js';
import { originOf, tasksOf } from './tasks.js';

/**
 * Where a value is read or written: a bus, a PE's result of the cycle before, or registers.
 * Iteration i uses entry i modulo the length, which is above one only for rotating registers.
 */
export type Location = readonly string[];

export interface Step {
  /** The node that it executes; without one it passes its operand on. */
  readonly node?: number;
  /** It works on the iteration that began this many periods ago. */
  readonly stage: number;
  readonly reads: readonly Location[];
  readonly writes: readonly Location[];
}

export interface StreamingContext {
  /** Inputs and results put on buses, for this cycle only. */
  readonly drives: Step[];
  /** What PEs compute and output buses deliver. Their writes show in the next cycle. */
  readonly steps: Step[];
}

export const GLOBAL_FILE = 'global';

export interface StreamingConfiguration {
  readonly contexts: readonly StreamingContext[];
  /** How many registers of each file are taken, fixed operands included. */
  readonly registers: Readonly<Record<string, number>>;
}

export function configureStreaming(
  kernel: Kernel,
  mapping: StreamingMapping,
): StreamingConfiguration {
  const { ii, routes } = mapping;
  const tasks = tasksOf(kernel, mapping);
  const contexts = range(ii).map((): StreamingContext => ({ drives: [], steps: [] }));
  const add = (phase: keyof StreamingContext, time: number, step: Omit<Step, 'stage'>): void =>
    void contexts[time % ii][phase].push({ ...step, stage: Math.floor(time / ii) });
  const registers: Record<string, number> = {};
  const claim = (file: string, count: number): Location =>
    range(count).map(() => `${file}.r${(registers[file] = (registers[file] ?? 0) + 1) - 1}`);
  for (const { resource, constants } of tasks) claim(resource, constants);

  const stored = tasks.map(() => new Map<string, Location>());
  const driven = new Set<string>();
  const locate = ({ from, to, via }: (typeof routes)[number]): Location => {
    const source = tasks[from];
    if (via === 'input' || via === 'direct') return [source.resource];
    if (via === 'local' || via === 'global') {
      return obtain(stored[from], via, () => {
        const uses = routes.filter((route) => route.from === from && route.via === via);
        const life = Math.max(...uses.map((route) => tasks[route.to].time)) - source.time;
        return claim(via === 'local' ? source.resource : GLOBAL_FILE, Math.ceil(life / ii));
      });
    }
    const bus = via === 'column' ? `column:${source.column}` : `row:${source.row}`;
    if (!driven.has(`${from} ${bus}`))
      add('drives', tasks[to].time, { reads: [[source.resource]], writes: [[bus]] });
    driven.add(`${from} ${bus}`);
    return [bus];
  };
  const located = new Map(routes.map((route) => [route, locate(route)]));

  const inSums = new Set(sumsOf(kernel).flatMap(({ adders }) => adders));
  tasks.forEach(({ kind, node, resource, time, incoming }, task) => {
    if (kind === 'input') return add('drives', time, { node, reads: [], writes: [[resource]] });
    const wired =
      node === undefined || inSums.has(node)
        ? incoming
        : kernel.nodes[node].operands
            .filter(isUse)
            .map((use) => incoming.find(({ from }) => originOf(tasks, from) === use.node)!);
    const writes = kind === 'output' ? [] : [[resource], ...stored[task].values()];
    add('steps', time, { node, reads: wired.map((route) => located.get(route)!), writes });
  });
  return { contexts, registers };
}
