// What the fabric file says about each PE.
import type { KernelNode } from '../../kernel/kernel.js';
import { operationKey } from '../../kernel/operations/index.js';
import { operationOf } from '../../kernel/operations/spellings.js';
import { gridPoints, peName, type Point } from '../layout.js';
import type { TimeSharedFabric } from './fabric.js';

export interface Pe {
  readonly name: string;
  readonly type: string;
  readonly registers: number;
  /** The other PEs that have a link to this one. */
  readonly neighbours: readonly string[];
  /** Its group in `memoryPorts`, or -1. */
  readonly memoryGroup: number;
  readonly sharesRegisters: boolean;
}

export interface Timing {
  readonly latency: number;
  /** For how many cycles the PE can start nothing else. */
  readonly occupancy: number;
  /** The name of the unit that has the reservation table, and the busy cycles of each stage. */
  readonly unit: string;
  readonly stages: readonly (readonly number[])[];
}

const STRAIGHT: readonly Point[] = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
];
const OFFSETS: Record<TimeSharedFabric['topology'], readonly Point[]> = {
  mesh: STRAIGHT,
  torus: STRAIGHT,
  diagonal: [...STRAIGHT, [1, 1], [1, -1], [-1, 1], [-1, -1]],
  'one-hop': [...STRAIGHT, [2, 0], [-2, 0], [0, 2], [0, -2]],
  none: [],
};

export function pesOf(fabric: TimeSharedFabric): Map<string, Pe> {
  const { width, height, topology, links = [], memoryPorts = [] } = fabric;
  const pes = gridPoints(width, height).map(([x, y]): Pe => {
    const [name, type] = [peName([x, y]), fabric.layout[y][x]];
    const regular = OFFSETS[topology]
      .map(([dx, dy]): Point =>
        topology === 'torus'
          ? [(x + dx + width) % width, (y + dy + height) % height]
          : [x + dx, y + dy],
      )
      .filter(([column, row]) => column >= 0 && column < width && row >= 0 && row < height);
    const linked = [
      ...regular.map(peName),
      ...links.filter(([, to]) => to === name).map(([from]) => from),
    ];
    return {
      name,
      type,
      registers: fabric.peTypes[type].localRegisters ?? fabric.localRegisters,
      neighbours: [...new Set(linked)].filter((other) => other !== name),
      memoryGroup: memoryPorts.findIndex((group) => group.pes.includes(name)),
      sharesRegisters: fabric.sharedRegisters?.pes.includes(name) ?? false,
    };
  });
  return new Map(pes.map((pe) => [pe.name, pe]));
}

/** A stream's lane is an operation named `input` or `output`. */
export function operationName(node: KernelNode): string {
  return node.kind === 'op' ? node.op : node.kind;
}

export function usesMemoryPort(op: string): boolean {
  return ['load', 'store', 'input', 'output'].includes(op);
}

/** `i32.mul` answers to its own name, to `mul`, and to any graph file's opcode for it. */
function answersTo(op: string, name: string): boolean {
  if (name === 'ALL' || name === (usesMemoryPort(op) ? 'MEMORY' : 'ALU')) return true;
  return operationKey(name) === operationKey(op) || operationOf(name) === op;
}

/** Every PE can move a value. */
export function typeRuns(fabric: TimeSharedFabric, type: string, op: string): boolean {
  const { operations } = fabric.peTypes[type];
  const removed = operations.some(
    (name) => name.length > 1 && name.startsWith('-') && answersTo(op, name.slice(1)),
  );
  return op === 'move' || (!removed && operations.some((name) => answersTo(op, name)));
}

export function timingOf(fabric: TimeSharedFabric, type: string, op: string): Timing {
  const entries = [fabric.peTypes[type].timing, fabric.timing].flatMap((timing) =>
    Object.entries(timing ?? {}),
  );
  const [unit, timing] = (op === 'move'
    ? undefined
    : entries.find(([name]) => answersTo(op, name))) ?? [op, { latency: 1 }];
  const busy = (row: string): number[] =>
    [...row.replaceAll(' ', '')].flatMap((cell, cycle) => ('.0'.includes(cell) ? [] : [cycle]));
  return {
    latency: timing.latency,
    occupancy: timing.pipelined === false ? timing.latency : 1,
    unit,
    stages: (timing.table ?? []).map(busy),
  };
}
