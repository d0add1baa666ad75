import { isUse, uniqueLabels, type Kernel } from '../../kernel/kernel.js';
import { matchPlacements } from '../placement.js';
import type { StreamingMapping } from './fabric.js';

/** A node of the kernel, or a copy or routing operation that the schedule adds. */
export interface PlacedTask {
  readonly kind: 'input' | 'op' | 'route' | 'output';
  readonly label: string;
  readonly resource: string;
  readonly time: number;
  /** NaN where the resource has no such coordinate. */
  readonly column: number;
  readonly row: number;
  /** Its node; a routing operation has none. */
  readonly node?: number;
  /** How many local registers its fixed operands take. */
  readonly constants: number;
  readonly incoming: StreamingMapping['routes'];
}

function coordinates(resource: string): { column: number; row: number } {
  const [, x, y, column, row] = /^(?:pe:(\d+),(\d+)|column:(\d+)|row:(\d+))$/.exec(resource) ?? [];
  return { column: Number(x ?? column), row: Number(y ?? row) };
}

/** Every node must have been placed. */
export function tasksOf(
  kernel: Kernel,
  { placement, added, routes }: StreamingMapping,
): PlacedTask[] {
  const labels = uniqueLabels(kernel);
  const own = matchPlacements(kernel, placement).placed.map(({ kind, resource, time }, node) => {
    const constants = kernel.nodes[node].operands.filter((operand) => !isUse(operand)).length;
    return { kind, label: labels[node], resource, time, node, constants };
  });
  const extra = added.map((task, index) => {
    const common = { resource: task.resource, time: task.time, constants: 0 };
    return task.kind === 'copy'
      ? {
          ...common,
          kind: 'input' as const,
          label: `copy ${index} of ${labels[task.of]}`,
          node: task.of,
        }
      : { ...common, kind: 'route' as const, label: `routing operation ${index}` };
  });
  const tasks = [...own, ...extra].map((task) => ({
    ...task,
    ...coordinates(task.resource),
    incoming: [] as StreamingMapping['routes'],
  }));
  for (const route of routes) tasks[route.to]?.incoming.push(route);
  return tasks;
}

/** The node whose value a task puts out. Routing operations must not form a loop. */
export function originOf(tasks: readonly PlacedTask[], task: number): number {
  return tasks[task].node ?? originOf(tasks, tasks[task].incoming[0].from);
}
